import numpy as np
import pytest

from covercrack.fom.layout import Layout
from covercrack.fom.mesh import make_mesh


@pytest.fixture(scope="session")
def annulus():
    """Makes half a thick cylinder with `cells` equal rings and four times as many sectors."""

    def make(inner, outer, cells):
        angles = np.linspace(0, np.pi, 4 * cells + 1)
        rays = np.column_stack([np.sin(angles), np.cos(angles)])
        circles = (radius * rays for radius in (inner, (inner + outer) / 2, outer))
        return make_mesh(Layout(*circles, cells // 2, cells // 2, (outer - inner) / cells))

    return make
