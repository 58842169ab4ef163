"""A cheap solver, and the campaign command on it: `python stand_in.py STORE LOG FAULT [SCHEDULER]`."""

import os
import resource
import signal
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from covercrack.cli import campaign
from covercrack.cli.main import main
from covercrack.curve import Curve
from covercrack.fom import Run
from covercrack.sampling import run_campaign

RUNS = 6
FILE_LIMIT = 16_000
"""Bytes: room in the journal for the plan and a few runs."""


@dataclass(frozen=True)
class StandIn:
    """Opens a crack at a tenth of the cover, with a slope of 10. Notes each case that it begins in `log`."""

    log: Path
    hold_at: tuple[int, ...] = ()
    """The cases begun as these, counted from 1, wait until they are cancelled."""

    def begun(self):
        """The cover of each case begun, and the process that took it."""
        lines = self.log.read_text().splitlines() if self.log.exists() else []
        return [(float(cover), int(pid)) for cover, pid in map(str.split, lines)]

    def __call__(self, case, settings, *, time_limit, cancel):
        with self.log.open("a") as file:
            print(case.cover, os.getpid(), file=file)
        if self.hold_at and len(self.begun()) in self.hold_at:
            cancel.wait(120)
            self.log.with_suffix(".cancelled").touch()
            raise RuntimeError("cancelled")
        x = settings.penetrations()
        width = 0.01 * np.maximum(x - case.cover / 10, 0)
        curve = Curve(x, width, case.cover, case.current_density)
        return Run(case=case, settings=settings, curve=curve, widest_crack_mm=width, cpu_seconds=1.0)


def die(case, settings, **_):
    os.kill(os.getpid(), signal.SIGKILL)


def _die_while_writing(array):
    """Be killed between writing a chunk of `array` and moving it into place."""

    def hook(event, args):
        if event == "os.rename" and f"/{array}/c/" in str(args[1]):
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(hook)


def _fill_disk_once_planned(event, args):
    if event == "os.rename" and str(args[0]).endswith("runs.zarr/zarr.json.partial"):
        resource.setrlimit(resource.RLIMIT_FSIZE, (FILE_LIMIT, FILE_LIMIT))


if __name__ == "__main__":
    from stand_in import StandIn  # under a name that workers can import

    store, log, fault, *scheduler = sys.argv[1:]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
    if fault.startswith("kill"):
        _die_while_writing({"kill-planning": "cover", "kill-results": "cpu_seconds"}[fault])
    if fault == "disk-full":
        sys.addaudithook(_fill_disk_once_planned)
    campaign.run_campaign = partial(
        run_campaign, solver=StandIn(Path(log), (4, 6) if fault == "hold" else ())
    )
    where = ["--scheduler", *scheduler] if scheduler else ["--workers", "1"]
    sys.exit(main(["campaign", store, "--runs", str(RUNS), *where]))
