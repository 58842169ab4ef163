"""Training and validation of the surrogate. Needs the `train` extra."""

from covercrack.errors import require_extra

require_extra("train", "sklearn", "torch", "gpytorch")

from covercrack.rom.regressor import PODGPRegressor  # noqa: E402

__all__ = ["PODGPRegressor"]
