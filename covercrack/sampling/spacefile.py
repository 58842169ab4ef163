"""The TOML file that describes a campaign's space."""

import tomllib
from collections.abc import Mapping
from typing import Any

from covercrack.case import PARAMETERS, check_names
from covercrack.errors import InputError, suggestion
from covercrack.files import PathLike
from covercrack.space import Range, Space
from covercrack.tables.reading import read_bytes
from covercrack.tables.text import decode

_SECTIONS = ("ranges", "fixed")
_KEYS = ("low", "high", "scale")
_SCALES = ("linear", "log")


def read_space(path: PathLike) -> Space:
    """Read a space. Inputs that it does not name keep their defaults.

    [ranges]
    cover = [20, 50]
    current_density = { low = 1, high = 500, scale = "log" }
    [fixed]
    porosity = 0.2
    """
    text, _ = decode(read_bytes(path), str(path))
    try:
        return _space(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _space(document: Mapping[str, Any]) -> Space:
    entries: dict[str, Any] = {}
    for key, value in document.items():
        if key not in _SECTIONS and key not in PARAMETERS:
            raise InputError(
                f"'{key}' is not a section or an input. {suggestion(key, [*_SECTIONS, *PARAMETERS])}"
            )
        if key in _SECTIONS and not isinstance(value, dict):
            raise InputError(f"{key} must be a section, written [{key}].")
        for name, entry in (value if key in _SECTIONS else {key: value}).items():
            check_names([name])
            if name in entries:
                raise InputError(f"{name} is given twice. Keep one.")
            varies = key == "ranges" or (key != "fixed" and isinstance(entry, list | dict))
            entries[name] = _range(name, entry) if varies else PARAMETERS[name].check(entry)
    ranges = {name: entry for name, entry in entries.items() if isinstance(entry, Range)}
    if not ranges:
        raise InputError("No input varies. Give a range, such as cover = [20, 50], under [ranges].")
    return Space(ranges, {name: entry for name, entry in entries.items() if name not in ranges})


def _range(name: str, entry: Any) -> Range:
    if isinstance(entry, list) and len(entry) in (2, 3):
        entry = dict(zip(_KEYS, entry, strict=False))
    for key in entry if isinstance(entry, dict) else ():
        if key not in _KEYS:
            raise InputError(f"'{key}' is no part of the range of {name}. {suggestion(key, _KEYS)}")
    if not (isinstance(entry, dict) and "low" in entry and "high" in entry):
        raise InputError(
            f'The range of {name} must be [low, high] or {{ low = …, high = …, scale = "log" }}.'
        )
    if (scale := entry.get("scale", "linear")) not in _SCALES:
        raise InputError(f"'{scale}' is not a scale for {name}. {suggestion(str(scale), _SCALES)}")
    check = PARAMETERS[name].check
    return Range(check(entry["low"]), check(entry["high"]), scale == "log")
