"""One subprocess per run, so that a crash or a hang in PETSc costs that run alone."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from covercrack.case import Case
from covercrack.errors import ComputationError, InputError, require_extra
from covercrack.files import PathLike
from covercrack.fom.run import Fields, Run
from covercrack.fom.settings import Settings

Progress = Callable[[int, int], None]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def simulate(
    case: Case,
    settings: Settings | None = None,
    *,
    time_limit: float | None = None,
    fields_dir: PathLike | None = None,
    progress: Progress | None = None,
) -> Run:
    """Solve the full-order model for one case.

    `time_limit` is in seconds. `fields_dir` receives the fields over time, for ParaView.
    `progress` is called with the steps done and their total. Raises `ComputationError`, with the
    reason, if the solver crashes, runs out of time or does not converge.
    """
    settings = settings or Settings()
    check_solvable(case)
    request = {
        "case": case.to_dict(),
        "settings": settings.to_dict(),
        "fields_dir": None if fields_dir is None else os.fspath(fields_dir),
    }
    reply = _ask_solver(request, time_limit, progress)
    fields = Fields(**{name: np.array(values) for name, values in reply["fields"].items()})
    return replace(Run.from_dict(reply["run"]), fields=fields)


def check_solvable(case: Case) -> None:
    """Refuse a case that is physically possible but that the solver cannot take."""
    if case.current_density == 0:
        raise InputError("current_density is 0: nothing corrodes, so there is nothing to simulate.")
    from covercrack.fom.laws import irwin_length  # brings SciPy, which `predict` does without

    if case.length_scale > (longest := 8 / (3 * np.pi) * irwin_length(case)):
        raise InputError(
            f"length_scale is {case.length_scale:g} mm, but a concrete this brittle needs at most "
            f"{longest:.2g} mm (8/3π of its Irwin length). Check tensile_strength and fracture_energy."
        )


def prepare() -> None:
    """Check that the solver starts, and compile its forms, so that parallel runs need not wait."""
    simulate(Case(), Settings(max_penetration=0.1, resolution="coarse"))


def _ask_solver(
    request: dict[str, Any], time_limit: float | None, progress: Progress | None
) -> dict[str, Any]:
    """Send one request to `covercrack.fom.worker` and read its messages, one JSON object a line."""
    require_extra("fom", "dolfinx", "gmsh")
    package_root = str(Path(__file__).parents[2])
    search_path = os.pathsep.join(filter(None, [package_root, os.environ.get("PYTHONPATH")]))
    with (
        tempfile.TemporaryFile("w+", errors="replace") as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", "covercrack.fom.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": search_path},
            start_new_session=True,  # Ctrl-C goes to the caller, which then ends the run
        ) as child,
    ):
        out_of_time = threading.Event()

        def expire() -> None:
            out_of_time.set()
            child.kill()

        timer = threading.Timer(min(time_limit or threading.TIMEOUT_MAX, threading.TIMEOUT_MAX), expire)
        timer.daemon = True
        timer.start()
        try:
            reply = _converse(child, request, progress)
        finally:
            timer.cancel()
            child.kill()
        if reply is not None:
            return reply
        if out_of_time.is_set():
            raise ComputationError(f"The run passed its time limit of {time_limit:g} s.")
        log.seek(0)
        raise ComputationError(_crash_report(child.wait(), log.read()))


def _converse(child: "subprocess.Popen[str]", request: dict[str, Any], progress: Progress | None) -> Any:
    assert child.stdin is not None and child.stdout is not None
    print(json.dumps(request), file=child.stdin, flush=True)  # stays open: the child exits when it closes
    for line in child.stdout:
        if not line.endswith("\n"):
            break
        message = json.loads(line)
        if "bad_input" in message:
            raise InputError(message["bad_input"])
        if "failed" in message:
            raise ComputationError(message["failed"])
        if "run" in message:
            return message
        if progress:
            progress(message["step"], message["steps"])
    child.wait()
    return None


def _crash_report(status: int, log: str) -> str:
    how = f"was ended by {signal.Signals(-status).name}" if status < 0 else f"crashed with status {status}"
    return " ".join([f"The solver {how}.", *log.strip().splitlines()[-1:]])
