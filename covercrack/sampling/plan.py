"""What a campaign adds to its store, given what is there already."""

import os
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from covercrack.datasets.mixing import method, shared_own
from covercrack.datasets.record import Header, Record, case_key
from covercrack.errors import InputError
from covercrack.files import PathLike
from covercrack.fom import Settings
from covercrack.fom.process import check_solvable
from covercrack.inputs.case import Case
from covercrack.inputs.own import case_with, check_own, with_own
from covercrack.inputs.space import REFERENCE_SPACE, Space
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.sampling.spacefile import read_space
from covercrack.tables import CASE_COLUMNS
from covercrack.tables.own import read_with_own

MAX_RUNS = 100_000
DEFAULT_SEED = 3
"""Seeds 0 to 2 made the shipped runs, which a user's campaign should add to and not repeat."""

Columns = Mapping[str, str | None] | None


@dataclass(frozen=True)
class Plan:
    """The header that a store is to have, and the pending runs that it is to gain."""

    header: Header
    new: Sequence[Record] = ()
    warnings: Sequence[str] = ()
    columns: Mapping[str, str | None] = field(default_factory=dict)
    """How a table of cases was read."""


def agree_settings(header: Header | None, existing: Sequence[Record], asked: Settings | None) -> Header:
    """The header with solver settings: the store's own, which those asked for must equal."""
    if header and header.settings:
        _check_settings(Settings.from_dict(header.settings), asked)
        return header
    ingested = [Settings.from_dict(record.settings) for record in existing if record.settings]
    settings = asked or max(ingested, key=lambda own: own.max_penetration, default=Settings())
    if ingested and method("", vars(settings)) not in {method("", vars(own)) for own in ingested}:
        _check_settings(ingested[0], settings)
    header = header.reaching(settings.max_penetration) if header else Header(settings.penetrations())
    return replace(header, settings=settings.to_dict())


def _check_settings(stored: Settings, asked: Settings | None) -> None:
    if asked is not None and asked != stored:
        new = vars(asked)
        changes = [f"{name} {old}, not {new[name]}" for name, old in vars(stored).items() if old != new[name]]
        raise _conflict(f"other solver settings ({'; '.join(changes)})")


def plan_design(
    header: Header,
    existing: Sequence[Record],
    total: int | None,
    space: Space | PathLike | None,
    seed: int | None,
    guide: Any,
) -> Plan:
    """The runs that bring the store to `total`: a Latin hypercube, or where the model `guide` errs most."""
    if total is None and (guide is not None or not existing):
        raise InputError("Say how many runs are wanted (--runs N), or list the cases (--cases FILE).")
    if isinstance(guide, str | os.PathLike):
        from covercrack.models import load_model

        guide = load_model(guide)
    box = _agree_space(header, space, REFERENCE_SPACE if guide is None else guide.space)
    if None not in (header.seed, seed) and seed != header.seed:
        raise _conflict(f"seed {header.seed}, not {seed}")
    if (count := (total or 0) - len(existing)) <= 0:
        return Plan(header)
    seed = int(next(choice for choice in (seed, header.seed, DEFAULT_SEED) if choice is not None))
    if existing and (differing := set(box.own) ^ set(shared_own(existing))):
        raise _conflict(f"other own inputs ({', '.join(sorted(differing))})")
    taken = box.to_unit(
        {name: np.array([getattr(r.case, name) for r in existing], dtype=float) for name in box.names}
    )
    if guide is None:
        origin, points = "Latin hypercube", latin_hypercube(count, len(box.names), seed, taken)
    else:
        from covercrack.sampling.guided import guided_points

        origin, points = f"guided design, by {guide.identity}", guided_points(guide, box, taken, count, seed)
    cases = box.cases(points) if "specimen_seed" in box.fixed else map(own_specimen, box.cases(points))
    new = [Record(case=case, origin=origin) for case in cases]
    _check_solvable(new)
    return Plan(replace(header, space=box, seed=seed), new)


def own_specimen(case: Case) -> Case:
    """The case with a seed of its own. That follows from its inputs, so it is the same on every call."""
    if not case.strength_scatter:
        return case
    return replace(case, specimen_seed=zlib.crc32(" ".join(case_key(case)).encode()))


