"""The model file: plain arrays and one JSON header, in NumPy's .npz. docs/surrogate.md lists them."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from covercrack.curve import FAILURE_MODES
from covercrack.errors import InputError
from covercrack.files import PathLike, replacing, to_json
from covercrack.inputs.case import PARAMETERS
from covercrack.inputs.sections import SECTIONS, section_name
from covercrack.inputs.space import Space
from covercrack.models.corrected import CorrectedModel, Difference, FlooredSpread
from covercrack.models.damage import DamageField
from covercrack.models.emulator import Emulator
from covercrack.models.encoding import Encoding
from covercrack.models.failure import Failure
from covercrack.models.gp import Kernel, Process
from covercrack.models.model import Model
from covercrack.models.spread import Spread

FORMAT, FORMAT_VERSION = "covercrack model", 2
SHIPPED = ("reference", *(f"reference-{section}" for section in SECTIONS))
"""Each is trained on the shipped store of its name. The first is of the paper's uniform prism."""
MAX_BYTES = 200_000_000
"""Unpacked. The largest model that `train` makes is a few megabytes."""

_PARTS = ("curve", "slopes", "spread", "sideways")
_EMULATOR = ("input_centre", "input_scale", "centre", "basis", "leftover", "spectrum")
_PROCESS = ("points", "point_noise", "noise", "noise_slopes", "weights", "amplitudes")
_SPREAD = ("below", "above", "exponent_share", "windows")
_DAMAGE = (
    OSError,
    EOFError,
    zipfile.BadZipFile,
    zlib.error,
    LookupError,
    ValueError,
    TypeError,
    RuntimeError,
)


def save_model(model: Model, path: PathLike) -> None:
    """Write the model whole, or leave an earlier file as it was. Equal models give equal bytes.

    Parameters
    ----------
    model : Model
    path : path
        The file to write, such as mine.npz.

    Examples
    --------
    >>> save_model(load_model(), "copy.npz")
    >>> load_model("copy.npz").identity == load_model().identity
    True
    """
    if any(process.prior for process in model._emulator.processes):
        raise InputError(
            "A realisation cannot be saved. Save the model that it was drawn from, and its seed."
        )
    header = np.frombuffer(to_json(_header(model)).encode(), dtype=np.uint8)
    arrays = {"header": header, **dict(_arrays(model))}
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, array in arrays.items():
            entry = zipfile.ZipInfo(f"{name}.npy")
            entry.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(entry, "w") as file:
                np.lib.format.write_array(file, np.asarray(array), allow_pickle=False)


def _header(model: Model) -> dict[str, Any]:
    header = {
        "format": FORMAT,
        "format_version": _least_version(model),
        "space": model.space.to_dict(),
        "encoding": {entry.name: getattr(model._encoding, entry.name) for entry in fields(Encoding)},
        "record": model._record,
    }
    header |= {"paired": True} if model._paired else {}
    return header | ({"base": _header(model.base)} if isinstance(model, CorrectedModel) else {})


def _least_version(model: Model) -> int:
    """A model that has nothing of a later format is written in the first, which every covercrack reads."""
    space = model.space
    later = (
        model._failure or model._damage or model._paired or space.roomy or isinstance(model, CorrectedModel)
    )
    return 1 if {*space.ranges, *space.fixed} <= PARAMETERS.keys() and not later else 2


def _arrays(model: Model) -> Iterator[tuple[str, Any]]:
    emulators = (model._emulator, model._slopes, model._spread.size, model._sideways)
    parts = dict(zip(_PARTS, emulators, strict=True))
    if failure := model._failure:
        parts |= {"loose": failure.log_loose, "delamination": failure.delamination}
        yield "loose.reach", failure.reach
    for mode, damage in model._damage.items():
        parts[f"damage.{mode}"] = damage.coefficients
        yield f"damage.{mode}.shapes", damage.basis
    for part, emulator in parts.items():
        yield from ((f"{part}.{name}", getattr(emulator, name)) for name in _EMULATOR)
        for number, process in enumerate(emulator.processes):
            yield from ((f"{part}.{number}.{name}", getattr(process, name)) for name in _PROCESS)
            yield from (
                (f"{part}.{number}.{f.name}", getattr(process.kernel, f.name)) for f in fields(Kernel)
            )
    yield from ((f"spread.{name}", getattr(model._spread, name)) for name in _SPREAD)
    if isinstance(model, CorrectedModel):
        yield from ((f"base.{name}", array) for name, array in _arrays(model.base))


