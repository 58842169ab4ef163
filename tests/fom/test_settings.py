import numpy as np
import pytest

from covercrack.errors import InputError
from covercrack.fom import Settings


@pytest.mark.parametrize("end", [0.1, 8, 13, 100, 500])
def test_a_shorter_or_longer_run_takes_the_same_steps(end):
    ours, usual = Settings(max_penetration=end).penetrations(), Settings().penetrations()
    shared = min(len(ours), len(usual)) - 1
    assert ours[:shared] == pytest.approx(usual[:shared])
    assert (ours[0], ours[-1], len(usual)) == (0, end, 81)
    assert np.diff(ours).min() > 0


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"resolution": "fien"}, "Did you mean 'fine'"),
        ({"max_penetration": 501}, "from 0.1 to 500"),
        ({"max_penetration": float("nan")}, "finite"),
        ({"steps": 10.5}, "whole number"),
        ({"tolerance": 0}, "above zero"),
        ({"mesh_seed": -1}, "0 or more"),
        ({"closure": "cylinder"}, "needs alpha"),
        ({"closure": "cylinder", "alpha": 1}, "above 1"),
        ({"alpha": 1.5}, "belongs to the 'cylinder'"),
        ({"layer_pressure": False, "pore_pressure": False}, "nothing loads"),
        ({"step": 10}, "Did you mean 'steps'"),
    ],
)
def test_bad_settings_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        Settings.from_dict(given)
