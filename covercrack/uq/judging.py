"""When Sobol indices would mislead: they are then withheld, or come with a warning."""

from collections.abc import Iterator, Mapping

from covercrack.uq.caveats import percent
from covercrack.uq.indices import Design, Tally
from covercrack.uq.outputs import OUTPUTS, Output
from covercrack.uq.ranking import Indices

MOST_CAPPED = 0.5
MOST_LEFT_OUT = 0.2
ONE_SAMPLE_SHARE = 0.1
"""Of the variance. Past this, an output's tail is too heavy for its sample."""
WIDE_MARGIN = 0.15


def reason_to_withhold(output: Output, tally: Tally, design: Design, capped: float) -> str | None:
    """Why this output gets no indices, if it does not."""
    if (left_out := _left_out(tally, design)) > MOST_LEFT_OUT:
        return f"{percent(left_out)} of the base samples give no value ({output.absent})"
    if capped > MOST_CAPPED:
        return f"it lies past the end of the simulated curve in {percent(capped)} of the samples"
    if tally.variances.whole == 0:
        return f"it is {f'{tally.mean:.4g} {output.unit}'.rstrip()} in every sample"
    return None


def index_warnings(
    outputs: Mapping[str, Indices], tallies: Mapping[str, Tally], design: Design, end: float
) -> Iterator[str]:
    """What a reader of these indices must know. `end` is the curve's, in µm."""
    for name, found in outputs.items():
        if found.withheld:
            yield f"{name} has no indices: {found.withheld}."
        elif name in OUTPUTS:
            yield from _sample_warnings(name, found, tallies[name], design, end)
    more = f"Raise samples above {design.samples:,}."
    if wide := [name for name, found in outputs.items() if max(found.total_margin.values()) > WIDE_MARGIN]:
        yield f"Too few samples for {', '.join(wide)}: a total index is unsure by over {WIDE_MARGIN}. {more}"
    if pairs := _pairs(outputs, "tied_by_sampling"):
        yield f"Too few samples to rank {pairs}. {more}"
    if pairs := _pairs(outputs, "tied_by_surrogate"):
        yield f"The surrogate's own error is too large to rank {pairs}."


def _sample_warnings(name: str, found: Indices, tally: Tally, design: Design, end: float) -> Iterator[str]:
    if found.capped_share:
        cause = "is not reached within" if not name.startswith("width") else "lies past"
        yield (
            f"In {percent(found.capped_share)} of the samples, {name} {cause} the simulated {end:g} µm. They "
            "count with the value there, so the indices are those of the capped quantity."
        )
    if left_out := _left_out(tally, design):
        cause = OUTPUTS[name].absent
        yield f"{percent(left_out)} of the base samples give no {name}, and were left out: {cause}."
    if tally.largest_share > max(ONE_SAMPLE_SHARE, 30 / tally.values):
        yield (
            f"One sample carries {percent(min(tally.largest_share, 1))} of the variance of {name}, so its "
            "indices and their intervals are unreliable. Truncate the input with the long tail (a current "
            "near zero gives an endless time), or raise samples."
        )


def _left_out(tally: Tally, design: Design) -> float:
    return 1 - tally.values / (2 * design.samples)


def _pairs(outputs: Mapping[str, Indices], kind: str) -> str:
    """Each pair of factors once, with the outputs in which it is tied."""
    where: dict[tuple[str, ...], list[str]] = {}
    for name, found in outputs.items():
        for pair in getattr(found, kind):
            where.setdefault(tuple(sorted(pair)), []).append(name)
    return "; ".join(f"{one} against {other} ({', '.join(names)})" for (one, other), names in where.items())
