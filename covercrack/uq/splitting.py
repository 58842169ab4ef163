"""From tallies to indices by name: their two kinds of error, and the pairs that cannot be ranked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import stats

from covercrack.curve import Array
from covercrack.uq.indices import Variances, margin

NEGLIGIBLE = 0.02
"""Factors whose total index is below this need no order among themselves."""


@dataclass(frozen=True, eq=False)
class Split:
    """One output's variances: on the study's design, and on a small one for each plausible surrogate."""

    main: Variances
    central: Variances
    """The central surrogate on the small design, so that sampling error cancels against `plausible`."""
    plausible: Sequence[Variances]

    def columns(self, factors: Sequence[str], withheld: bool = False) -> dict[str, Any]:
        """First-order and total indices with their margins, each by factor."""
        shares = (self.main * (0.0 if withheld else 1.0)).shares()
        columns = {}
        for order in ("first", "total"):
            index = getattr(shares, order)
            columns[order] = index
            columns[f"{order}_margin"] = margin(getattr(shares, f"{order}_resamples"))
            columns[f"{order}_surrogate"] = np.where(np.isnan(index), np.nan, _spread(self._shifts(order)))
        return {key: dict(zip(factors, column.tolist(), strict=True)) for key, column in columns.items()}

    def pairs(self, factors: Sequence[str]) -> dict[str, Any]:
        """Second-order indices with their margins, each by one factor and then the other."""
        shares = self.main.shares()
        squares = {
            "second": shares.second,
            "second_margin": shares.second_margin,
            "second_surrogate": _spread(self._shifts("second")),
        }
        return {key: _upper(square, factors) for key, square in squares.items()}

    def order(self, factors: Sequence[str]) -> dict[str, Any]:
        """The ranking by total index, and neighbours too close to order, under the larger of the errors."""
        shares, shifts = self.main.shares(), self._shifts("total")
        places = np.argsort(-shares.total, kind="stable").tolist()
        sampling: list[tuple[str, str]] = []
        surrogate: list[tuple[str, str]] = []
        for a, b in pairwise(places):
            gap = shares.total[a] - shares.total[b]
            if shares.total[a] < NEGLIGIBLE:
                break
            by_sampling = margin(shares.total_resamples[:, a] - shares.total_resamples[:, b])
            by_surrogate = _spread(shifts[:, a] - shifts[:, b])
            if gap <= np.hypot(by_sampling, np.nan_to_num(by_surrogate)):
                (surrogate if by_surrogate > by_sampling else sampling).append((factors[a], factors[b]))
        ranking = tuple(factors[place] for place in places)
        return {
            "ranking": ranking,
            "tied_by_sampling": tuple(sampling),
            "tied_by_surrogate": tuple(surrogate),
        }

    def _shifts(self, order: str) -> Array:
        central = getattr(self.central.shares(), order)
        return np.array([getattr(other.shares(), order) - central for other in self.plausible])


def weighted(splits: Sequence[Split], weights: Array) -> Split:
    """One split for many outputs: its index is Σ wₖ Vₖ Sₖ / Σ wₖ Vₖ."""

    def total(parts: Sequence[Variances]) -> Variances:
        terms = [part * weight for part, weight in zip(parts, weights, strict=True)]
        return sum(terms[1:], terms[0])

    plausible = [total(parts) for parts in zip(*(split.plausible for split in splits), strict=True)]
    return Split(total([s.main for s in splits]), total([s.central for s in splits]), plausible)


def _spread(shifts: Array) -> Array:
    """Half the 95 % interval about the central surrogate, from a few draws along the first axis."""
    spread = stats.t.ppf(0.975, len(shifts)) * np.sqrt(np.mean(shifts**2, axis=0))
    return np.minimum(spread, 1.0)  # a share can be no more unsure than that


def _upper(square: Array, factors: Sequence[str]) -> Mapping[str, Mapping[str, float]]:
    return {
        one: dict(zip(factors[k + 1 :], square[k, k + 1 :].tolist(), strict=True))
        for k, one in enumerate(factors[:-1])
    }
