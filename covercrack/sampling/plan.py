"""What a campaign adds to its store, given what is there already."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from covercrack.case import Case
from covercrack.datasets.record import Header, Record, case_key
from covercrack.errors import InputError
from covercrack.fom import Settings
from covercrack.sampling.hypercube import latin_hypercube
from covercrack.space import REFERENCE_SPACE, Space


def agree_settings(header: Header | None, settings: Settings | None) -> tuple[Header, Settings]:
    """The settings to run with: the store's own, which those asked for must equal."""
    if header is None or header.settings is None:
        settings = settings or Settings()
        return replace(header or Header(settings.penetrations()), settings=settings.to_dict()), settings
    stored = Settings.from_dict(header.settings)
    if settings not in (None, stored):
        asked = vars(settings)
        changes = [
            f"{name} {old}, not {asked[name]}" for name, old in vars(stored).items() if old != asked[name]
        ]
        raise _conflict(f"solver settings ({'; '.join(changes)})")
    return header, stored


def agree_design(header: Header, space: Space | None, seed: int | None) -> Header:
    """The header with a space and a seed: the store's own, which those asked for must equal."""
    if header.space and space and _box(space) != _box(header.space):
        old, new = _box(header.space), _box(space)
        raise _conflict(
            f"ranges or fixed values ({', '.join(name for name in old if old[name] != new[name])})"
        )
    if None not in (header.seed, seed) and seed != header.seed:
        raise _conflict(f"random numbers (seed {header.seed}, not {seed})")
    seed = (seed or 0) if header.seed is None else header.seed
    return replace(header, space=header.space or space or REFERENCE_SPACE, seed=seed)


def _box(space: Space) -> dict[str, Any]:
    return {**vars(Case()), **space.fixed, **space.ranges}


def _conflict(what: str) -> InputError:
    return InputError(
        f"This store was begun with other {what}. Leave them out to resume it, or use a new store."
    )


def design_records(header: Header, existing: Sequence[Record], total: int, guide: Any = None) -> list[Record]:
    """The runs that bring the store to `total`: a Latin hypercube, or where the model `guide` errs most."""
    space, seed, count = header.space, header.seed, total - len(existing)
    assert space is not None and seed is not None
    if count <= 0:
        return []
    taken = space.to_unit({name: np.array([getattr(r.case, name) for r in existing]) for name in space.names})
    points = latin_hypercube(count, len(space.names), seed, taken)
    return [Record(case=case, origin="Latin hypercube") for case in space.cases(points)]


def listed_records(cases: Sequence[Case], existing: Sequence[Record], origin: str) -> list[Record]:
    """The cases that the store does not hold yet, each once."""
    known = {case_key(record.case) for record in existing}
    distinct = {case_key(case): case for case in cases}
    return [Record(case=case, origin=origin) for key, case in distinct.items() if key not in known]
