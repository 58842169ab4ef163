"""The solver's subprocess: limits, crashes and refusals."""

import threading

import pytest

from covercrack.case import Case
from covercrack.errors import ComputationError, InputError
from covercrack.fom import Settings, process, simulate

TINY = Settings(max_penetration=0.5, resolution="coarse")


def test_progress_counts_every_step():
    seen = []
    run = simulate(Case(), TINY, progress=lambda done, total: seen.append((done, total)))
    steps = len(run.curve.penetration_um) - 1
    assert seen == [(step + 1, steps) for step in range(steps)]
    assert len(run.fields.damage) == run.nodes


def test_a_run_past_its_time_limit_is_ended_and_leaves_no_folder(tmp_path):
    with pytest.raises(ComputationError, match=r"time limit of 0\.2 s"):
        simulate(Case(), time_limit=0.2, fields_dir=tmp_path / "new" / "fields")
    assert not list(tmp_path.iterdir())


def test_a_run_can_be_cancelled():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(ComputationError, match="cancelled"):
        simulate(Case(), cancel=cancel)


def test_a_crash_is_reported_with_its_signal(monkeypatch):
    children, start = [], process._start_worker
    monkeypatch.setattr(process, "_start_worker", lambda log: children.append(start(log)) or children[0])
    with pytest.raises(ComputationError, match="ended by SIGKILL"):
        simulate(Case(), progress=lambda *_: children[0].kill())


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"current_density": 0}, "nothing corrodes"),
        ({"tensile_strength": 15, "fracture_energy": 10}, "brittle"),
    ],
)
def test_cases_that_the_solver_cannot_take_are_refused(inputs, message):
    with pytest.raises(InputError, match=message):
        simulate(Case(**inputs))
