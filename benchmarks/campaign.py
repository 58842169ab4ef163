"""Campaigns: two workers against one, and the driver's own cost against bare Dask. About seven minutes.

Each line is a fresh process, measured whole, from its imports to its exit. It needs two idle cores.

    python benchmarks/campaign.py [--only workers|driver] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from covercrack.curve import Curve
from covercrack.fom import Run, Settings, simulate
from covercrack.fom.process import prepare
from covercrack.sampling import run_campaign
from covercrack.sampling.cluster import connect
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.sampling.plan import DEFAULT_SEED
from covercrack.space import REFERENCE_SPACE


@dataclass(frozen=True)
class Cost:
    """Time by the clock, and the peak memory of the largest process."""

    seconds: float
    megabytes: float


def measure(*arguments: object) -> Cost:
    """Run Python with these arguments."""
    env, started = os.environ | {"OMP_NUM_THREADS": "1"}, time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, env=env
    ) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments} failed.")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)


def print_table(title: str, peer: str, runs: int, costs: dict[str, Cost]) -> None:
    """The first of `costs` is the peer."""
    first = next(iter(costs.values()))
    print(f"\n| {title} | Seconds | ms a run | Speed ÷ {peer} | MB | Memory ÷ {peer} |")
    print("|---" + "|--:" * 5 + "|")
    for name, cost in costs.items():
        print(
            f"| {name} | {cost.seconds:.1f} | {1e3 * cost.seconds / runs:,.1f} | "
            f"{first.seconds / cost.seconds:.2f} | {cost.megabytes:.0f} | "
            f"{cost.megabytes / first.megabytes:.2f} |"
        )


def compare_workers(folder: Path, quick: bool) -> None:
    """The same campaign on the real solver, with one worker and with two."""
    runs, flags = (2, ["--resolution", "coarse", "--max-penetration", 1]) if quick else (20, [])
    prepare()  # compiling the forms is not timed
    command = ["-m", "covercrack", "campaign", "--runs", runs, *flags]
    costs = {
        name: measure(*command, folder / f"{workers}.zarr", "--workers", workers)
        for workers, name in ((1, "One worker"), (2, "Two workers"))
    }
    if not quick:  # what this machine's two cores allow
        costs["Two at a time, with no Dask and no store"] = measure(
            __file__, "--drive", "plain", runs, folder
        )
    print_table(f"{runs} full-order runs", "one worker", runs, costs)


def compare_drivers(folder: Path, runs: int) -> None:
    """A solver that costs nothing leaves the cost of planning, scheduling and storing."""
    store = folder / f"driver{runs}.zarr"
    costs = {
        name: measure(__file__, "--drive", how, runs, store)
        for name, how in (
            ("Bare Dask `map` and `gather`, nothing stored", "bare"),
            ("Campaign", "campaign"),
            ("The same command again, nothing to compute", "campaign"),
        )
    }
    print_table(f"{runs:,} instant runs", "bare Dask", runs, costs)
    size = sum(file.stat().st_size for file in store.rglob("*") if file.is_file())
    print(f"\nThe store takes {size / runs / 1e3:.1f} kB a run.")


def instant(case, settings, **_):
    """A straight line in place of a solve."""
    x = settings.penetrations()
    width = x * case.cover / 3000
    curve = Curve(x, width, case.cover, case.current_density)
    return Run(case=case, settings=settings, curve=curve, widest_crack_mm=width)


def drive(how: str, runs: int, store: str) -> None:
    """Every way solves the same design, two cases at a time."""
    if how == "campaign":
        assert run_campaign(store, runs, workers=2, solver=instant).done == runs
        return
    cases = REFERENCE_SPACE.cases(latin_hypercube(runs, len(REFERENCE_SPACE.names), DEFAULT_SEED))
    if how == "plain":
        with ThreadPoolExecutor(2) as pool:
            assert len(list(pool.map(simulate, cases))) == runs
        return
    with connect(None, None, workers=2) as client:
        assert len(client.gather(client.map(instant, cases, settings=Settings(), pure=False))) == runs


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", choices=("workers", "driver"), help="one of the two comparisons")
    parser.add_argument("--quick", action="store_true", help="only check that the script runs")
    parser.add_argument("--drive", nargs=3, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.drive:
        how, runs, store = args.drive
        drive(how, int(runs), store)
        return
    with tempfile.TemporaryDirectory() as folder:
        if args.only != "driver":
            compare_workers(Path(folder), args.quick)
        if args.only != "workers":
            compare_drivers(Path(folder), 50 if args.quick else 10_000)


if __name__ == "__main__":
    main()