def _agree_space(header: Header, asked: Space | PathLike | None, default: Space) -> Space:
    stored = header.space
    if asked is None and stored:
        return stored
    space = default if asked is None else asked if isinstance(asked, Space) else read_space(asked)
    if not space.ranges:
        raise InputError("No input of the space varies. Give at least one a range.")
    if header.uniform and "strength_scatter" not in space.ranges:
        space = Space(space.ranges, {"strength_scatter": 0.0, **space.fixed}, space.own)
    old, new = (
        {**vars(Case(section=box.section)), **box.fixed, **box.ranges} for box in (stored or space, space)
    )
    if changed := [name for name in old | new if old.get(name) != new.get(name)]:
        raise _conflict(f"other ranges or fixed values ({', '.join(changed)})")
    return stored or space


def _conflict(what: str) -> InputError:
    return InputError(
        f"This store was begun with {what}. Leave that choice out to go on, or use a new store."
    )


def plan_cases(
    header: Header,
    existing: Sequence[Record],
    cases: Any,
    columns: Columns = None,
    own: Sequence[str] = (),
    external: str = "",
) -> Plan:
    """The listed cases that the store does not hold yet, each once.

    A run of another solver stands for its case only if it has the physics `external`, of the campaign's.
    """
    names = check_own(own) or shared_own(existing)
    listed, warnings, read_as = _read_cases(cases, header.uniform, columns, names)
    if not 0 < len(listed) <= MAX_RUNS:
        raise InputError(f"{len(listed):,} cases are listed, but a campaign takes from 1 to {MAX_RUNS:,}.")
    distinct: dict[Any, Record] = {}
    _check_solvable(listed)
    for record in listed:
        distinct.setdefault(case_key(record.case), record)
    if repeats := len(listed) - len(distinct):
        warnings.append(f"{repeats} of the cases repeat others, and are run only once.")
    known = {
        case_key(record.case) for record in existing if not record.is_external or record.physics == external
    }
    return Plan(header, [record for key, record in distinct.items() if key not in known], warnings, read_as)


def _check_solvable(records: Sequence[Record]) -> None:
    for record in records:
        try:
            check_solvable(with_own(record.case, {}))
        except InputError as error:
            raise InputError(f"A case cannot be solved ({record.origin}): {error}") from error


def _read_cases(
    cases: Any, uniform: bool, columns: Columns, own: Sequence[str]
) -> tuple[list[Record], list[str], Mapping[str, str | None]]:
    if isinstance(cases, str | os.PathLike) or hasattr(cases, "iloc"):
        table = read_with_own(cases, CASE_COLUMNS, own, read_as=columns, max_rows=MAX_RUNS)
        listed = []
        values = {name: table.require(name) for name in own}
        for name, column in values.items():
            if np.isnan(column).any():
                raise table.error(int(np.isnan(column).argmax()), name, "there is no value here. Fill it in")
        for row, known in enumerate(table.cases()):
            case = with_own(known, {name: column[row] for name, column in values.items()})
            stated = [name for name, column in table.values.items() if column[row] == column[row]]
            listed.append(Record(case=_completed(case, stated, uniform), origin=table.where(row)))
        return listed, [*table.default_warnings(), *table.blank_warnings()], table.columns
    entries = list(cases)
    if not all(isinstance(entry, Case | Mapping) for entry in entries):
        raise InputError("cases must be a table, a frame, or a list of Case objects or of mappings.")
    checked = [
        _completed(entry, ["specimen_seed"] * bool(entry.specimen_seed), uniform)
        if isinstance(entry, Case)
        else _completed(case_with(entry, own), entry, uniform)
        for entry in entries
    ]
    return (
        [Record(case=case, origin=f"listed, case {number}") for number, case in enumerate(checked, 1)],
        [],
        {},
    )


def _completed(case: Case, stated: Collection[str], uniform: bool) -> Case:
    """A listed case with the store's scatter and a seed of its own, unless it states them."""
    if uniform and "strength_scatter" not in stated and case.strength_scatter == Case.strength_scatter:
        case = replace(case, strength_scatter=0.0)
    return case if "specimen_seed" in stated else own_specimen(case)
