"""The inputs of a case as text, for the report's table of inputs.

Only the keys that the user gave are listed. Values are in standard units (kN, m, kPa and s), with long times in days.
"""

from collections.abc import Iterator

from pydantic import BaseModel

from fem.case import Case
from fem.case.reference import unit_of
from fem.case.units import DAY

KeyTexts = list[tuple[str, str]]  # the name of each key, and its value as text


def _value_text(value: object) -> str:
    """Return a value much as a case file writes it: a table in braces, and a list in brackets."""
    if isinstance(value, BaseModel):
        return "{ " + ", ".join(f"{name} = {text}" for name, text in _given_keys(value)) + " }"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_value_text, value)) + "]"
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_value_text(item)}" for name, item in value.items())
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value)


def _text_with_unit(value: object, unit: str) -> str:
    """Return a value followed by its unit. A time, or a list of times, that reaches one day is given in days."""
    if isinstance(value, int):  # a count, such as that of the lifts; quantities are floats
        return str(value)
    items = value if isinstance(value, tuple) else (value,)
    are_seconds = unit == "s" and all(isinstance(item, float | int) for item in items)
    if are_seconds and max(items, default=0) >= DAY:
        return ", ".join(f"{seconds / DAY:.6g}" for seconds in items) + " days"
    return f"{_value_text(value)} {unit}".strip()


def _given_keys(table: BaseModel) -> KeyTexts:
    """Return the keys that the user gave in one table of a case, with their values."""
    keys = []
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        if name in table.model_fields_set and value is not None:
            keys.append((field.alias or name, _text_with_unit(value, unit_of(field))))
    return keys


def _with_headings(name: str, value: object) -> list[tuple[str, object]]:
    """Return the items under one top-level key of a case, with headings such as "materials clay" or "stages 2"."""
    if isinstance(value, dict):
        return [(f"{name} {label}", item) for label, item in value.items()]
    if isinstance(value, tuple):
        return [(f"{name} {number}", item) for number, item in enumerate(value, 1)]
    return [(name, value)]


def input_tables(case: Case) -> Iterator[tuple[str, KeyTexts]]:
    """Yield the heading and the given keys of each table of a case, after a row of the case's general settings."""
    general = [("geometry", case.geometry), ("unit weight of water", f"{case.water.unit_weight:g} kN/m3")]
    general += [(f"support {boundary}", kind) for boundary, kind in case.supports.items()]
    yield "case", general
    for name in type(case).model_fields:
        for heading, item in _with_headings(name, getattr(case, name)):
            if isinstance(item, BaseModel) and item.model_fields_set:
                yield heading, _given_keys(item)
