"""What every study must say about its samples: how many leave the ground that the model knows."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from covercrack.case import PARAMETERS
from covercrack.curve import Array
from covercrack.design.cautions import CHLORIDES
from covercrack.design.classes import exposure_class
from covercrack.models import Model
from covercrack.uq.population import Population
from covercrack.uq.study import Study

SIDEWAYS_SAMPLES = 1000
SIDEWAYS_SHARE = 0.05


def percent(share: float) -> str:
    """A share in words, never rounded to all or to none."""
    if 0.995 <= share < 1:
        return "over 99 %"
    return f"{np.format_float_positional(100 * share, 2, unique=False, fractional=False, trim='-')} %"


class Coverage:
    """Counts the samples that lie outside a model's trained range, as they go by."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._seen = self._outside = 0
        self._counts: Counter[str] = Counter()

    def see(self, columns: Mapping[str, Array]) -> None:
        """Count one batch."""
        masks = self._model.outside(model_inputs(columns))
        self._seen += len(columns["cover"])
        self._outside += int(np.any(list(masks.values()), axis=0).sum())
        self._counts.update({name: int(mask.sum()) for name, mask in masks.items()})

    @property
    def share(self) -> float:
        """The share of the samples with any input outside."""
        return self._outside / self._seen

    def warnings(self) -> list[str]:
        """One sentence that names each input, its share and its range."""
        if not self._outside:
            return []
        parts = [
            f"{name} {percent(count / self._seen)} (trained {self._trained(name)})"
            for name, count in self._counts.most_common()
        ]
        return [
            f"{percent(self.share).capitalize()} of the samples lie outside the trained range, where the "
            f"surrogate is not validated: {'; '.join(parts)}. Keep those inputs within it (low and high "
            "truncate a distribution), or train a model on a wider campaign."
        ]

    def _trained(self, name: str) -> str:
        show, span = PARAMETERS[name].show, self._model.space.ranges.get(name)
        return f"on {span.low:g} to {show(span.high)}" if span else f"at {show(self._model.defaults[name])}"


def model_inputs(columns: Mapping[str, Array]) -> dict[str, Array]:
    """`columns` without those that only a study knows."""
    return {name: columns[name] for name in PARAMETERS}


def standing_warnings(study: Study, population: Population, model: Model) -> list[str]:
    """The file's, the model's, the population's, chlorides, and sections that may split sideways."""
    warnings = [*study.warnings, *model.warnings, *population.warnings]
    if study.exposure and exposure_class(study.exposure).chloride:
        warnings.append(CHLORIDES)
    points = np.random.default_rng(study.seed).random((SIDEWAYS_SAMPLES, len(population.factors)))
    columns = model_inputs(population.columns(points))
    sideways = float(np.mean(model.bands(columns).sideways * (columns["current_density"] > 0)))
    if sideways >= SIDEWAYS_SHARE:
        warnings.append(
            f"About {100 * sideways:.0f} % of the samples may split sideways. The widths are those of the "
            "face above the bar, and then understate the damage."
        )
    return warnings
