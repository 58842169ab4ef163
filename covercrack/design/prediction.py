"""`covercrack.predict`: one member, or a table of them."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

from covercrack.case import Case
from covercrack.design.answer import Answer, answers
from covercrack.design.assessment import Assessment, ModelLike, as_model
from covercrack.design.cautions import cautions
from covercrack.design.members import resolve
from covercrack.design.terms import encode_all
from covercrack.files import PathLike

if TYPE_CHECKING:
    import pandas as pd


@overload
def predict(
    cases: Case | Mapping[str, Any] | None = None, /, *, model: ModelLike = None, **terms: Any
) -> Answer: ...
@overload
def predict(
    cases: "pd.DataFrame | PathLike", /, *, model: ModelLike = None, keep_going: bool = False, **terms: Any
) -> "pd.DataFrame": ...
def predict(cases: Any = None, /, *, model: ModelLike = None, keep_going: bool = False, **terms: Any) -> Any:
    """Predict the crack of one member, as an `Answer`, or of a table of them, as a frame.

    `terms` are the inputs of `Case`, and these; what is given overrides what is derived, and None is unsaid:

    - `concrete` ("C30/37"), or `compressive_strength`, `cube_strength` or `mean_compressive_strength` (MPa)
    - `exposure` ("XC4"), or `corrosion_rate` (µm a year)
    - `years`, the age to check; `initiation_years`, the age at which corrosion starts; `limit` (mm)

    `cases` is one member (a `Case` or a dict), or a table (a frame, or the path of a CSV or Excel file) whose
    blanks `terms` fill. A table comes back with the results as further columns, and with its warnings in
    `frame.attrs`. A bad row raises `InputError`; with `keep_going` it gets its cause in the column `error`.
    """
    surrogate = as_model(model)
    if cases is None or isinstance(cases, Case | Mapping):
        given = encode_all(cases.to_dict() if isinstance(cases, Case) else cases or {}) | encode_all(terms)
        found = Assessment(resolve(given, surrogate.defaults).checked(), surrogate)
        return next(answers(found, cautions(found)))
    from covercrack.design.batch import Batch
    from covercrack.design.schedule import read_schedule

    schedule = read_schedule(cases, encode_all(terms), surrogate, keep_going=keep_going)
    for sentence in schedule.table.warnings:
        warnings.warn(sentence, stacklevel=2)
    return Batch(schedule, surrogate).frame(cases)
