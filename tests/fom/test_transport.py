"""Reactive transport against closed forms and balances."""

import numpy as np
import pytest
from scipy.special import k0, k1

from covercrack.case import Case
from covercrack.fom.transport import Transport


def iron(section, transport):
    """mm² of steel, in all four forms."""
    return section.node_areas @ (
        transport.ferrous + transport.ferric + transport.oxide / 2 + transport.hydroxy_oxide / 3.3
    )


def steady_errors(section):
    """Round a bar in an endless medium, θD ∇²c = θk c has the solution K₀(r/L), with L² = D/k."""
    case, flux, seconds = Case(oxidation_rate=1e-4, precipitation_rate=1e-5), 1e-20, 1e13
    transport, radius = Transport(section, case), np.hypot(*section.points.T)
    transport.advance(seconds, flux * seconds, np.zeros(len(radius)))

    def profile(rate):
        length = np.sqrt(1e-5 / (0.26 * rate))
        return flux * length / 1e-5 * k0(radius / length) / k1(8 / length)

    oxidation = 1e-4 * 0.28
    loss = oxidation / 0.9
    ferrous, ferric = profile(loss), oxidation / (1e-5 - loss) * (profile(loss) - profile(1e-5))
    pairs = ((transport.ferrous, ferrous), (transport.ferric, ferric))
    return [np.abs(ours / 0.26 - exact).max() / exact.max() for ours, exact in pairs]


def test_steady_reaction_diffusion_converges_to_its_closed_form(annulus):
    coarse, fine = (np.array(steady_errors(annulus(8, 26, cells))) for cells in (36, 72))
    assert fine.max() < 0.01
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.2)


def test_iron_is_conserved_in_cracked_concrete(annulus):
    section = annulus(8, 12, 8)
    transport = Transport(section, Case())
    damage = np.random.default_rng(0).uniform(size=len(section.points))
    for _ in range(5):
        transport.advance(3000.0, 1e-4, damage)
    perimeter = 32 * 16 * np.sin(np.pi / 64)
    assert iron(section, transport) == pytest.approx(5e-4 * perimeter, rel=1e-7)


def test_full_pores_take_no_more(annulus):
    section = annulus(8, 12, 8)
    transport = Transport(section, Case(current_density=2000))
    for _ in range(10):
        transport.advance(1e6, 0.05, np.zeros(len(section.points)))
        assert transport.rust.max() <= 0.26 * (1 + 1e-12)
    assert transport.rust[section.bar] == pytest.approx(0.26)
    assert iron(section, transport) == pytest.approx(transport.released, rel=1e-4)


@pytest.mark.parametrize(("current", "share"), [(0.1, 0.9), (1, 0.9), (50, 0.5), (500, 0.354)])
def test_a_closed_system_ends_at_the_stated_composition(annulus, current, share):
    section = annulus(8, 12, 4)
    transport = Transport(section, Case(current_density=current))
    transport.ferrous[:] = 1e-3
    for seconds in np.geomspace(1, 1e6, 20):
        transport.advance(seconds, 0.0, np.zeros(len(section.points)))
    assert transport.hydroxy_oxide / 3.3 == pytest.approx(1e-3 * share, abs=1e-6)
    assert transport.oxide / 2 == pytest.approx(1e-3 * (1 - share), abs=1e-6)
