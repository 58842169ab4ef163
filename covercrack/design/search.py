"""The values of one input that keep the crack under the limit for a given age."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from covercrack.curve import Array
from covercrack.design.answer import describe_inputs, shown_inputs
from covercrack.design.assessment import Assessment, ModelLike, as_model
from covercrack.design.axes import STRENGTHS, chart_span, ignored, span_of, spans, synonyms, varied
from covercrack.design.cautions import K_BETA_UNSETTLED, input_cautions, notes, sideways_caution
from covercrack.design.classes import CONCRETE_CLASSES, concrete_properties
from covercrack.design.estimate import figure, flatten
from covercrack.design.members import Mask, UsedInput, resolve
from covercrack.design.terms import NUMBERS, encode_all
from covercrack.errors import InputError
from covercrack.files import plain
from covercrack.models.curves import SIDEWAYS_CHANCE
from covercrack.space import Range

if TYPE_CHECKING:
    import pandas as pd

SAMPLES = 401
"""Values tried across the span. A passing range narrower than their spacing can be missed."""
CHART_SAMPLES = 61
LESS_COVER = (
    "This is no reason to reduce the cover: less cover shortens the time until corrosion starts, which the "
    "model leaves out. Keep at least the cover that the code requires."
)
WEAKER_CONCRETE = (
    "This is no reason to choose a weaker concrete: it is more permeable, so corrosion starts sooner, which "
    "the model leaves out. Keep at least the class that the code requires."
)
ADVICE = {"cover": LESS_COVER, **dict.fromkeys((*STRENGTHS, "tensile_strength"), WEAKER_CONCRETE)}
"""What must be said beside an answer that varies one of these inputs."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """The age at the limit along the solved input (last axis), and perhaps along a second one."""

    values: Array
    ages: tuple[Array, ...]
    """The value, the ends of its interval, and the bound where the curve ends first."""
    passes: Mask


@dataclass(frozen=True, eq=False)
class Chart:
    """The sweep, with a row for each value of a second input."""

    against: str
    span: Range
    sweep: Sweep
    inputs: Mapping[str, UsedInput]
    """Those that stay the same over the whole chart."""
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """Every range of one input that passes. There may be none, or several."""

    solve_for: str
    searched: Range
    cautious: bool
    ranges: tuple[tuple[float, float], ...]
    undecided: bool
    """Whether some values could not be judged, because the simulated curve ends too early."""
    classes: tuple[str, ...] | None
    """The concrete classes that pass, if a strength was solved for."""
    inputs: Mapping[str, UsedInput] = field(repr=False)
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = field(repr=False)
    model: str
    _sweep: Sweep = field(repr=False)
    _chart: Chart | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `design --json` prints."""
        return plain(
            {
                "solve_for": self.solve_for,
                "unit": NUMBERS[self.solve_for].unit,
                "searched": (self.searched.low, self.searched.high),
                "age_years": self.inputs["years"].value,
                "limit_mm": self.inputs["limit"].value,
                **{name: getattr(self, name) for name in ("cautious", "ranges", "undecided", "classes")},
                "inputs": describe_inputs(self.inputs),
                **{name: getattr(self, name) for name in ("warnings", "notes", "model")},
            }
        )

    def to_frame(self) -> "pd.DataFrame":
        """The age at the limit for each value tried, and whether it passes."""
        import pandas as pd

        ages = flatten("age_at_limit", *self._sweep.ages)
        return pd.DataFrame({self.solve_for: self._sweep.values, **ages, "passes": self._sweep.passes})


def solve(
    solve_for: str,
    *,
    cautious: bool = False,
    between: Sequence[float] | None = None,
    against: str | None = None,
    model: ModelLike = None,
    **terms: Any,
) -> Design:
    """Find every range of `solve_for` over which the crack stays under `limit` until the age `years`.

    `terms` are those of `predict`. With `cautious`, the upper end of the 95 % interval must pass, not just
    the central prediction. `between` replaces the trained range; `against` adds an input to the chart.
    """
    name = "compressive_strength" if solve_for == "concrete" else solve_for
    surrogate, given = as_model(model), encode_all(terms)
    known = spans(surrogate, given.get("years"))
    if "years" not in given:
        raise InputError("Give years: the age until which the crack must stay under the limit.")
    span = span_of(name, known, between)

    def assess(**values: ArrayLike) -> Assessment:
        return Assessment(resolve(varied(given, **values), surrogate.defaults).checked(), surrogate)

    found = assess(**{name: span.from_unit(np.linspace(0, 1, SAMPLES))})
    sweep = _sweep(found, name, cautious, SAMPLES)
    ranges = passing_ranges(lambda values: _passes(assess(**{name: values}), cautious), sweep.values)
    return Design(
        solve_for=name,
        searched=span,
        cautious=cautious,
        ranges=ranges,
        undecided=bool(_undecided(found, cautious).any()),
        classes=_classes(assess, span, cautious) if name == "compressive_strength" else None,
        inputs=_fixed_inputs(found),
        warnings=(*ignored(name, given, "it is being solved for"), *_warnings(found, name, sweep, cautious)),
        notes=((ADVICE[name],) if name in ADVICE else ()) + notes(found.members, but=K_BETA_UNSETTLED),
        model=surrogate.identity,
        _sweep=sweep,
        _chart=_chart(assess, (name, span), (against, chart_span(against, known)), cautious)
        if against
        else None,
    )


