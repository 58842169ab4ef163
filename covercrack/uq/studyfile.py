"""The TOML file that describes a study."""

import re
import tomllib
from dataclasses import replace

from covercrack.errors import InputError
from covercrack.files import PathLike
from covercrack.tables.reading import read_bytes
from covercrack.tables.text import decode
from covercrack.uq.study import Study

MAX_BYTES = 1_000_000


def load_study(path: PathLike) -> Study:
    """Read and check a study file."""
    if len(content := read_bytes(path)) > MAX_BYTES:
        raise InputError(f"{path} is larger than 1 MB, so it is not a study file.")
    text, warnings = decode(content, str(path))
    text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")
    try:
        if not (document := tomllib.loads(text)):
            raise InputError("It is empty. Name some inputs under [inputs], or a concrete or exposure class.")
        return replace(Study.from_dict(document), warnings=tuple(warnings))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_quote(text, str(error))}") from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _quote(text: str, error: str) -> str:
    """The line that the error names."""
    place = re.search(r"at line (\d+)", error)
    return " That line reads: " + repr(text.split("\n")[int(place[1]) - 1][:80]) if place else ""
