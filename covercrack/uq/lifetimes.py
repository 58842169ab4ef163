"""What a Monte Carlo sample of ages at failure shows, with exact 95 % intervals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from covercrack.curve import Array, optional
from covercrack.design.estimate import Estimate

RESOLVED_COUNT = 10
"""A probability that rests on fewer samples than this is given only as a bound."""
_TAIL = 0.025


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Each member's earliest and latest possible age at failure, each sorted.

    They differ for a member whose curve ends before the limit: it fails at some time after that.
    """

    early: Array
    late: Array

    def chances(self, years: Array) -> dict[str, Any]:
        """The probability of failure by each age, and the index −Φ⁻¹(p), with Clopper–Pearson intervals.

        The estimate is NaN where it rests on too few samples, or where undecided members could move
        it by more than sampling does. Otherwise those count as failed.
        """
        n = len(self.early)
        sure, possible = (np.searchsorted(ages, years, side="right") for ages in (self.late, self.early))
        lower = np.where(sure > 0, stats.beta.ppf(_TAIL, np.maximum(sure, 1), n - sure + 1), 0.0)
        upper = np.where(possible < n, stats.beta.isf(_TAIL, possible + 1, np.maximum(n - possible, 1)), 1.0)
        resolved = (sure >= RESOLVED_COUNT) & (possible - sure <= _slack(sure))
        probability = np.where(resolved, possible / n, np.nan)
        return {
            "probability": probability,
            "probability_lower": lower,
            "probability_upper": upper,
            "index": np.where(n - possible >= RESOLVED_COUNT, stats.norm.isf(probability), np.nan),
            "index_lower": stats.norm.isf(upper),
            "index_upper": stats.norm.isf(lower),
            "undecided": (possible - sure) / n,
        }

    def quantile(self, probability: float) -> Estimate:
        """The age by which this share has failed. The interval is that of order statistics."""
        n = len(self.early)
        first, last = stats.binom.ppf([_TAIL, 1 - _TAIL], n, probability).astype(int).tolist()
        lower = self.early[first - 1] if first > 0 else 0.0
        upper = self.late[last] if last < n else np.inf
        age = self.early[min(int(n * probability), n - 1)]
        known = np.isfinite(age) and np.isfinite(self.chances(np.array([age]))["index"][0])
        enough = n * min(probability, 1 - probability) >= RESOLVED_COUNT
        return Estimate(float(age) if known and enough else None, optional(lower), optional(upper))


def _slack(failures: Any) -> Array:
    """How many undecided members an estimate can bear: its standard error, or 2 % of it."""
    return np.maximum(np.sqrt(failures), 0.02 * failures)
