"""A model of a few costly runs, learnt as their difference from a base model of many cheap ones.

Its first inputs are those of the base, in the same order, so the base's emulators take its features too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from covercrack.curve import Array
from covercrack.inputs import ranges
from covercrack.inputs.quantities import Mask
from covercrack.inputs.resolve import Columns
from covercrack.inputs.space import Space
from covercrack.models.curves import Exponents
from covercrack.models.domain import Inputs
from covercrack.models.emulator import Emulator
from covercrack.models.encoding import Encoding
from covercrack.models.model import Model
from covercrack.models.spread import Spread


def base_vectors(base: Model, encoding: Encoding, x: Array) -> Array:
    """The base's curves at the features `x`, in an encoding that may end sooner than its own."""
    return base._encoding.recut(base._emulator.mean(x), encoding.end)


@dataclass(frozen=True, eq=False)
class Difference(Emulator):
    """The base's encoded curves plus what the processes add. Its deviations are theirs alone."""

    base: Model
    encoding: Encoding

    @classmethod
    def of(cls, emulator: Emulator, base: Model, encoding: Encoding) -> "Difference":
        """From the emulator of the difference."""
        own = {field.name: getattr(emulator, field.name) for field in fields(emulator)}
        return cls(**own, base=base, encoding=encoding)

    def offset(self, x: Array) -> Array:
        """What the modes are added to."""
        return self.centre + base_vectors(self.base, self.encoding, x)

    def realisation(self, rng: np.random.Generator) -> Emulator:
        """One draw of the difference, on one draw of the base."""
        drawn = cast(Difference, super().realisation(rng))
        return replace(drawn, base=self.base.realisation(int(rng.integers(2**32))))


@dataclass(frozen=True, eq=False)
class FlooredSpread(Spread):
    """Never narrower than the base's. A few runs may happen to miss the cases that the base gets wrong."""

    base: Model

    def margins(self, features: Array, deviation: Array) -> tuple[Array, Array]:
        """The wider of the two, below and above."""
        least = self.base._spread.margins(features, self.base._emulator.leading_deviation(features))
        below, above = np.maximum(super().margins(features, deviation), least)
        return below, above


class CorrectedModel(Model):
    """Widths are corrected. k_beta and the damage field, which a few runs cannot teach, are the base's."""

    @property
    def base(self) -> Model:
        """The model that is corrected."""
        return cast(Difference, self._emulator).base

    @cached_property
    def _corrected_on(self) -> Space:
        return Space.from_dict(self._record["correction"]["space"])

    def gaps(self, inputs: Inputs) -> dict[str, Mask]:
        """Also the cases that the base knows, but that lie outside the correcting runs."""
        space, columns = self._corrected_on, Columns(self.columns(inputs))
        varied = {name: columns[name] for name in self.space.ranges if name in space.defaults}
        beyond = ranges.outside(space, {"cover": columns["cover"]} | varied, varied)
        unknown = ranges.outside(self.space, columns, ())
        found = self.base.gaps(columns) | super().gaps(columns)
        for name, rows in beyond.items():
            if (rows := rows & ~unknown.get(name, np.False_)).any():
                found[f"The correcting runs have a {name} of {ranges.trained_words(space, name)} only"] = rows
        return found

    def damage(self, inputs: Inputs, penetration_um: ArrayLike) -> dict[str, Array]:
        """The base's."""
        return self.base.damage(Columns(self.columns(inputs)), penetration_um)

    def _exponents(self, columns: Mapping[str, Array], interval: bool) -> Exponents:
        return self.base._exponents(columns, interval)
