"""The solver's subprocess: reads one request, and answers with one JSON object a line."""

import json
import os
import sys
import threading
import time
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any, TextIO

from covercrack.case import Case
from covercrack.errors import ComputationError, InputError
from covercrack.files import plain
from covercrack.fom.settings import Settings


def _answer(request: dict[str, Any], channel: TextIO) -> dict[str, Any]:
    try:
        from covercrack.fom.solver import Model, State, solve
    except (ImportError, OSError) as error:
        raise InputError(f"The solver does not load: {error}. See docs/troubleshooting.md.") from error
    from covercrack.fom.paraview import field_writer

    model = Model(Case(**request["case"]), Settings(**request["settings"]))
    steps = len(model.settings.penetrations()) - 1
    with ExitStack() as stack:
        write = request["fields_dir"] and stack.enter_context(field_writer(model, request["fields_dir"]))

        def observe(step: int, state: State) -> None:
            if write:
                write(state)
            print(json.dumps({"step": step, "steps": steps}), file=channel, flush=True)

        run = replace(solve(model, observe), cpu_seconds=time.process_time())
    assert run.fields is not None
    return {"run": run.to_dict(), "fields": plain(asdict(run.fields))}


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the parent's end closes, even after kill -9
    os._exit(1)


def main() -> None:
    """Serve one request."""
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # what the libraries print must not mix with the messages
    request = json.loads(sys.stdin.readline())
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        reply = _answer(request, channel)
    except InputError as error:
        reply = {"bad_input": str(error)}
    except ComputationError as error:
        reply = {"failed": str(error)}
    print(json.dumps(reply), file=channel, flush=True)


if __name__ == "__main__":
    main()
