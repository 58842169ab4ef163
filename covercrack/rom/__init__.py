"""Training and validation of the surrogate. Needs the `train` extra."""

from covercrack.errors import require_extra

require_extra("train", "sklearn", "torch", "gpytorch", "zarr")

from covercrack.rom.regressor import PODGPRegressor  # noqa: E402
from covercrack.rom.training import train  # noqa: E402
from covercrack.rom.validation import Validation, validate  # noqa: E402

__all__ = ["PODGPRegressor", "Validation", "train", "validate"]
