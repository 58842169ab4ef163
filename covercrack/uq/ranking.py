"""The result of a Sobol study."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from covercrack.curve import Array
from covercrack.files import plain

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("first", "first_margin", "first_surrogate", "total", "total_margin", "total_surrogate")


@dataclass(frozen=True, kw_only=True)
class Indices:
    """One output's indices by factor. Each is NaN if `withheld` gives a reason.

    A `margin` is half the 95 % interval of the sampling error, and `surrogate` is the same for the
    surrogate's own error.
    """

    label: str
    unit: str
    mean: float
    sd: float
    first: Mapping[str, float]
    first_margin: Mapping[str, float]
    first_surrogate: Mapping[str, float]
    total: Mapping[str, float]
    total_margin: Mapping[str, float]
    total_surrogate: Mapping[str, float]
    second: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """`second[a][b]`, for `a` before `b` among the factors."""
    second_margin: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    second_surrogate: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    ranking: tuple[str, ...] = ()
    """The factors by total index, largest first."""
    tied_by_sampling: tuple[tuple[str, str], ...] = ()
    """Neighbours in the ranking that this many samples cannot order."""
    tied_by_surrogate: tuple[tuple[str, str], ...] = ()
    capped_share: float = 0.0
    """The share of the samples that lie past the curve's end, and were read there."""
    withheld: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class AlongCurve:
    """Indices of the width at each penetration, by factor. NaN where few samples have cracked yet."""

    penetration_um: Array
    mean_mm: Array
    sd_mm: Array
    first: Mapping[str, Array]
    first_margin: Mapping[str, Array]
    first_surrogate: Mapping[str, Array]
    total: Mapping[str, Array]
    total_margin: Mapping[str, Array]
    total_surrogate: Mapping[str, Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class SobolResult:
    """What `sobol` found."""

    title: str
    outputs: Mapping[str, Indices]
    along_curve: AlongCurve | None
    inputs: Mapping[str, Mapping[str, Any]]
    factors: Mapping[str, tuple[str, ...]]
    """The inputs that each factor moves."""
    samples: int
    evaluations: int
    seed: int
    outside_share: float
    """The share of the samples outside the trained range."""
    model: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    """What the model is not. Show them with the result."""

    def to_dict(self) -> dict[str, Any]:
        """What `sobol --json` prints."""
        return plain(asdict(self))

    def to_frame(self) -> "pd.DataFrame":
        """One row for each output and factor, then for each pair, then for each point along the curve."""
        import pandas as pd

        rows: list[dict[str, Any]] = []
        for name, found in self.outputs.items():
            for factor in found.ranking or self.factors:
                numbers = {column: getattr(found, column)[factor] for column in COLUMNS}
                rows.append({"output": name, "input": factor, **numbers, "withheld": found.withheld})
        for name, found in self.outputs.items():
            for one, other in ((one, other) for one, row in found.second.items() for other in row):
                pair = {
                    c: getattr(found, c)[one][other] for c in ("second", "second_margin", "second_surrogate")
                }
                rows.append({"output": name, "input": one, "other_input": other, **pair})
        for k, penetration in enumerate(self.along_curve.penetration_um if self.along_curve else ()):
            for factor in self.factors:
                numbers = {column: getattr(self.along_curve, column)[factor][k] for column in COLUMNS}
                rows.append(
                    {"output": "along_curve", "input": factor, **numbers, "penetration_um": penetration}
                )
        return pd.DataFrame(rows)
