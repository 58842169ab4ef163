"""A study: which inputs scatter and how, and what to ask of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from covercrack.case import PARAMETERS, Parameter, finite_number, positive_number
from covercrack.curve import LIMIT_WIDTH_MM
from covercrack.design.axes import STRENGTHS
from covercrack.design.classes import concrete_class, exposure_class
from covercrack.design.terms import TERMS
from covercrack.errors import InputError, suggestion
from covercrack.uq.distributions import Distribution, read_input

INPUTS = PARAMETERS | {name: TERMS[name] for name in (*STRENGTHS, "corrosion_rate", "initiation_years")}
"""What a study can fix or scatter: the model's inputs, and what engineers give in their place."""

_RIVALS = (("current_density", "corrosion_rate"), ("concrete", *STRENGTHS))


@dataclass(frozen=True, kw_only=True)
class Study:
    """Make one with `Study.from_dict` or `load_study`, which check it. The fields are a study file's keys."""

    title: str = ""
    inputs: Mapping[str, float | Distribution] = field(default_factory=dict)
    together: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Named groups of inputs that move as one factor, each at the same quantile."""
    concrete: str | None = None
    exposure: str | None = None
    vary_others: bool = False
    """Whether inputs that the study does not name take the model's trained ranges, not their defaults."""
    limit: float | None = None
    years: float | None = None
    penetration: float | None = None
    outputs: tuple[str, ...] = ()
    second_order: bool = False
    target_index: float = 1.5
    samples: int | None = None
    seed: int = 0
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """From reading the file; no key of it."""

    @property
    def limit_mm(self) -> float:
        """The limit on the crack width: as given, or the exposure class's, or the usual one."""
        return self.limit or (exposure_class(self.exposure).limit if self.exposure else LIMIT_WIDTH_MM)

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "Study":
        """A study from what a study file holds. Inputs may stand under `inputs` or beside the other keys."""
        settings, inputs = _split(given)
        for rivals in _RIVALS:
            if len(both := [name for name in rivals if name in settings or name in inputs]) > 1:
                raise InputError(f"The study gives both {both[0]} and {both[1]}. Keep one.")
        checked = {key: _READERS[key](key, value) for key, value in settings.items()}
        return cls(inputs={name: read_input(INPUTS[name], spec) for name, spec in inputs.items()}, **checked)

    def to_dict(self) -> dict[str, Any]:
        """The inverse of `from_dict`."""
        inputs = {n: spec if isinstance(spec, float) else spec.to_dict() for n, spec in self.inputs.items()}
        return {key: getattr(self, key) for key in _READERS} | {"inputs": inputs}

    def changed(self, changes: Mapping[str, Any]) -> "Study":
        """This study with some keys or inputs replaced. None changes nothing."""
        old, new = ({**settings, **inputs} for settings, inputs in (_split(self.to_dict()), _split(changes)))
        displaced = {name for rivals in _RIVALS if set(rivals) & set(new) for name in rivals}
        kept = {key: value for key, value in old.items() if key not in displaced}
        return replace(Study.from_dict(kept | new), warnings=self.warnings)


def as_study(study: Study | Mapping[str, Any] | None, changes: Mapping[str, Any]) -> Study:
    """What the functions of this package take as a study, with their keywords laid over it."""
    base = study if isinstance(study, Study) else Study.from_dict({} if study is None else study)
    return base.changed(changes)


def _split(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings and the inputs."""
    if not isinstance(given, Mapping):
        raise InputError(f"A study is a table of keys, not {given!r}. Read a file with load_study.")
    settings = {key: value for key, value in given.items() if value is not None}
    inputs = {k: v for k, v in _table("inputs", settings.pop("inputs", {})).items() if v is not None}
    for name in inputs:
        if name in _READERS:
            raise InputError(f"{name} is not an input. Move it above [inputs].")
        if name not in INPUTS:
            raise InputError(f"'{name}' is not an input. {suggestion(str(name), INPUTS)}")
        if name in settings:
            raise InputError(f"{name} is given twice. Keep the one under [inputs].")
    for key in list(settings):
        if key in INPUTS:
            inputs[key] = settings.pop(key)
        elif key not in _READERS:
            known = ["inputs", *_READERS, *INPUTS]
            raise InputError(f"'{key}' is not a key of a study. {suggestion(str(key), known)}")
    return settings, inputs


def _table(key: str, value: object) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table, written [{key}], not {value!r}.")
    return value


def _names(key: str, value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not (isinstance(names, list | tuple) and all(isinstance(name, str) for name in names)):
        raise InputError(f"{key} must be a list of names, not {value!r}.")
    return tuple(dict.fromkeys(names))


def _groups(key: str, value: object) -> dict[str, tuple[str, ...]]:
    groups = {str(name): _names(f"{key}.{name}", members) for name, members in _table(key, value).items()}
    members = [member for group in groups.values() for member in group]
    for member in members:
        if member not in INPUTS:
            raise InputError(f"'{member}', under [{key}], is not an input. {suggestion(member, INPUTS)}")
        if members.count(member) > 1:
            raise InputError(f"{member} is in two groups under [{key}]. Keep it in one.")
    for name, group in groups.items():
        if name in INPUTS and name not in group:
            raise InputError(f"The group '{name}' has the name of an input outside it. Rename it.")
    return groups


def _switch(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _whole(key: str, value: Any) -> int:
    exact = isinstance(value, Integral) and not isinstance(value, bool)
    number = value if exact else finite_number(key, value)
    if number < 0 or number != int(number):
        raise InputError(f"{key} is {value}, but must be a whole number, 0 or more.")
    return int(number)


_READERS: dict[str, Callable[[str, Any], Any]] = {
    "title": lambda _, value: str(value),
    "together": _groups,
    "concrete": lambda _, value: concrete_class(value).name,
    "exposure": lambda _, value: exposure_class(value).name,
    "vary_others": _switch,
    "limit": lambda _, value: TERMS["limit"].check(value),
    "years": lambda key, value: TERMS[key].check(positive_number(key, value)),
    "penetration": positive_number,
    "outputs": _names,
    "second_order": _switch,
    "target_index": lambda key, value: Parameter(key, 1.5, "", -5, 5, "reliability index").check(value),
    "samples": _whole,
    "seed": _whole,
}
