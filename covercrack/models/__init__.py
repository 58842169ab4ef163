"""A trained surrogate: its file, inference in NumPy alone, and the one that ships."""

from covercrack.models.curves import Bands, Curves, Exponents
from covercrack.models.file import load_model, save_model
from covercrack.models.model import Model

__all__ = ["Bands", "Curves", "Exponents", "Model", "load_model", "save_model"]
