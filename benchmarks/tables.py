"""`covercrack predict` on 100,000 members, against pandas doing only the reading and the writing.

The peer reads the same file and writes as many columns of numbers, and computes nothing. `--json` also
prints every member's curve, which the peer does not. Each run is a fresh process on one thread, measured
whole. About five CPU-minutes, most of them on Excel.

    python benchmarks/tables.py [--rows 100000] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from multiprocessing import Process
from pathlib import Path

ROUTES = (("csv", "csv"), ("xlsx", "xlsx"), ("csv", "json"), ("csv", "--json"))
PEER = """
import sys, numpy as np, pandas as pd
source, target, added = sys.argv[1:]
frame = (pd.read_excel if source.endswith("xlsx") else pd.read_csv)(source)
frame = frame.join(pd.DataFrame(np.random.default_rng(0).random((len(frame), int(added)))))
if target.endswith("json"):
    frame.to_json(target, orient="records")
else:
    (frame.to_excel if target.endswith("xlsx") else frame.to_csv)(target, index=False)
"""


def write_members(folder: Path, count: int) -> None:
    """Synthetic. Every current is above the natural one, so each row needs k_beta: the worst case."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "member": [f"M{number}" for number in range(count)],
            "concrete": rng.choice(["C25/30", "C30/37", "C40/50"], count),
            "cover (mm)": rng.uniform(15, 60, count).round(1),
            "bar diameter (mm)": rng.choice([10, 12, 16, 20, 25], count),
            "icorr (µA/cm²)": rng.uniform(1.1, 5, count).round(2),
            "years": rng.uniform(0.5, 5, count).round(1),
        }
    )
    table.to_csv(folder / "members.csv", index=False)
    table.to_excel(folder / "members.xlsx", index=False)


def measure(*arguments: object) -> tuple[float, float]:
    """The CPU-seconds and peak megabytes of one Python process."""
    env = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=env, **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {arguments}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def commas(path: Path) -> int:
    with path.open("rb") as file:
        return file.readline().count(b",")


def compare(folder: Path, reading: str, writing: str) -> str:
    """One line of the table."""
    source = folder / f"members.{reading}"
    output = [writing] if writing == "--json" else ["--out", folder / f"answers.{writing}"]
    seconds, megabytes = measure("-m", "covercrack", "predict", source, *output)
    added = commas(folder / "answers.csv") - commas(folder / "members.csv")
    peer_seconds, peer_megabytes = measure("-c", PEER, source, folder / f"peer.{writing}", added)
    return (
        f"| {reading} → {writing} | {seconds:.1f} | {seconds / peer_seconds:.2f} | {megabytes:.0f} | "
        f"{megabytes / peer_megabytes:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, default=100_000, metavar="N", help="[%(default)s]")
    parser.add_argument("--quick", action="store_true", help="only check that the script runs: 500 rows")
    args = parser.parse_args()
    rows = 500 if args.quick else args.rows
    print(f"| {rows:,} rows | CPU s | ÷ pandas | Peak MB | ÷ pandas |")
    print("|---" + "|--:" * 4 + "|")
    with tempfile.TemporaryDirectory() as folder:
        writer = Process(target=write_members, args=(Path(folder), rows))  # a child inherits our peak memory
        writer.start()
        writer.join()
        for route in ROUTES:
            print(compare(Path(folder), *route), flush=True)


if __name__ == "__main__":
    main()
