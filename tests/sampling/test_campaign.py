"""Campaigns on a real Dask client: what is run, what is kept, and what is refused."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from covercrack.case import Case
from covercrack.datasets import describe_store, ingest, load_runs
from covercrack.errors import ComputationError, InputError
from covercrack.fom import Settings
from covercrack.models import load_model
from covercrack.sampling import Range, Space, run_campaign

SPACE = Space({"cover": Range(20, 60), "rust_modulus": Range(100, 10_000, log=True)}, {"porosity": 0.2})


def test_runs_are_a_latin_hypercube_solved_in_order(campaign, store, solver):
    seen = []
    result = campaign(4, space=SPACE, progress=lambda *counts: seen.append(counts))
    runs = load_runs(store)
    assert (result.done, result.computed, seen[-1]) == (4, 4, (4, 0, 4))
    assert runs.space == SPACE
    assert sorted(runs.inputs["cover"] // 10) == [2, 3, 4, 5]
    assert sorted(np.log10(runs.inputs["rust_modulus"]) // 0.5) == [4, 5, 6, 7]
    assert [cover for cover, _ in solver.begun()] == runs.inputs["cover"].tolist()
    np.testing.assert_allclose(runs.crack_width_mm[:, -1], 1 - runs.inputs["cover"] / 1000)


def test_repeating_computes_nothing_and_extending_only_what_is_new(campaign, store, solver):
    campaign(3, space=SPACE, seed=5, settings=Settings(steps=10))
    before = load_runs(store).inputs["cover"]
    assert [campaign(runs).computed for runs in (3, 2, 6)] == [0, 0, 3]
    runs = load_runs(store)
    assert len(solver.begun()) == len(runs) == 6
    assert (runs.inputs["cover"][:3] == before).all()
    assert (runs.space, runs.settings["steps"]) == (SPACE, 10)


def test_more_runs_than_are_in_flight_or_in_a_chunk(campaign, store):
    assert campaign(260, settings=Settings(steps=4)).done == 260
    assert (xr.open_zarr(store, chunks=None).status == "done").all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": 1}, "seed 3, not 1"),
        ({"space": SPACE}, "other ranges or fixed values .cover, "),
        ({"settings": Settings(resolution="coarse")}, "resolution default, not coarse"),
        ({"solver": None}, "physics '1', but the solver's is 'next'"),
    ],
)
def test_a_store_is_not_continued_in_another_way(campaign, store, solver, options, message):
    campaign(1, solver=lambda *args, **kwargs: replace(solver(*args, **kwargs), physics_version="1"))
    if "solver" in options:
        options = {"solver": lambda *args, **kwargs: replace(solver(*args, **kwargs), physics_version="next")}
    with pytest.raises(InputError, match=message):
        campaign(2, **options)
    assert describe_store(store)["runs"]["done"] == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "how many runs"),
        ({"runs": 0}, "runs is 0"),
        ({"runs": 10**9}, "from 1 to 100,000"),
        ({"runs": 2, "seed": -1}, "seed is -1"),
        ({"runs": 2, "time_limit": 0}, "above zero"),
        ({"runs": 2, "workers": 2}, "only one of"),
        ({"runs": 2, "space": Space(SPACE.ranges, {"current_density": 0})}, "nothing corrodes"),
        ({"cases": [{"cover": 20}], "seed": 1}, "take no space"),
        ({"cases": pd.DataFrame({"cover": [20, 140]})}, "row 1: .* does not fit"),
        ({"cases": pd.DataFrame({"icorr": [1, 0]})}, "row 1.*nothing corrodes"),
    ],
)
def test_bad_requests_leave_no_store(campaign, store, options, message):
    with pytest.raises(InputError, match=message):
        campaign(**options)
    assert not store.exists()


def test_cases_from_a_table_are_run_once_each(campaign, store, tmp_path):
    (tmp_path / "cases.csv").write_text("c (cm);ft\n2;2,5\n3;3,5\n2;2,5\n")
    assert campaign(cases=tmp_path / "cases.csv").warnings == (
        "1 of the cases repeat others, and are run only once.",
    )
    assert campaign(cases=[Case(cover=30, tensile_strength=3.5), {"cover": 45}]).computed == 1
    assert load_runs(store).inputs["cover"].tolist() == [20, 30, 45]


def test_failures_are_recorded_while_the_others_go_on_and_can_be_retried(campaign, store, solver):
    def moody(case, settings, **options):
        run = solver(case, settings, **options)
        if case.cover == 21:
            raise ComputationError("No convergence at step 7.")
        if case.cover == 23:
            run.curve.crack_width_mm[-1] = np.nan
        return {22: {}}.get(case.cover, {"run": run})["run"]

    cases = [{"cover": cover} for cover in (20, 21, 22, 23, 24)]
    result = campaign(cases=cases, solver=moody)
    assert result.failures == {
        1: "No convergence at step 7.",
        2: "The solver raised KeyError: 'run'",
        3: "The solver returned widths that are not finite.",
    }
    assert np.isnan(xr.open_zarr(store, chunks=None).crack_width_mm[1:4]).all()
    assert (load_runs(store).failed, campaign().computed) == (3, 0)
    retried = campaign(retry_failed=True)
    assert (retried.computed, retried.done, retried.failures) == (3, 5, {})


def test_a_run_ingested_from_elsewhere_is_not_computed_again(campaign, store, client, solver, tmp_path):
    run_campaign(tmp_path / "other.zarr", 2, client=client, solver=solver)
    campaign(2, solver=lambda *_, **__: 1 / 0)
    assert ingest(store, tmp_path / "other.zarr").added == 2
    assert campaign(retry_failed=True).computed == 0
    assert describe_store(store)["runs"] == {"done": 2, "failed": 0, "pending": 0}


def test_a_campaign_takes_the_settings_of_ingested_runs(campaign, store, solver, tmp_path):
    run = solver(Case(), Settings(steps=10), time_limit=None, cancel=None)
    (tmp_path / "run.json").write_text(json.dumps(run.to_dict()))
    ingest(store, tmp_path / "run.json")
    with pytest.raises(InputError, match="steps 10, not 20"):
        campaign(2, settings=Settings(steps=20))
    assert campaign(2).computed == 1
    assert load_runs(store).settings["steps"] == 10


def test_a_guided_campaign_adds_new_cases_within_the_space(campaign, store):
    model = load_model()
    campaign(3)
    assert campaign(5, guided_by=model).computed == 2
    assert describe_store(store)["origins"] == {"Latin hypercube": 3, "guided design": 2}
    points = model.space.to_unit(load_runs(store).inputs)
    assert len(np.unique(points, axis=0)) == 5 and ((points >= 0) & (points <= 1)).all()


def test_progress_counts_what_was_stored_before(campaign):
    campaign(1, solver=lambda *_, **__: 1 / 0)
    campaign(2)
    seen = []
    campaign(3, progress=lambda *counts: seen.append(counts))
    assert seen[-1] == (2, 1, 3)
