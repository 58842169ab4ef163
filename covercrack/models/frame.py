"""A model's answers for many cases, as a pandas frame."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from covercrack import curve
from covercrack.case import positive_number
from covercrack.curve import NATURAL_CURRENT, ONSET_WIDTH_MM, Array
from covercrack.errors import InputError
from covercrack.models.curves import SIDEWAYS_CHANCE, exponent_ranges
from covercrack.models.domain import Inputs

if TYPE_CHECKING:
    from covercrack.models.model import Model

BATCH = 4096
"""Cases whose curves are held at once."""


def predict_frame(model: "Model", cases: pd.DataFrame | Inputs, limit: float) -> pd.DataFrame:
    """See `Model.predict`."""
    if not isinstance(cases, pd.DataFrame | Mapping):
        raise InputError("cases must be a pandas frame, or a mapping of input names to values.")
    limit, columns = positive_number("limit", limit), model.columns({name: cases[name] for name in cases})
    count = len(columns["cover"])
    results: dict[str, Array] = {}
    for at in range(0, max(count, 1), BATCH):
        batch = read_off(model, {name: column[at : at + BATCH] for name, column in columns.items()}, limit)
        for name, values in batch.items():
            results.setdefault(name, np.empty(count))[at : at + BATCH] = values
    index = cases.index if isinstance(cases, pd.DataFrame) and len(cases) == count else None
    frame = pd.DataFrame({**{name: columns[name].copy() for name in cases}, **results}, index, copy=False)
    frame["warnings"] = _labels(model, columns, results)
    frame.attrs = {"model": model.identity, "warnings": list(model.warnings)}
    return frame


def read_off(model: "Model", columns: Mapping[str, Array], limit: float) -> dict[str, Array]:
    """The numbers of each case, with the ends of their 95 % intervals."""
    bands, current = model.bands(columns), columns["current_density"]
    curves = (bands.central, bands.upper, bands.lower)
    slope = curve.slope(bands.central.penetration_um, bands.central.crack_width_mm, columns["cover"])

    def reaching(width: float) -> Array:
        """If even the upper band stays narrower, the curve's end is the earliest that it can be."""
        central, early, late = (each.penetration_at(width) for each in curves)
        return np.where(current > 0, [central, np.fmin(early, model.max_penetration_um), late], np.nan)

    estimates: dict[str, Any] = {
        "onset_penetration{}_um": reaching(ONSET_WIDTH_MM),
        "slope{}": np.where(current > 0, [slope, bands.slope_lower, bands.slope_upper], np.nan),
        "years_to_limit{}": curve.years_to(reaching(limit), current),
        **_factors(model, columns),
    }
    parts = ("", "_lower", "_upper")
    flat = {key.format(p): v for key, values in estimates.items() for p, v in zip(parts, values, strict=True)}
    return {**flat, "sideways_chance": bands.sideways}


def _factors(model: "Model", columns: Mapping[str, Array]) -> dict[str, list[Array]]:
    current = columns["current_density"]
    fast, factors = current > NATURAL_CURRENT, np.ones((2, 3, len(current)))
    found = model.exponents({name: column[fast] for name, column in columns.items()}, interval=True)
    factors[..., fast] = curve.k_beta(current[fast], exponent_ranges(found))
    return {"k_beta{}": list(factors[0]), "k_beta_service{}": list(factors[1])}


def _labels(model: "Model", columns: Mapping[str, Array], results: Mapping[str, Array]) -> pd.Categorical:
    corroding = columns["current_density"] > 0
    kinds = {
        **{f"{name} outside the trained range": rows for name, rows in model.outside(columns).items()},
        "may split sideways": corroding & (results["sideways_chance"] >= SIDEWAYS_CHANCE),
        "limit not reached within the curve": corroding & np.isnan(results["years_to_limit"]),
        "k_beta depends on the mesh": curve.k_beta_is_unsettled(columns["cover"], columns["current_density"]),
        "no corrosion": ~corroding,
    }
    codes = sum(rows.astype(np.int64) << bit for bit, rows in enumerate(kinds.values()))
    distinct, which = np.unique(codes, return_inverse=True)
    texts = ["; ".join(kind for bit, kind in enumerate(kinds) if code >> bit & 1) for code in distinct]
    return pd.Categorical.from_codes(which, pd.Index(texts))
