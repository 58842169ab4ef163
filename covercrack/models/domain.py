"""The inputs of a trained model: checked, compared with the trained range, and turned into features."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercrack.case import PARAMETERS, Case, check_names, least_section
from covercrack.curve import NATURAL_CURRENT, SWEEP_CURRENTS, Array
from covercrack.errors import InputError
from covercrack.space import Space

Inputs = Mapping[str, Any]
"""Numbers, or one-dimensional arrays of one length, by the name of the input."""

_SLACK = 1e-9
_LOW, _HIGH = np.array([(parameter.low, parameter.high) for parameter in PARAMETERS.values()]).T


def checked_columns(inputs: Inputs, defaults: Mapping[str, float]) -> dict[str, Array]:
    """Every input as an array of one length, with defaults filled in. An impossible case is refused."""
    check_names(inputs)
    given = [_numbers(name, inputs[name]) for name in inputs]
    lengths = {len(column) for column in given if column.ndim}
    if len(lengths - {1}) > 1:
        raise InputError(f"The inputs have different lengths: {', '.join(map(str, sorted(lengths)))}.")
    count = next(iter(lengths - {1}), 1)
    columns: dict[str, Any] = {**defaults, **dict(zip(inputs, given, strict=True))}
    if count == 1:  # one table is several times as fast as a check for each input
        columns |= {name: column.item() for name, column in zip(inputs, given, strict=True)}
        table = np.array([columns[name] for name in PARAMETERS])
        full = dict(zip(PARAMETERS, table[:, None], strict=True))
        possible = ((table >= _LOW) & (table <= _HIGH)).all(keepdims=True)
    else:
        full = {name: np.broadcast_to(columns[name], count) for name in PARAMETERS}
        possible = np.ones(count, dtype=bool)
        for name in inputs:
            possible &= (columns[name] >= PARAMETERS[name].low) & (columns[name] <= PARAMETERS[name].high)
    for name, needed in least_section(columns["cover"], columns["bar_diameter"]).items():
        possible &= columns[name] >= needed
    if not possible.all():
        row = int(possible.argmin())
        _refuse_impossible(full, row, where=f"Case {row + 1}: " if count > 1 else "")
    return full


def _numbers(name: str, values: Any) -> Array:
    try:
        column = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers only.") from None
    if column.ndim > 1:
        raise InputError(f"{name} must be a number or a flat list of them.")
    return column


def _refuse_impossible(columns: Mapping[str, Array], row: int, where: str) -> None:
    try:
        Case(**{name: column[row] for name, column in columns.items()})
    except InputError as error:
        raise InputError(f"{where}{error}") from None


def effective(name: str, value: Any) -> Any:
    """The value that the physics feels: below the natural current, only the clock changes."""
    return np.maximum(value, NATURAL_CURRENT) if name == "current_density" else value


def features(space: Space, columns: Inputs) -> Array:
    """(n, inputs that vary): logarithms where the range allows, as the physics is made of power laws."""
    axes = []
    for name, span in space.ranges.items():
        values, low = effective(name, columns[name]), effective(name, span.low)
        axes.append(np.log(np.maximum(values, 1e-3 * low)) if low > 0 else values)
    return np.array(axes).T


def sweep_features(space: Space, columns: Inputs) -> Array:
    """(n, 6, inputs that vary): the features of each case at the currents that k_beta is fitted to."""
    swept = np.repeat(features(space, columns)[:, None], len(SWEEP_CURRENTS), axis=1)
    swept[:, :, space.names.index("current_density")] = np.log(SWEEP_CURRENTS)
    return swept


def spans_sweep(space: Space) -> bool:
    """Whether k_beta's six currents were trained on. A user's sample may stop a little short of the ends."""
    span = space.ranges.get("current_density")
    return span is not None and span.low <= 1.5 * SWEEP_CURRENTS[0] and span.high >= SWEEP_CURRENTS[-1] / 1.5


def another_face_is_nearer(columns: Inputs) -> NDArray[np.bool_]:
    """Where a side or the bottom has less concrete over the bar than the top has."""
    cover, diameter = columns["cover"], columns["bar_diameter"]
    return cover > np.minimum(
        (columns["section_width"] - diameter) / 2, columns["section_height"] - cover - diameter
    )


def outside(space: Space, defaults: Mapping[str, float], columns: Inputs) -> dict[str, NDArray[np.bool_]]:
    """For each input that some case takes outside what was trained on, which cases do."""
    masks = {}
    for name, column in columns.items():
        span = space.ranges.get(name)
        low, high = (span.low, span.high) if span else (defaults[name], defaults[name])
        if name == "current_density":
            column, low, high = (effective(name, value) for value in (column, low, high))
        low, high = low - _SLACK * abs(low), high + _SLACK * abs(high)
        if len(column) != 1 or not low <= column[0] <= high:
            mask = (column < low) | (column > high)
            if mask.any():
                masks[name] = mask
    return masks


def range_warning(space: Space, defaults: Mapping[str, float], name: str, value: float) -> str:
    """What it means that `name` has this value, outside what was trained on, and what to do."""
    show, span = PARAMETERS[name].show, space.ranges.get(name)
    if span:
        fact = (
            f"outside the trained range of {span.low:g} to {show(span.high)}: the answer is an "
            "extrapolation, and may be wrong by more than its interval"
        )
    else:
        fact = f"but the model was trained at {show(defaults[name])} only, and answers for that value"
    return (
        f"{name} is {show(value)}, {fact}. Run `covercrack simulate` for this case, or cover it with "
        "`covercrack campaign --space` and retrain with `covercrack train`."
    )
