"""A case's keys as the report lists them."""

from collections.abc import Iterator

from pydantic import BaseModel

from fem.case import Case
from fem.case.reference import unit_of
from fem.case.units import DAY


def _written(value: object) -> str:
    if isinstance(value, BaseModel):
        return "{ " + ", ".join(f"{name} = {text}" for name, text in _keys(value)) + " }"
    if isinstance(value, tuple):
        return "[" + ", ".join(map(_written, value)) + "]"
    if isinstance(value, dict):
        return ", ".join(f"{name} = {_written(item)}" for name, item in value.items())
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _keys(table: BaseModel) -> Iterator[tuple[str, str]]:
    for name, field in type(table).model_fields.items():
        if name in table.model_fields_set and (value := getattr(table, name)) is not None:
            unit, times = unit_of(field), value if isinstance(value, tuple) else (value,)
            if unit == "s" and times and all(isinstance(time, float | int) for time in times) and max(times) >= DAY:
                yield field.alias or name, ", ".join(f"{time / DAY:.6g}" for time in times) + " days"
            else:
                yield field.alias or name, f"{_written(value)} {unit}".strip()


def inputs(case: Case) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """The keys that were given, table by table, in standard units."""
    yield (
        "case",
        [
            ("geometry", case.geometry),
            ("water", f"{case.water.unit_weight:g} kN/m3"),
            *(("support " + k, v) for k, v in case.supports.items()),
        ],
    )
    for name in type(case).model_fields:
        value = getattr(case, name)
        items = (
            value.items()
            if isinstance(value, dict)
            else enumerate(value, 1)
            if isinstance(value, tuple)
            else [("", value)]
        )
        for label, item in items:
            if isinstance(item, BaseModel) and item.model_fields_set:
                yield f"{name} {label}".strip(), list(_keys(item))
