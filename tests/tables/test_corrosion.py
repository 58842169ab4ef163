"""Every measure of corrosion gives the same penetration."""

import numpy as np
import pytest

from covercrack.errors import InputError
from covercrack.tables import CURVE_COLUMNS, INPUT_COLUMNS, penetration_um, read_table


def penetration(text, **given):
    return penetration_um(read_table(text.encode(), [*INPUT_COLUMNS, *CURVE_COLUMNS]), given)


@pytest.mark.parametrize(
    "text",
    [
        "penetration\n116\n",
        "penetration_mm\n0.116\n",
        "Loss of diameter [mm]\n0.232\n",
        f"mass loss %,phi\n{100 * (1 - (7.884 / 8) ** 2)},16\n",
        "days,icorr\n36.525,100\n",
        "Elapsed days,icorr\n36.525,100\n",
        "t (s),icorr\n3155760,100\n",
        "years,icorr,penetration_um\n1,1,116\n",
    ],
)
def test_measures(text):
    np.testing.assert_allclose(penetration(text), [116])


def test_the_fullest_measure_is_used_and_the_current_may_be_given():
    np.testing.assert_allclose(penetration("years,mass loss\n1,\n2,0.5\n", current_density=10), [116, 232])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,icorr\n3,100\n", "column 'time': its unit is not given"),
        ("days\n3\n", "row 2, column 'days': .* needs current_density"),
        ("mass loss\n3\n", "needs bar_diameter"),
        ("mass loss,d\n130,16\n", "from 0 to 100 %"),
        ("penetration\n1\n-1\n", "row 3, .* zero or more"),
        ("width\n0.1\n", "no column for penetration"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        penetration(text)
