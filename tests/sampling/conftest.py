"""A real Dask client, the stand-in solver, and ways to start and watch other processes."""

import os
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from covercrack.datasets import load_runs
from covercrack.sampling import run_campaign
from covercrack.sampling.cluster import connect

HERE = Path(__file__).parent


@pytest.fixture(scope="package")
def stand_in():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(HERE)
        return import_module("stand_in")


@pytest.fixture(scope="package")
def client():
    with connect(None, None, workers=1) as connected:
        yield connected


@pytest.fixture
def store(tmp_path):
    return tmp_path / "runs.zarr"


@pytest.fixture
def solver(stand_in, tmp_path):
    return stand_in.StandIn(tmp_path / "begun.log")


@pytest.fixture
def campaign(store, client, solver):
    """`run_campaign` on the test's store, with the stand-in."""
    return lambda runs=None, **options: run_campaign(
        store, runs, **{"client": client, "solver": solver, **options}
    )


@pytest.fixture(scope="package")
def assert_as_uninterrupted(stand_in, client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("uninterrupted")
    run_campaign(folder / "runs.zarr", stand_in.RUNS, client=client, solver=stand_in.StandIn(folder / "log"))
    expected = load_runs(folder / "runs.zarr")

    def check(store):
        import xarray as xr

        assert load_runs(store).warnings == ()
        assert xr.open_zarr(store, chunks=None).identical(xr.open_zarr(folder / "runs.zarr", chunks=None))
        np.testing.assert_array_equal(load_runs(store).crack_width_mm, expected.crack_width_mm)

    return check


@pytest.fixture
def start():
    """Start Python with some arguments. Whatever still runs when the test ends is killed."""
    children = []

    def start(*arguments, **options):
        env = os.environ | {"PYTHONPATH": os.pathsep.join([str(HERE), str(HERE.parents[1])])}
        children.append(
            subprocess.Popen([sys.executable, *map(str, arguments)], env=env, text=True, **options)
        )
        return children[-1]

    yield start
    for child in reversed(children):
        child.kill()
        child.communicate()


@pytest.fixture
def driver(start, store, solver):
    """Start a campaign on the test's store in a process of its own, with a fault from stand_in.py."""
    return lambda *how: start(HERE / "stand_in.py", store, solver.log, *how, stderr=subprocess.PIPE)


@pytest.fixture(scope="package")
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.2)

    return wait