def load_model(path: PathLike | None = None, *, section: str = "prism") -> Model:
    """Read a trained surrogate.

    Parameters
    ----------
    path : path, optional
        A file from `covercrack train`, or a shipped model's name, such as "reference".
    section : {"prism", "slab", "corner", "cylinder"}
        Which shipped model to take when there is no `path`.

    Returns
    -------
    Model

    Examples
    --------
    >>> load_model().space.names[:2]
    ['cover', 'bar_diameter']
    """
    if path is None:
        return _shipped(f"reference-{section_name(section)}")
    if isinstance(path, str) and path in SHIPPED:
        return _shipped(path)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A model is named by its file, not by {path!r}.")
    if not Path(path).is_file():
        raise InputError(f"There is no model file at {path}. `covercrack train STORE --out FILE` makes one.")
    try:
        return _assemble(*_read(Path(path)))
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}") from error
    except PermissionError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except (*_DAMAGE, MemoryError) as error:
        raise InputError(f"{path} is damaged, or is not a model from `covercrack train`.") from error


ModelLike = Model | PathLike | None


def as_model(model: ModelLike, section: Any = None) -> Model:
    """A model as it is, or from its file. The default one stands for the shipped model of any `section`,
    which is a word, encoded or not."""
    found = cast(Model, model) if hasattr(model, "space") else load_model(model)
    if section is None or found is not load_model():
        return found
    return load_model(section=list(SECTIONS)[int(section)] if isinstance(section, float) else section)


@cache
def _shipped(name: str) -> Model:
    return load_model(Path(__file__).with_name(f"{name}.npz"))


def _read(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"it unpacks to more than the limit of {MAX_BYTES // 10**6} MB.")
        header = json.loads(np.lib.format.read_array(archive.open("header.npy")).tobytes())
        if header["format"] != FORMAT:
            raise ValueError("foreign format")
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"it has format {header['format_version']}, and this covercrack reads up to "
                f"{FORMAT_VERSION}. Upgrade covercrack."
            )
        names = (name for name in archive.namelist() if name != "header.npy")
        arrays = {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))[()] for name in names
        }
    if not all(np.isfinite(array).all() for array in arrays.values()):
        raise ValueError("a number is not finite")
    return header, arrays


def _assemble(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> Model:
    curves, slopes, size, sideways = (_emulator(part, arrays) for part in _PARTS)
    spread = Spread(size, *(arrays[f"spread.{name}"] for name in _SPREAD))
    space, encoding = Space.from_dict(header["space"]), Encoding(**header["encoding"])
    failure = None
    if "loose.reach" in arrays:
        failure = Failure(
            _emulator("loose", arrays), arrays["loose.reach"], _emulator("delamination", arrays)
        )
    damage = {
        mode: DamageField(arrays[f"damage.{mode}.shapes"], _emulator(f"damage.{mode}", arrays))
        for mode in FAILURE_MODES
        if f"damage.{mode}.shapes" in arrays
    }
    later = failure, damage, header.get("paired", False)
    kind: type[Model] = Model
    if "base" in header:
        inner = {name.removeprefix("base."): x for name, x in arrays.items() if name.startswith("base.")}
        kind, base = CorrectedModel, _assemble(header["base"], inner)
        curves, spread = Difference.of(curves, base, encoding), FlooredSpread(**vars(spread), base=base)
    model = kind(space, encoding, curves, slopes, spread, sideways, header["record"], *later)
    _try_out(model)
    return model


def _try_out(model: Model) -> None:
    """A file whose parts do not fit together fails here, not in the middle of an answer."""
    point = np.zeros((1, len(model.space.names)))
    model._encoding.opened(model._emulator.mean(point))
    model._spread.margins(point, np.ones(1))
    point.reshape(len(model._emulator.input_centre))
    np.hstack([model._slopes.mean(point), model._sideways.mean(point)]).reshape(3)
    if model._failure:
        model._loosening(point)
    for field in model._damage.values():
        field.at(point, np.ones(1))
    missing = {"fingerprint", "runs", "physics", "settings", "warnings"} - set(model._record)
    if missing:
        raise KeyError(missing)


def _emulator(part: str, arrays: Mapping[str, Any]) -> Emulator:
    processes: list[Process] = []
    while f"{(prefix := f'{part}.{len(processes)}')}.weights" in arrays:
        kernel = Kernel(**{entry.name: arrays[f"{prefix}.{entry.name}"] for entry in fields(Kernel)})
        processes.append(Process(kernel, **{name: arrays[f"{prefix}.{name}"] for name in _PROCESS}))
    return Emulator(**{name: arrays[f"{part}.{name}"] for name in _EMULATOR}, processes=tuple(processes))
