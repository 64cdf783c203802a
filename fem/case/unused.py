"""Finds the keys that a case gives, but that have no effect in that case, so that a run can name them.

The condition under which each key has no effect is listed in `fem.case.conditions`.
"""

from collections.abc import Iterator
from typing import NamedTuple

from fem.case.case import Case
from fem.case.conditions import CONDITIONS
from fem.case.features import Features
from fem.case.table import Table


class UnusedKey(NamedTuple):
    """A key that was given, but has no effect."""

    key: str  # the key's path in the case file
    reason: str  # the end of the sentence "This key has no effect, since ..."
    warn: bool  # whether the user gets a warning, rather than a note


def tables_in(value: object, path: str = "") -> Iterator[tuple[str, Table]]:
    """Yield the key path and the table, for every table that the user gave at any depth inside `value`."""
    if isinstance(value, Table):
        yield path, value
        for name in type(value).model_fields:
            if name in value.model_fields_set:
                yield from tables_in(getattr(value, name), f"{path}.{name}".lstrip("."))
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from tables_in(item, f"{path}.{name}")
    elif isinstance(value, tuple):
        for number, item in enumerate(value, 1):
            yield from tables_in(item, f"{path}[{number}]")


def unused_keys(case: Case) -> list[UnusedKey]:
    """Return the keys of a case that have no effect on its run. A material that nothing uses counts as one key."""
    features = Features(case)
    unused_materials = [f"materials.{name}" for name, soil in case.materials.items() if not features.is_used(soil)]
    unused: dict[str, UnusedKey] = {}
    for path, table in tables_in(case):
        if path in unused_materials:
            unused[path] = UnusedKey(path, "no layer and no fill is made of it", warn=False)
            continue
        for condition in CONDITIONS:
            for name in condition.keys_without_effect(table, features):
                key = f"{path}.{name}".lstrip(".")
                # A value such as dilation = 0 asks for no effect, so it needs no warning. A datum of 0 is a real level.
                asks_for_nothing = getattr(table, name) == 0 and name != "datum"
                unused.setdefault(key, UnusedKey(key, condition.reason, condition.warn and not asks_for_nothing))
    return list(unused.values())


def unused_notes(case: Case) -> list[str]:
    """Return one note for each reason why keys have no effect. Keys that get a warning are left out."""
    keys_by_reason: dict[str, list[str]] = {}
    for unused in unused_keys(case):
        if not unused.warn:
            keys_by_reason.setdefault(unused.reason, []).append(unused.key)
    return [f"{', '.join(keys)}: no effect, since {reason}." for reason, keys in keys_by_reason.items()]
