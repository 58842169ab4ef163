"""The result of a reliability study."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from covercrack.curve import Array
from covercrack.files import plain

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True, eq=False, kw_only=True)
class ReliabilityResult:
    """What `reliability` found. `lower` and `upper` are the ends of a 95 % interval of the sampling error.

    An estimate is NaN or None where the samples give only a bound: read the interval then.
    """

    title: str
    limit_mm: float
    target_index: float
    years_to_target: float | None
    """The age at which the reliability index falls to its target."""
    years_to_target_lower: float | None
    years_to_target_upper: float | None
    years: Array
    """Ages. Every array below has one entry for each."""
    probability: Array
    probability_lower: Array
    probability_upper: Array
    index: Array
    index_lower: Array
    index_upper: Array
    undecided: Array
    """The share of the samples that have passed the simulated curve's end below the limit."""
    width_percentiles_mm: Mapping[int, Array]
    width_percentiles_at_least_mm: Mapping[int, Array]
    """Lower bounds, which stand in where members have passed the curve's end."""
    inputs: Mapping[str, Mapping[str, Any]]
    samples: int
    seed: int
    outside_share: float
    """The share of the samples outside the trained range."""
    model: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    """What the model is not. Show them with the result."""

    def to_dict(self) -> dict[str, Any]:
        """What `reliability --json` prints."""
        return plain(asdict(self))

    def to_frame(self) -> "pd.DataFrame":
        """One row an age."""
        import pandas as pd

        columns = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        columns |= {f"width_p{p}_mm": width for p, width in self.width_percentiles_mm.items()}
        columns |= {f"width_p{p}_at_least_mm": w for p, w in self.width_percentiles_at_least_mm.items()}
        return pd.DataFrame(columns).replace([-np.inf, np.inf], np.nan)
