"""Stores whose curves come from a formula, so that the right answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

from covercrack.datasets import ingest
from covercrack.rom import train


class Formula:
    """A straight line from onset, with γ₂ = −0.08."""

    exponent = -0.08

    @staticmethod
    def onset(inputs):
        return 0.1 * inputs["cover"] * (inputs["porosity"] / 0.2) ** 0.5

    def slope(self, inputs):
        return 10 * inputs["current_density"] ** self.exponent * (inputs["cover"] / 30) ** 0.5

    def cases(self, count, seed=0):
        unit = qmc.LatinHypercube(3, rng=seed).random(count).T
        return pd.DataFrame(
            {"cover": 20 + 30 * unit[0], "porosity": 0.1 + 0.2 * unit[1], "current_density": 600 ** unit[2]}
        )

    def store(self, path, cases, noise=0.0, end=100.0, seed=0):
        """`noise` is the standard deviation of each run's ln slope, and may differ between runs."""
        scatter = np.exp(noise * np.random.default_rng(seed).standard_normal(len(cases)))
        x, tables = np.linspace(0, end, int(5 * end) + 1), []
        for (_, case), factor in zip(cases.iterrows(), scatter, strict=True):
            width = 1e-3 * factor * self.slope(case) * np.maximum(x - self.onset(case), 0)
            tables.append(pd.DataFrame({**case, "penetration_um": x, "crack_width_mm": width}))
        ingest(path, pd.concat(tables, ignore_index=True), solver="formula")
        return path


@pytest.fixture(scope="session")
def formula():
    return Formula()


@pytest.fixture(scope="session")
def store(formula, tmp_path_factory):
    return formula.store(tmp_path_factory.mktemp("formula") / "runs.zarr", formula.cases(60))


@pytest.fixture(scope="session")
def model(store):
    return train(store)
