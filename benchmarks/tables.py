"""`covercrack predict` on 100,000 members, against pandas doing only the reading and the writing.

The peer reads the same file and writes as many columns of numbers, and computes nothing. Each run is a
fresh process on one thread, measured whole. About five CPU-minutes, most of them the peer's Excel.

    python benchmarks/tables.py [--rows 100000] [--quick]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

ROUTES = (("csv", "csv"), ("xlsx", "xlsx"), ("csv", "json"))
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


def members(count: int) -> pd.DataFrame:
    """Synthetic. Every current is above the natural one, so each row needs k_beta's six curves: the worst case."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "member": [f"M{number}" for number in range(count)],
            "concrete": rng.choice(["C25/30", "C30/37", "C40/50"], count),
            "cover (mm)": rng.uniform(15, 60, count).round(1),
            "bar diameter (mm)": rng.choice([10, 12, 16, 20, 25], count),
            "icorr (µA/cm²)": rng.uniform(1.1, 5, count).round(2),
            "years": rng.uniform(0.5, 5, count).round(1),
        }
    )


def measure(*arguments: object) -> tuple[float, float]:
    """The CPU-seconds and peak megabytes of one Python process."""
    env = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=env, **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {arguments}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def compare(folder: Path, reading: str, writing: str, given: int) -> str:
    """One line of the table."""
    source, target = folder / f"members.{reading}", folder / f"answers.{writing}"
    seconds, megabytes = measure("-m", "covercrack", "predict", source, "--out", target)
    added = pd.read_csv(folder / "answers.csv", nrows=0).shape[1] - given
    peer_seconds, peer_megabytes = measure("-c", PEER, source, folder / f"peer.{writing}", added)
    return (
        f"| {reading} → {writing} | {seconds:.1f} | {seconds / peer_seconds:.2f} | {megabytes:.0f} | "
        f"{megabytes / peer_megabytes:.2f} | {target.stat().st_size / 1e6:.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rows", type=int, default=100_000, metavar="N", help="[%(default)s]")
    parser.add_argument("--quick", action="store_true", help="only check that the script runs: 500 rows")
    args = parser.parse_args()
    table = members(500 if args.quick else args.rows)
    print(f"| {len(table):,} rows | CPU s | ÷ pandas | Peak MB | ÷ pandas | File, MB |")
    print("|---" + "|--:" * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "members.csv"), index=False)
        table.to_excel(Path(folder, "members.xlsx"), index=False)
        for route in ROUTES:
            print(compare(Path(folder), *route, given=table.shape[1]), flush=True)


if __name__ == "__main__":
    main()
