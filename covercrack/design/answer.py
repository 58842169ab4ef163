"""The answer for one member."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from covercrack.case import MAIN_INPUTS, PARAMETERS, Case
from covercrack.curve import Array, Curve
from covercrack.design.assessment import Assessment
from covercrack.design.cautions import Caution, note_rows
from covercrack.design.estimate import Results
from covercrack.design.members import Members, UsedInput
from covercrack.models import Model

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Answer(Results):
    """A predicted curve with its 95 % band, and what is read from it.

    Each key of `results` is an attribute too, such as `k_beta`, `years_to_limit` or
    `years_to_limit_lower`. What does not exist, or lies past the simulated curve, is None.
    """

    case: Case
    inputs: Mapping[str, UsedInput]
    """The inputs worth showing, each marked as given, derived or default."""
    concrete: str | None
    exposure: str | None
    curve: Curve
    crack_width_lower_mm: Array
    crack_width_upper_mm: Array
    results: Mapping[str, float | None]
    verdict: str | None
    """At the age asked about: `met`, `not met`, `too close to call`, or `unknown` past the curve's end."""
    outside_range: tuple[str, ...]
    """The inputs that the model was not trained on. If there are any, the intervals do not hold."""
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    """What the model is not. Show them with the answer."""
    model: str

    @property
    def penetration_um(self) -> Array:
        """Loss of radius at each point of the curve."""
        return self.curve.penetration_um

    @property
    def years(self) -> Array:
        """Time since corrosion started, at each point."""
        return self.curve.years if self.case.current_density else np.zeros(1)

    @property
    def crack_width_mm(self) -> Array:
        """The central prediction at each point."""
        return self.curve.crack_width_mm

    def __repr__(self) -> str:
        shown = ("verdict", "years_to_limit", "onset_penetration_um", "slope", "k_beta", "warnings")
        return f"Answer({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def to_dict(self) -> dict[str, Any]:
        """What `predict --json` prints, in JSON's types."""
        lists = {name: column.tolist() for name, column in self._columns().items()}
        return {
            "case": dict(vars(self.case)),
            "inputs": describe_inputs(self.inputs),
            "concrete": self.concrete,
            "exposure": self.exposure,
            "verdict": self.verdict,
            **self.results,
            **lists,
            "outside_range": list(self.outside_range),
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "model": self.model,
        }

    def to_frame(self) -> "pd.DataFrame":
        """The curve and its band, one row a point."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def _columns(self) -> dict[str, Array]:
        names = ("penetration_um", "years", "crack_width_mm", "crack_width_lower_mm", "crack_width_upper_mm")
        return {name: getattr(self, name) for name in names}


def shown_inputs(members: Members, row: int, model: Model) -> dict[str, UsedInput]:
    """The main inputs, those the model varies or fixes, any other that was given, and the terms."""
    usual = {*MAIN_INPUTS, *model.space.ranges, *model.space.fixed}
    names = [name for name in PARAMETERS if name in usual or members.has(name, row)]
    terms = ("compressive_strength", "years", "initiation_years", "limit")
    names += [name for name in terms if not np.isnan(members.values[name][row])]
    return {name: members.used(name, row) for name in names}


def describe_inputs(inputs: Mapping[str, UsedInput]) -> dict[str, dict[str, Any]]:
    """Used inputs in JSON's types."""
    return {
        name: {"value": used.value, "unit": used.unit, "origin": used.origin, "formula": used.formula or None}
        for name, used in inputs.items()
    }


def answers(found: Assessment, kinds: Sequence[Caution]) -> Iterator[Answer]:
    """One answer for each member, with those of `kinds` of warning that concern it."""
    members, model, verdicts = found.members, found.model, found.verdict.tolist()
    table = np.column_stack(list(found.results.values()))
    numbers = np.where(np.isfinite(table), table, None)  # type: ignore[call-overload]
    concerns = note_rows(members)
    for row in range(len(members)):
        case, concrete, exposure = members.case(row), members.concrete(row), members.exposure(row)
        penetration, central, lower, upper = _band(found, row)
        yield Answer(
            case=case,
            inputs=shown_inputs(members, row, model),
            concrete=concrete.name if concrete else None,
            exposure=exposure.name if exposure else None,
            curve=Curve(penetration, central, case.cover, case.current_density),
            crack_width_lower_mm=lower,
            crack_width_upper_mm=upper,
            results=dict(zip(found.results, numbers[row].tolist(), strict=True)),
            verdict=verdicts[row] or None,
            warnings=(*(kind.explain(row) for kind in kinds if kind.rows[row]), *model.warnings),
            notes=tuple(note for note, rows in concerns.items() if rows[row]),
            outside_range=tuple(name for name, rows in found.outside.items() if rows[row]),
            model=model.identity,
        )


def _band(found: Assessment, row: int) -> list[Array]:
    """Penetration, and the central, lower and upper widths on it. Without corrosion it is one point."""
    if found.current[row] == 0:
        return [np.zeros(1)] * 4
    curves = (found.bands.central, found.bands.lower, found.bands.upper)
    central, *edges = (c.penetration_um[row] for c in curves)
    # Each edge of the band opens at a penetration of its own, which the central curve's points would miss.
    openings = (
        x[: np.argmax(c.crack_width_mm[row] > 0) + 1][-2:] for x, c in zip(edges, curves[1:], strict=True)
    )
    grid = np.unique(np.concatenate([central, *openings]))
    return [grid, *(np.interp(grid, c.penetration_um[row], c.crack_width_mm[row]) for c in curves)]
