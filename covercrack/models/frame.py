"""A model's answers for many cases, as a pandas frame."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from covercrack import curve
from covercrack.case import positive_number
from covercrack.curve import ONSET_WIDTH_MM, Array
from covercrack.errors import InputError
from covercrack.models.curves import SIDEWAYS_CHANCE
from covercrack.models.domain import Inputs
from covercrack.models.estimates import k_beta_ranges, penetration_range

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
        batch = _read_off(model, {name: column[at : at + BATCH] for name, column in columns.items()}, limit)
        for name, values in batch.items():
            results.setdefault(name, np.empty(count))[at : at + BATCH] = values
    index = cases.index if isinstance(cases, pd.DataFrame) and len(cases) == count else None
    frame = pd.DataFrame({**{name: columns[name].copy() for name in cases}, **results}, index, copy=False)
    frame["warnings"] = _labels(model, columns, results)
    frame.attrs = {"model": model.identity, "warnings": list(model.warnings)}
    return frame


def _read_off(model: "Model", columns: Mapping[str, Array], limit: float) -> dict[str, Array]:
    """The numbers of each case, with the ends of their 95 % intervals."""
    bands, current = model.bands(columns), columns["current_density"]
    published, service = k_beta_ranges(model, columns, current)
    slope = curve.slope(bands.central.penetration_um, bands.central.crack_width_mm, columns["cover"])

    def reaching(width: float) -> Array:
        return np.where(current > 0, penetration_range(bands, width, model.max_penetration_um), np.nan)

    estimates: dict[str, Any] = {
        "onset_penetration{}_um": reaching(ONSET_WIDTH_MM),
        "slope{}": np.where(current > 0, [slope, bands.slope_lower, bands.slope_upper], np.nan),
        "years_to_limit{}": curve.years_to(reaching(limit), current),
        "k_beta{}": published,
        "k_beta_service{}": service,
    }
    parts = ("", "_lower", "_upper")
    flat = {key.format(p): v for key, values in estimates.items() for p, v in zip(parts, values, strict=True)}
    return {**flat, "sideways_chance": bands.sideways}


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