def passing_ranges(passes: Callable[[Array], Mask], values: Array) -> tuple[tuple[float, float], ...]:
    """Each run of `values` that passes, with its ends bisected towards the failing neighbours."""
    steps = np.diff(passes(values).astype(int), prepend=0, append=0)
    first, last = np.flatnonzero(steps == 1), np.flatnonzero(steps == -1) - 1
    good = values[np.concatenate([first, last])]
    bad = values[np.clip(np.concatenate([first - 1, last + 1]), 0, len(values) - 1)]
    for _ in range(16 if first.size else 0):
        middle = (good + bad) / 2
        passed = passes(middle)
        good, bad = np.where(passed, middle, good), np.where(passed, bad, middle)
    return tuple(zip(good[: first.size].tolist(), good[first.size :].tolist(), strict=True))


def _penetration_at_limit(found: Assessment, cautious: bool) -> Array:
    band = found.bands.upper if cautious else found.bands.central
    return band.penetration_at(found.members.values["limit"])


def _passes(found: Assessment, cautious: bool) -> Mask:
    """An age past the curve's end never passes, since nothing shows that it would."""
    return ~found.beyond & ~(found.members.penetration > _penetration_at_limit(found, cautious))


def _undecided(found: Assessment, cautious: bool) -> Mask:
    return found.beyond & np.isnan(_penetration_at_limit(found, cautious))


def _sweep(found: Assessment, name: str, cautious: bool, shape: int | tuple[int, int]) -> Sweep:
    values = found.members.values
    ages = (part + values["initiation_years"] for part in found.years_to(values["limit"]))
    passes = _passes(found, cautious).reshape(shape)
    return Sweep(values[name][: passes.shape[-1]], tuple(age.reshape(shape) for age in ages), passes)


def _chart(
    assess: Callable[..., Assessment], across: tuple[str, Range], up: tuple[str, Range], cautious: bool
) -> Chart:
    if up[0] in synonyms(across[0]):
        raise InputError(f"{up[0]} is the quantity being solved for. Chart it against another input.")
    shares = np.meshgrid(*[np.linspace(0, 1, CHART_SAMPLES)] * 2)
    columns = {name: span.from_unit(s.ravel()) for (name, span), s in zip((across, up), shares, strict=True)}
    found = assess(**columns)
    sweep = _sweep(found, across[0], cautious, (CHART_SAMPLES, CHART_SAMPLES))
    kinds = (kind for kind in (*input_cautions(found), sideways_caution(found)) if kind.rows.any())
    warnings = [f"Over {np.ceil(100 * kind.rows.mean()):.0f} % of the chart: {kind.label}." for kind in kinds]
    return Chart(*up, sweep, _fixed_inputs(found), (*warnings, *found.model.warnings))


def _classes(assess: Callable[..., Assessment], span: Range, cautious: bool) -> tuple[str, ...]:
    classes = list(CONCRETE_CLASSES.values())
    passes = _passes(assess(compressive_strength=[c.strength for c in classes]), cautious)
    searched = (c for c, passed in zip(classes, passes, strict=True) if passed)
    return tuple(c.name for c in searched if span.low <= c.strength <= span.high)


def _fixed_inputs(found: Assessment) -> dict[str, UsedInput]:
    """The inputs that stay the same along the search."""
    inputs = shown_inputs(found.members, 0, found.model)
    return {other: used for other, used in inputs.items() if not np.ptp(found.members.values[other])}


def _warnings(found: Assessment, name: str, sweep: Sweep, cautious: bool) -> Iterator[str]:
    def where(rows: Mask) -> str:
        low, high = sweep.values[rows][[0, -1]]
        return f"For {name} between {figure(low)} and {figure(high)} {NUMBERS[name].unit}".rstrip()

    for caution in input_cautions(found):
        if caution.rows.any():
            sentence = caution.explain(int(caution.rows.argmax()))
            yield sentence if caution.rows.all() else f"{where(caution.rows)}, in part or whole: {sentence}"
    undecided = _undecided(found, cautious)
    if undecided.any():
        yield (
            f"{where(undecided)}, the simulated {found.model.max_penetration_um:g} µm can end before both "
            "the age and the limit. Such values cannot be judged, and are not counted as passing."
        )
    sideways = sweep.passes & (found.bands.sideways >= SIDEWAYS_CHANCE) & (found.members.penetration > 0)
    if sideways.any():
        yield f"{where(sideways)}, the section may split sideways, so it may pass on top and fail at a side."
    if name in STRENGTHS and (fixed := [n for n in concrete_properties(30) if found.members.has(n, 0)]):
        yield f"What was given does not follow the strength: {', '.join(fixed)}."
    yield from found.model.warnings
