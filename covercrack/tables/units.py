"""Units as people type them, and as a wrong code page leaves them."""

import re
import unicodedata
from functools import lru_cache

from covercrack.curve import UM_PER_YEAR

_DAY = 1 / 365.25
_RATE = 1 / UM_PER_YEAR
# fmt: off
_QUANTITIES: list[dict[str, float]] = [
    {"mm": 1, "µm micron microns": 1e-3, "nm": 1e-6, "cm": 10, "m": 1e3, "in inch inches": 25.4},
    {
        "MPa N/mm² MN/m²": 1, "GPa kN/mm²": 1e3, "kPa kN/m²": 1e-3, "Pa N/m²": 1e-6,
        "psi": 6.894757e-3, "ksi": 6.894757,
    },
    {"N/m J/m²": 1, "N/mm kN/m kJ/m²": 1e3},
    {
        "µA/cm²": 1, "mA/cm²": 1e3, "A/cm²": 1e6, "mA/m²": 0.1, "A/m² µA/mm²": 100,
        "µm/year µm/yr µm/y µm/a": _RATE, "mm/year mm/yr mm/y mm/a": 1e3 * _RATE,
    },
    {
        "years year yr yrs y a": 1, "months month": 1 / 12, "weeks week wk": 7 * _DAY, "days day d": _DAY,
        "hours hour hrs hr h": _DAY / 24, "minutes min": _DAY / 1440, "seconds sec s": _DAY / 86400,
    },
    {"m²/s": 1, "cm²/s": 1e-4, "mm²/s": 1e-6},
    {"mol/m³ mmol/l": 1, "mol/l": 1e3},
    {"- 1 fraction": 1, "% percent pct wt%": 0.01},
]
# fmt: on
_MANGLED = {
    "Âµ": "µ",
    "Î¼": "µ",
    "Â²": "²",
    "Â³": "³",
    "¬µ": "µ",
    "¬≤": "²",
    "ï¿½": "?",
    "ƒÊ": "µ",
    "¦Ì": "µ",
}


def _key(unit: str) -> str:
    for mangled, sign in _MANGLED.items():
        unit = unit.replace(mangled, sign)
    text = unicodedata.normalize("NFKC", unit).lower().replace("−", "-").strip("()[] ")
    text = re.sub(r"(?<=[a-z])\^?-1|(?<![a-z])per(?![a-z])|[\s/_^*·⋅.()-]", "", text)
    # Of the signs that a code page can lose, only µ begins a unit and only ² ends one.
    text = re.sub(r"^[^ ->@-~]+", "u", text)
    return re.sub(r"[^ ->@-~]+$", "2", text)


_SIZES = [
    {_key(unit): size for units, size in quantity.items() for unit in units.split()}
    for quantity in _QUANTITIES
]


@lru_cache(maxsize=4096)
def factor(unit: str, target: str) -> float | None:
    """What turns a number in `unit` into one in `target`; None if nothing does."""
    given, wanted = _key(unit), _key(target)
    if given == wanted:
        return 1.0
    for sizes in _SIZES:
        if given in sizes and wanted in sizes:
            return sizes[given] / sizes[wanted]
    return None


def choices(target: str) -> str:
    """The units that convert to `target`, for a message."""
    for quantity, sizes in zip(_QUANTITIES, _SIZES, strict=True):
        if _key(target) in sizes:
            return ", ".join(units.split()[0] for units in quantity)
    return target
