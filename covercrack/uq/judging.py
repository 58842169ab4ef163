"""When Sobol indices would mislead: they are then withheld, or come with a warning."""

from collections.abc import Iterator, Mapping, Sequence

from covercrack.uq.caveats import percent
from covercrack.uq.indices import Design, Tally
from covercrack.uq.outputs import OUTPUTS, Output
from covercrack.uq.ranking import Indices

MOST_CAPPED = 0.5
MOST_LEFT_OUT = 0.2
ONE_SAMPLE_SHARE = 0.1
"""Of the variance. Past this, an output's tail is too heavy for its sample."""
WIDE_MARGIN, WIDE_SURROGATE = 0.15, 0.25
LEADERS = 3
"""The surrogate's error ties many lesser inputs. Only ties among this many places get a warning."""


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
            yield from _sample_warnings(name, tallies[name], design)
    yield from _capping_warnings(outputs, end)
    more = f"Raise samples above {design.samples:,}."
    if wide := [name for name, found in outputs.items() if max(found.total_margin.values()) > WIDE_MARGIN]:
        yield f"Too few samples for {', '.join(wide)}: a total index is unsure by over {WIDE_MARGIN}. {more}"
    if pairs := _pairs({name: found.tied_by_sampling for name, found in outputs.items()}):
        yield f"Too few samples to rank {pairs}. {more}"
    yield from _surrogate_warnings(outputs)


def _surrogate_warnings(outputs: Mapping[str, Indices]) -> Iterator[str]:
    rough = [name for name, found in outputs.items() if max(found.total_surrogate.values()) > WIDE_SURROGATE]
    if rough:
        yield (
            f"The surrogate's own error leaves a total index of {', '.join(rough)} unsure by over "
            f"{WIDE_SURROGATE}. Only more finite-element runs can narrow that."
        )
    leading = {
        name: [pair for pair in found.tied_by_surrogate if pair[1] in found.ranking[:LEADERS]]
        for name, found in outputs.items()
    }
    if pairs := _pairs(leading):
        yield f"The surrogate's own error is too large to rank {pairs}."


def _capping_warnings(outputs: Mapping[str, Indices], end: float) -> Iterator[str]:
    shares: dict[str, list[str]] = {}
    for name, found in outputs.items():
        if found.capped_share and not found.withheld:
            shares.setdefault(percent(found.capped_share), []).append(name)
    if shares:
        cases = "; ".join(f"{' and '.join(names)} in {share}" for share, names in shares.items())
        yield (
            f"Not reached within the simulated {end:g} µm: {cases} of the samples. Those count with the "
            "value there, so the indices are those of the capped quantity."
        )


def _sample_warnings(name: str, tally: Tally, design: Design) -> Iterator[str]:
    if left_out := _left_out(tally, design):
        cause = OUTPUTS[name].absent
        yield f"{percent(left_out)} of the base samples give no {name}, and were left out: {cause}."
    if tally.largest_share > max(ONE_SAMPLE_SHARE, 30 / tally.values):
        cause = " (a current near zero gives an endless time)" if OUTPUTS[name].unit == "years" else ""
        yield (
            f"One sample carries {percent(min(tally.largest_share, 1))} of the variance of {name}, so its "
            "indices and their intervals are unreliable. Raise samples, or truncate the input with the "
            f"long tail{cause}."
        )


def _left_out(tally: Tally, design: Design) -> float:
    return 1 - tally.values / (2 * design.samples)


def _pairs(ties: Mapping[str, Sequence[tuple[str, str]]]) -> str:
    """Each pair of factors once, with the outputs in which it is tied."""
    where: dict[tuple[str, ...], list[str]] = {}
    for name, pairs in ties.items():
        for pair in pairs:
            where.setdefault(tuple(sorted(pair)), []).append(name)
    return "; ".join(f"{one} against {other} ({', '.join(names)})" for (one, other), names in where.items())
