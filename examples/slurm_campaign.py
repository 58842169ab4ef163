"""A campaign on a SLURM cluster, through dask-jobqueue. UNTESTED: it has never been run against SLURM.

    pip install dask-jobqueue
    python examples/slurm_campaign.py mine.zarr 2000

Run it where it may submit jobs and stay alive, such as in tmux on a login node. Only this process touches
the store. The nodes need the same covercrack[fom] and a C compiler. If it stops, run it again to resume.
"""

import sys
from pathlib import Path

from dask_jobqueue import SLURMCluster
from distributed import Client

from covercrack.sampling import run_campaign

JOBS, CORES = 4, 16


def show(done: int, failed: int, total: int) -> None:
    print(f"\r{done} done, {failed} failed, of {total}", end="", file=sys.stderr)


def main(store: str, runs: int) -> None:
    cluster = SLURMCluster(
        queue="compute",  # your site's partition; it may also need account= and interface=
        cores=CORES,
        processes=CORES,  # one run at a time in each worker
        memory=f"{CORES}GB",
        walltime="04:00:00",
        # Workers retire before the wall time, and hand their runs to others.
        worker_extra_args=["--lifetime", "225m", "--lifetime-stagger", "5m"],
        # The compiled forms go on the node's own disk, where file locks are sure to work.
        job_script_prologue=['export XDG_CACHE_HOME="${TMPDIR:-/tmp}/$USER-cache"'],
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
    )
    cluster.adapt(minimum_jobs=JOBS, maximum_jobs=JOBS)  # replaces the jobs that end
    with cluster, Client(cluster) as client:
        space = Path(__file__).with_name("space.toml")
        result = run_campaign(store, runs, space=space, client=client, progress=show)
    print(f"\n{store}: {result.done} done, {result.failed} failed")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
