"""Which runs a model is trained on, how far along their curves, and what it must say about them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from covercrack.curve import NATURAL_CURRENT, ONSET_WIDTH_MM, Array, width_at
from covercrack.datasets import Runs
from covercrack.errors import InputError
from covercrack.fom.run import closes_again, splits_sideways
from covercrack.inputs.quantities import positive_number
from covercrack.inputs.space import Range, Space
from covercrack.inputs.terms import NUMBERS
from covercrack.models.domain import features
from covercrack.pattern import Pattern

LEAST_RUNS = 6
MAX_RUNS = 20_000
RUNS_PER_INPUT = 10
"""The usual rule for a Gaussian process. Fewer gets a warning."""
KEPT_SHARE = 0.8
"""By default the curves end where this share of the runs still has data."""
NEAR = 2e-3
"""Runs closer than this share of every range are near-duplicates."""
LEAST_PAIRED_CURRENT = 10.0
"""µA/cm². A slower run differs too little from its natural partner to show k_beta."""
LEAST_LOOSE = 3
"""Runs that must have come loose before a model learns when covers do."""


@dataclass(frozen=True, eq=False)
class Selection:
    """Whole curves on one grid."""

    space: Space
    inputs: Mapping[str, Array]
    penetration_um: Array
    crack_width_mm: Array
    sideways: NDArray[np.bool_]
    groups: NDArray[np.intp]
    """Near-duplicates share a number."""
    notes: tuple[str, ...]
    """For whoever trains."""
    warnings: tuple[str, ...]
    """For whoever uses the model."""
    failure_mode: NDArray[np.str_]
    """By the end of these curves; empty if unknown."""
    loose_um: Array
    """inf where the cover held."""
    patterns: Sequence[Pattern | None]
    partner: NDArray[np.intp]
    """The row of the same random specimen at the natural current, or −1."""

    @property
    def independent(self) -> NDArray[np.bool_]:
        """One run of each specimen, unless that would lose most. A process takes two that agree for a sign
        that there is no scatter."""
        order = np.random.default_rng(0).permutation(len(self.partner))
        specimens = np.where(self.partner[order] >= 0, self.partner[order], order)
        kept = np.isin(np.arange(len(order)), order[np.unique(specimens, return_index=True)[1]])
        return kept | (kept.mean() < 0.5)


def select(runs: Runs, max_penetration: float | None = None) -> Selection:
    """The runs that reach `max_penetration` (µm), cut there. A shorter run is left out, never extended."""
    if len(runs) > MAX_RUNS:
        raise InputError(f"There are {len(runs):,} runs, but a model takes at most {MAX_RUNS:,}.")
    grid, declared, stalled = runs.penetration_um, runs.space, runs.column("stalled")
    loose_at = runs.column("spalling_penetration_um")
    reach = np.where(loose_at > 0, grid[-1], grid[np.isfinite(runs.crack_width_mm).sum(axis=1) - 1])
    usual = float(np.quantile(reach, 1 - KEPT_SHARE, method="lower"))
    end = usual if max_penetration is None else positive_number("max_penetration", max_penetration)
    long_enough = reach >= end * (1 - 1e-9)
    kept = long_enough & ~stalled
    if kept.sum() < LEAST_RUNS:
        remedy = (
            "Lower --max-penetration." if len(runs) >= LEAST_RUNS else "Run more with `covercrack campaign`."
        )
        raise InputError(
            f"Only {kept.sum()} finished runs reach {end:g} µm, but a model needs {LEAST_RUNS}, and "
            f"{RUNS_PER_INPUT} for each input that varies to be of use. {remedy}"
        )
    end = min(end, reach[kept].min())
    inputs = {name: column[kept] for name, column in runs.inputs.items()}
    top, widest = (_cut(grid, widths[kept], end) for widths in (runs.crack_width_mm, runs.widest_crack_mm))
    space, loose = _supported(declared, inputs), loose_at[kept] <= end
    groups = _near_duplicates(features(space, inputs))
    if groups.max() + 1 < LEAST_RUNS:
        raise InputError(
            f"Only {groups.max() + 1} of the runs differ in their inputs, but a model needs {LEAST_RUNS}."
        )
    notes = (
        *runs.warnings,
        *_length_notes(reach, long_enough, end),
        *_specimen_notes(stalled, inputs["strength_scatter"], space),
        *_curve_notes(top, groups),
        *_input_notes(declared, space),
    )
    sideways = (splits_sideways(top, widest) | closes_again(top)) & (runs.section == "prism")
    mode = runs.column("failure_mode")[kept]
    warnings = (
        *_warnings(space, inputs, top, widest),
        *loose_warning(space, loose_at[kept][loose], mode),
    )
    return Selection(
        space,
        inputs,
        np.append(grid[grid < end], end),
        top,
        sideways,
        groups,
        notes,
        warnings,
        failure_mode=np.where(loose | (mode == ""), mode, "crack"),
        loose_um=np.where(loose, loose_at[kept], np.inf),
        patterns=[pattern for pattern, used in zip(runs.patterns, kept, strict=True) if used],
        partner=_partners(inputs, runs.column("specimen_seed")[kept]),
    )


def _partners(inputs: Mapping[str, Array], seeds: NDArray[np.int_]) -> NDArray[np.intp]:
    others = np.column_stack(
        [seeds, *(column for name, column in inputs.items() if name != "current_density")]
    )
    specimen = np.unique(others, axis=0, return_inverse=True)[1]
    natural = (inputs["current_density"] <= NATURAL_CURRENT) & (inputs["strength_scatter"] > 0)
    rows = np.full(len(seeds), -1)
    rows[specimen[natural]] = np.flatnonzero(natural)
    return np.where(inputs["current_density"] >= LEAST_PAIRED_CURRENT, rows[specimen], -1)


def _cut(grid: Array, widths: Array, end: float) -> Array:
    """The curves up to `end`. One that ends sooner, with its cover loose, is continued.

    A neighbouring specimen may hold on for longer, so the model learns the width while the cover holds, and
    learns apart when that ends. At each step, such a curve grows as the median of the open ones still going.
    """
    whole, rising = widths.copy(), np.maximum.accumulate(widths, axis=1)
    for step in np.flatnonzero(np.isnan(widths[:, 1:]).any(axis=0)) + 1:
        going = (rising[:, step - 1] >= ONSET_WIDTH_MM) & np.isfinite(rising[:, step])
        growth = np.median(rising[going, step] / rising[going, step - 1]) if going.sum() >= LEAST_RUNS else 1
        whole[:, step] = np.where(np.isnan(widths[:, step]), growth * whole[:, step - 1], widths[:, step])
    return np.column_stack([whole[:, grid < end], width_at(grid, whole, end)])


def _supported(declared: Space, inputs: Mapping[str, Array]) -> Space:
    """The declared ranges, but for an end that no run comes near, and for inputs that stayed constant."""
    ranges, fixed = {}, dict(declared.fixed)
    for name, span in declared.ranges.items():
        low, high = float(inputs[name].min()), float(inputs[name].max())
        gap = min(3 / len(inputs[name]) + 0.01, 0.2)
        if np.isclose(low, high, rtol=1e-9, atol=0):
            fixed[name] = low
        else:
            ends = (
                span.low if span.to_unit(low) < gap else low,
                span.high if span.to_unit(high) > 1 - gap else high,
            )
            ranges[name] = Range(*ends, span.log)
    fixed.pop("strength_scatter", None)
    if "strength_scatter" not in ranges and (scatter := _usual(inputs["strength_scatter"])):
        fixed["strength_scatter"] = scatter  # a model that does not state it is of uniform concrete
    if not ranges:
        raise InputError("No input varies between these runs, so there is nothing to learn.")
    return Space(ranges, fixed, declared.own, declared.roomy)


def _usual(scatter: Array) -> float:
    """That of most runs, which the model then follows."""
    return float(np.quantile(scatter, 0.5, method="lower"))


def _near_duplicates(x: Array) -> NDArray[np.intp]:
    distinct, which = np.unique(x / np.maximum(np.ptp(x, axis=0), 1e-300), axis=0, return_inverse=True)
    pairs = KDTree(distinct).query_pairs(min(NEAR, 0.1 / len(x)), p=np.inf, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][which]


def _length_notes(reach: Array, kept: NDArray[np.bool_], end: float) -> Iterator[str]:
    if not kept.all():
        yield (
            f"Runs that stop before {end:g} µm are left out ({(~kept).sum()}). With --max-penetration "
            f"{np.floor(100 * reach.min()) / 100:g} all would be used, for a model that ends there."
        )
    if reach.max() > end:
        yield f"The model ends at {end:g} µm, and longer runs are cut there ({(reach > end).sum()})."


def _specimen_notes(stalled: NDArray[np.bool_], scatter: Array, space: Space) -> Iterator[str]:
    if stalled.any():
        yield f"Runs whose damage stalled, and did not localise into cracks, are left out ({stalled.sum()})."
    if "strength_scatter" not in space.ranges and np.ptp(scatter):
        yield (
            f"The model is for a strength_scatter of {_usual(scatter):g}, as in most runs. The others "
            f"({(scatter != _usual(scatter)).sum()}) are taken to be alike, though their slopes may differ."
        )


def loose_warning(space: Space, loose_at: Array, mode: NDArray[np.str_]) -> Iterator[str]:
    """Why a model of these runs cannot say when the cover comes loose, if that matters."""
    remedy = "It gives widths alone: a narrow crack is no sign of a sound cover."
    if 0 < loose_at.size < LEAST_LOOSE:
        yield (
            f"The cover came loose in {loose_at.size} of this model's {len(mode)} runs, the first at "
            f"{loose_at.min():.3g} µm, which is too few to learn from. {remedy}"
        )
    elif "section" in space.fixed and not (mode != "").any():
        yield f"This model's runs do not record when the cover comes loose. {remedy}"


def _curve_notes(top: Array, groups: NDArray[np.intp]) -> Iterator[str]:
    if repeats := len(groups) - groups.max() - 1:
        yield (
            f"Some runs are near-duplicates of others ({repeats}). They inform the noise, and are held out "
            "together in cross-validation."
        )
    if closed := (top.max(axis=1) < ONSET_WIDTH_MM).sum():
        yield f"Runs that never open a crack count as opening just past the end ({closed})."
    if narrowing := closes_again(top).sum():
        yield f"Where a crack narrows again, the model learns the widest that it has been ({narrowing})."


def _input_notes(declared: Space, used: Space) -> Iterator[str]:
    for name, span in declared.ranges.items():
        show = NUMBERS[name].show
        if name not in used.ranges:
            yield f"{name} is constant at {show(used.fixed[name])}; the model answers for that value only."
        elif (narrowed := used.ranges[name]) != span:
            yield f"The runs cover {name} only from {narrowed.low:g} to {show(narrowed.high)}."


def _warnings(space: Space, inputs: Mapping[str, Array], top: Array, widest: Array) -> Iterator[str]:
    wanted = max(RUNS_PER_INPUT * len(space.ranges), 2 * RUNS_PER_INPUT)
    if len(top) < wanted:
        yield (
            f"This model was trained on only {len(top)} runs, where {wanted} would be a start: its answers, "
            "and their intervals, are rough."
        )
    for name in space.ranges:
        others = len(top) - np.unique(inputs[name], return_counts=True)[1].max()
        if others < RUNS_PER_INPUT <= len(top) / 2:
            yield f"{name} varies in only {others} of this model's runs, so its effect is poorly known."
    if not np.ptp(top, axis=0).any():
        yield "Every run that this model was trained on has the same curve, so no input changes its answer."
    if np.isnan(widest[:, -1]).mean() > 0.5:
        yield "Most of this model's runs do not record side cracks, so it cannot warn of a sideways split."
