"""The laws that need no mesh."""

import numpy as np
import pytest
from scipy.constants import Julian_year, physical_constants
from scipy.integrate import solve_bvp

from covercrack.case import Case
from covercrack.fom import laws


def solved_flux_share(rate, thickness, saturation):
    """D c″ = k c in the layer, then in 2 mm of concrete, each mapped to [0, 1]. A unit flux enters."""
    lengths, diffusivities = (thickness, 2.0), (1e-4, saturation * 1e-5 / 0.26)
    scale = np.sqrt(rate * diffusivities[0])

    def slopes(_, state):
        return np.vstack(
            [
                length * np.array([-scale * flux / diffusivity, -rate * concentration / scale])
                for length, diffusivity, (concentration, flux) in zip(
                    lengths, diffusivities, (state[:2], state[2:]), strict=True
                )
            ]
        )

    def ends(start, end):
        return np.array([start[1] - 1, end[0] - start[2], end[1] - start[3], end[2]])

    grid = np.linspace(0, 1, 200) ** 3
    solution = solve_bvp(slopes, ends, grid, np.zeros((4, len(grid))), tol=1e-7, max_nodes=20_000)
    assert solution.success
    return solution.y[1, -1]


@pytest.mark.parametrize("saturation", [1.0, 0.05])
@pytest.mark.parametrize(("oxidation_rate", "thickness"), [(0.1, 0.002), (0.1, 0.1), (1e-5, 0.1)])
def test_flux_reduction_solves_its_one_dimensional_problem(oxidation_rate, thickness, saturation):
    expected = solved_flux_share(oxidation_rate * 0.28 / 0.9, thickness, saturation)
    ours = laws.flux_reduction(Case(oxidation_rate=oxidation_rate), thickness, saturation)
    assert ours == pytest.approx(expected, rel=1e-5)


def test_flux_reduction_is_one_without_a_layer_and_zero_past_full_pores():
    assert laws.flux_reduction(Case(), [0.0, 0.01, 500.0], [1.0, 0.0, 1.0]) == pytest.approx(
        [1, 0, 0], abs=1e-9
    )


def test_corrosion_follows_faraday():
    metres_a_year = 0.01 / (2 * physical_constants["Faraday constant"][0]) * 7.09e-6 * Julian_year
    assert laws.corrosion_speed(Case()) * Julian_year == pytest.approx(1e3 * metres_a_year, rel=1e-3)


def test_softening_coefficients_are_the_papers():
    assert laws.softening_coefficients(Case())[1:] == pytest.approx((1.3868, 0.9106), abs=1e-4)


def test_degradation_derivatives_match_finite_differences():
    case, damage, step = Case(), np.linspace(0.001, 0.99, 50), 1e-6
    below, at, above = (laws.degradation(case, damage + k * step) for k in (-1, 0, 1))
    first, second = laws.degradation_derivatives(case, damage)
    assert first == pytest.approx((above - below) / (2 * step), rel=1e-6)
    assert second == pytest.approx((above - 2 * at + below) / step**2, rel=1e-3)


def test_eigenstrain_of_rust_as_stiff_as_the_concrete():
    """With K_r = K, the paper's coefficient is (κ − 1)/3: the rust's free swelling."""
    case = Case(rust_modulus=33_000, rust_poisson_ratio=0.2)
    assert laws.eigenstrain(case, np.array(0.13)) == pytest.approx(0.5 * (3.17 - 1) / 3)


def test_the_cylinder_pressure_of_very_stiff_or_broken_concrete_is_finite():
    case = Case(rust_modulus=20)
    confined = laws.rust_bulk_modulus(case) * np.log(3.17)
    assert laws.cylinder_pressure(case, 0.5, 10) == pytest.approx(confined, rel=0.02)
    assert 0 <= laws.cylinder_pressure(case, 0.01, 1.5, integrity=1e-9) < 1e-6
