"""The design is a Latin hypercube, and fills the cube however it is cut or extended."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from covercrack.sampling.hypercube import latin_hypercube


def plain_discrepancy(count):
    return min(qmc.discrepancy(qmc.LatinHypercube(7, rng=seed).random(count)) for seed in range(5))


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.integers(1, 60), st.integers(1, 4), st.integers(0, 100))
def test_every_slice_holds_one_point_also_after_doubling(count, dimensions, seed):
    first = latin_hypercube(count, dimensions, seed)
    both = np.vstack([first, latin_hypercube(count, dimensions, seed, first)])
    for points in (first, both):
        slices = np.sort(np.floor(points * len(points)), axis=0).T
        assert (slices == np.arange(len(points))).all()


def test_the_seed_decides_the_design():
    assert (latin_hypercube(9, 3, 0) == latin_hypercube(9, 3, 0)).all()
    assert (latin_hypercube(9, 3, 0) != latin_hypercube(9, 3, 1)).all()


@pytest.mark.parametrize("count", [50, 130, 300])
def test_a_prefix_fills_the_cube_better_than_a_plain_hypercube_of_its_size(count):
    assert qmc.discrepancy(latin_hypercube(300, 7, 0)[:count]) < plain_discrepancy(count)


@pytest.mark.parametrize("steps", [(40, 25, 70), (30, *[1] * 60)])
def test_so_does_an_extension(steps):
    points = np.empty((0, 7))
    for count in steps:
        points = np.vstack([points, latin_hypercube(count, 7, 0, points)])
    assert qmc.discrepancy(points) < plain_discrepancy(len(points))
