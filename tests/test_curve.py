import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from covercrack import curve
from covercrack.curve import SWEEP_CURRENTS, Curve

GRID = np.array([0.0, 2, 3, 7, 20, 100])
LINE = 0.01 * np.maximum(GRID - 2, 0)


def test_readings_of_a_straight_line():
    line = Curve(GRID, LINE, cover=20, current_density=2)
    assert (line.onset_penetration_um, line.slope, line.width_at(12)) == pytest.approx((2.1, 10, 0.1))
    assert line.years_to(0.3) == pytest.approx(32 / 23.2)
    assert curve.service_slope(GRID, LINE) == pytest.approx(10)
    assert curve.penetration_after(line.years, 2) == pytest.approx(GRID)


def test_what_a_curve_does_not_show_is_none():
    line, closed = Curve(GRID, LINE, 20, 1), Curve(GRID, 0 * LINE, 20, 1)
    assert line.width_at(101) is line.penetration_at(1) is line.years_to(1) is None
    assert closed.onset_penetration_um is closed.slope is None
    assert Curve(GRID[:4], LINE[:4], 20, 1).slope is None
    assert Curve(GRID, LINE, 20, 0).years_to(0.3) is None


def test_a_width_that_falls_again_counts_where_it_was_first_reached():
    assert curve.penetration_at([0, 1, 2, 3], [0, 0.4, 0.1, 0.5], 0.3) == pytest.approx(0.75)


def test_the_window_is_the_papers_unless_the_onset_is_late():
    assert curve.window_end([20, 40, 40], [1, 5, 10]) == pytest.approx([8, 12, 15])


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(0, 1), min_size=6, max_size=6), st.floats(0, 40), st.floats(1, 60))
def test_slope_is_least_squares_on_a_fine_grid(widths, start, span):
    fine = start + span * (np.arange(20_000) + 0.5) / 20_000
    expected = np.polyfit(fine, 1e3 * np.interp(fine, GRID, widths), 1)[0]
    assert curve.slope_between(GRID, widths, start, start + span) == pytest.approx(
        expected, rel=1e-4, abs=1e-3
    )


def test_many_curves_are_read_at_once():
    slopes = curve.slope(GRID, np.outer([1, 0, 2], LINE), [20, 20, 40])
    assert slopes == pytest.approx([10, np.nan, 20], nan_ok=True)


def test_a_sweep_shares_its_widest_window():
    grid = np.linspace(0, 30, 3001)
    widths = np.array([1e-3 * np.maximum(grid - start, 0) ** 2 for start in (0, 0, 0, 0, 0, 9)])
    # A parabola's least-squares slope is its slope mid-window. The windows open at 1 and 10, and end at 15.
    assert curve.sweep_slopes(grid, widths, 20) == pytest.approx([16] * 5 + [7], rel=1e-3)


def test_k_beta_is_the_power_law_and_one_at_natural_currents():
    exponent = curve.slope_exponent(8 * np.power(SWEEP_CURRENTS, -0.1))
    assert curve.k_beta(500, exponent) == pytest.approx(500**-0.1)
    assert curve.k_beta([0, 0.1, 1], exponent).tolist() == [1, 1, 1]
    assert np.isnan(curve.slope_exponent([8, 7, 6, 5, 4, 0]))
