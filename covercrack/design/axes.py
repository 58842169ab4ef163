"""The span over which a search or a chart varies one input."""

from collections.abc import Mapping, Sequence

from numpy.typing import ArrayLike

from covercrack.curve import NATURAL_CURRENT, UM_PER_YEAR
from covercrack.design.classes import concrete_properties
from covercrack.design.terms import NUMBERS
from covercrack.errors import InputError, suggestion
from covercrack.models import Model
from covercrack.space import Range

SLOWEST_CURRENT = 0.001
"""µA/cm²: a hundredth of what counts as passive."""
IN_SERVICE = Range(0.05, 10, log=True)
"""µA/cm²: a little more than the exposure classes' mean rates span."""
RATES = {"current_density": 1.0, "corrosion_rate": UM_PER_YEAR}
STRENGTHS = {
    "compressive_strength": Range(12, 70),
    "cube_strength": Range(15, 85),
    "mean_compressive_strength": Range(20, 78),
}
"""C12/15 to C70/85, whose properties lie within the reference runs."""


def spans(model: Model, years: float | None = None) -> dict[str, Range]:
    """Each input that the model can answer for more than one value of, with its usual span."""
    ranges = dict(model.space.ranges)
    fixed = model.defaults["current_density"]
    trained = ranges.pop("current_density", Range(fixed, fixed))
    low = SLOWEST_CURRENT if trained.low <= NATURAL_CURRENT else trained.low
    high = max(trained.high, NATURAL_CURRENT)
    if low < high:
        ranges |= {name: Range(low * scale, high * scale, log=True) for name, scale in RATES.items()}
    if ranges.keys() & concrete_properties(30).keys():
        ranges |= STRENGTHS
    return ranges | ({"initiation_years": Range(0, years)} if years else {})


def span_of(name: str, known: Mapping[str, Range], between: Sequence[float] | None = None) -> Range:
    """The span of `name`: its usual one, or the two ends in `between`."""
    if name in NUMBERS and name not in known:
        raise InputError(f"{name} cannot be varied with this model. Choose from: {', '.join(known)}.")
    if name not in known:
        raise InputError(f"'{name}' is not an input. {suggestion(str(name), known)}")
    if between is None:
        return known[name]
    if isinstance(between, str) or not hasattr(between, "__len__") or len(between) != 2:
        raise InputError(f"between is {between!r}, but must be two numbers: the ends of the search.")
    low, high = (NUMBERS[name].check(end) for end in between)
    if low >= high:
        raise InputError(f"The search runs from {low:g} to {high:g}: give the lower end first.")
    return Range(low, high, log=known[name].log and low > 0)


def chart_span(name: str, known: Mapping[str, Range]) -> Range:
    """The span of a chart's second input. A rate keeps to those of structures, if the model has them."""
    span = span_of(name, known)
    if name not in RATES or span.low >= IN_SERVICE.high * RATES[name]:
        return span
    low, high = IN_SERVICE.low * RATES[name], IN_SERVICE.high * RATES[name]
    return Range(max(span.low, low), min(span.high, high), log=True)


def synonyms(name: str) -> set[str]:
    """The names that state the same quantity as `name`, itself included."""
    return next((set(group) for group in (RATES, STRENGTHS) if name in group), {name})


def varied(given: Mapping[str, ArrayLike], **values: ArrayLike) -> dict[str, ArrayLike]:
    """`given` with some inputs replaced, under whichever name they were stated."""
    replaced = {synonym for name in values for synonym in synonyms(name)}
    return {name: value for name, value in given.items() if name not in replaced} | values


def ignored(name: str, given: Mapping[str, float], why: str) -> list[str]:
    """A warning if this quantity, which the question has no use for, was given."""
    return [
        f"{other} = {NUMBERS[other].show(given[other])} is not used: {why}."
        for other in sorted(synonyms(name) & given.keys())
    ]
