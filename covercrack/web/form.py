"""The loaded model, as the API describes it and as the page's form needs it."""

from dataclasses import asdict
from typing import Any

from covercrack.case import MAIN_INPUTS, PARAMETERS
from covercrack.curve import NATURAL_CURRENT, UM_PER_YEAR
from covercrack.design.classes import CONCRETE_CLASSES, EXPOSURE_CLASSES
from covercrack.design.terms import NUMBERS
from covercrack.models import Model
from covercrack.space import Range
from covercrack.uq.sensitivity import SAMPLES
from covercrack.version import __version__
from covercrack.web.guard import MAX_SAMPLES, MAX_UPLOAD_BYTES

SLOWEST_CURRENT = 0.05
"""µA/cm², just under the mildest exposure class."""

_CONCRETE, _EXPOSURE, _YEARS = CONCRETE_CLASSES["C30/37"], EXPOSURE_CLASSES["XC3"], 10
_QUESTION = {"years": Range(0, 100), "initiation_years": Range(0, 100), "limit": Range(0.05, 1)}
_LABELS = {"years": "Age", "initiation_years": "Corrosion starts at", "limit": "Crack limit"}
_GROUPS = {
    "Section": ("cover", "bar_diameter", "section_width", "section_height"),
    "Concrete": (*_CONCRETE.properties, "poisson_ratio", "porosity"),
    "Corrosion": ("current_density", "rust_modulus", "rust_poisson_ratio"),
    "Check": tuple(_QUESTION),
}


def describe(model: Model) -> dict[str, Any]:
    """What `GET /api/model` gives."""
    ranges, defaults = model.space.ranges, model.defaults
    return {
        "model": model.identity,
        "max_penetration_um": model.max_penetration_um,
        "ranges": [
            {"name": name, "unit": PARAMETERS[name].unit, **asdict(span), "default": defaults[name]}
            for name, span in ranges.items()
        ],
        "fixed": {name: defaults[name] for name in PARAMETERS if name not in ranges},
        "warnings": model.warnings,
    }


def form(model: Model) -> dict[str, Any]:
    """The description, with the sliders, the classes, a first case and the server's limits."""
    sliders = _sliders(model)
    shown = [name for name in PARAMETERS if name in MAIN_INPUTS or name in model.space.fixed]
    return describe(model) | {
        "fields": [_field(name, span) for name, span in sliders.items()],
        "held": [
            f"{name.replace('_', ' ')} {PARAMETERS[name].show(model.defaults[name])}"
            for name in shown
            if name not in sliders
        ],
        "classes": _classes(sliders),
        "start": _start(model),
        "um_per_year": UM_PER_YEAR,
        "samples": {"usual": SAMPLES, "most": MAX_SAMPLES},
        "max_upload_bytes": MAX_UPLOAD_BYTES,
        "version": __version__,
    }


def _sliders(model: Model) -> dict[str, Range]:
    """The trained ranges; but a model that knows the natural current knows every slower one too."""
    spans, fixed = dict(model.space.ranges), model.defaults["current_density"]
    current = spans.get("current_density", Range(fixed, fixed))
    if current.low <= NATURAL_CURRENT:
        spans["current_density"] = Range(SLOWEST_CURRENT, max(current.high, NATURAL_CURRENT), log=True)
    return {name: spans[name] for name in PARAMETERS if name in spans} | _QUESTION


def _field(name: str, span: Range) -> dict[str, Any]:
    return {
        "name": name,
        "label": _LABELS.get(name, name.replace("_", " ").capitalize()),
        "unit": NUMBERS[name].unit,
        "meaning": NUMBERS[name].meaning,
        "group": next((group for group, names in _GROUPS.items() if name in names), "Other constants"),
        **asdict(span),
    }


def _classes(sliders: dict[str, Range]) -> list[dict[str, Any]]:
    """A class is offered only if the model can follow some input that it sets."""
    concrete = {"name": "concrete", "label": "Concrete class", "group": "Concrete"}
    exposure = {"name": "exposure", "label": "Exposure class", "group": "Corrosion"}
    offers: list[dict[str, Any]] = [
        concrete | {"sets": list(_CONCRETE.properties), "options": {name: name for name in CONCRETE_CLASSES}},
        exposure
        | {
            "sets": ["current_density"],
            "options": {name: f"{name}: {each.meaning}" for name, each in EXPOSURE_CLASSES.items()},
        },
    ]
    return [offer for offer in offers if sliders.keys() & offer["sets"]]


def _start(model: Model) -> dict[str, Any]:
    """An ordinary member, moved where it must be to lie within the model's ranges."""
    middles = {name: float(f"{span.from_unit(0.5):.3g}") for name, span in model.space.ranges.items()}
    outside = model.outside(model.defaults)
    start: dict[str, Any] = {name: middles[name] for name in middles if name in outside}
    exposure = {"current_density": _EXPOSURE.current_density}
    for key, name, inputs in (
        ("concrete", _CONCRETE.name, _CONCRETE.properties),
        ("exposure", _EXPOSURE.name, exposure),
    ):
        if not inputs.keys() & {*model.outside(inputs), *start}:
            start[key] = name
    return start | ({"years": _YEARS} if "exposure" in start else {})
