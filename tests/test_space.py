import json

import numpy as np
import pytest

from covercrack.errors import InputError
from covercrack.space import REFERENCE_SPACE, Range, Space

SPACE = Space({"cover": Range(20, 40), "current_density": Range(1, 100, log=True)}, {"porosity": 0.2})


def test_the_middle_is_the_mean_or_the_geometric_mean():
    (case,) = SPACE.cases([[0.5, 0.5]])
    assert (case.cover, case.current_density, case.porosity, case.bar_diameter) == (30, 10, 0.2, 16)


def test_the_unit_cube_maps_there_and_back():
    points = np.random.default_rng(0).uniform(size=(20, 7))
    assert REFERENCE_SPACE.to_unit(REFERENCE_SPACE.from_unit(points)) == pytest.approx(points)


def test_a_space_keeps_its_order_through_json():
    back = Space.from_dict(json.loads(json.dumps(REFERENCE_SPACE.to_dict(), sort_keys=True)))
    assert (back, back.names) == (REFERENCE_SPACE, REFERENCE_SPACE.names)


@pytest.mark.parametrize(
    ("ranges", "fixed", "message"),
    [
        ({"covr": Range(20, 40)}, {}, "Did you mean 'cover'"),
        ({"cover": Range(40, 20)}, {}, "low must be below high"),
        ({"cover": Range(1, 20)}, {}, "must be from 5"),
        ({"cover": Range(20, 40)}, {"cover": 30}, "both a range and a fixed value"),
        ({"current_density": Range(0, 10, log=True)}, {}, "above zero"),
        ({"cover": Range(20, 100), "section_height": Range(100, 300)}, {}, "does not fit"),
    ],
)
def test_a_box_with_an_impossible_case_is_refused(ranges, fixed, message):
    with pytest.raises(InputError, match=message):
        Space(ranges, fixed)
