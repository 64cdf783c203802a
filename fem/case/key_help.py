"""Describes case keys from their declarations: the type, unit, default and choices of each.

`help()` on a case class and the reference page, docs/case-file.md, are both written from these descriptions.
"""

import json
import textwrap
from collections.abc import Iterator, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fem.case.units import Unit

_HELP_WIDTH = 100  # characters in a line of help, which leaves room for the margin that `help()` adds


def nested_annotations(annotation: object) -> Iterator[object]:
    """Yield a type annotation, and every type and marker inside it at any depth."""
    yield annotation
    for inner in get_args(annotation):
        yield from nested_annotations(inner)


def choices_of(annotation: object) -> list[str]:
    """Return the fixed words that a key of this type accepts, such as "drained" and "undrained"."""
    literals = [item for item in nested_annotations(annotation) if get_origin(item) is Literal]
    return [word for literal in literals for word in get_args(literal) if isinstance(word, str)]


def _units(field: FieldInfo) -> list[Unit]:
    """Return the unit markers of all the numbers that a key holds."""
    return [item for item in (*field.metadata, *nested_annotations(field.annotation)) if isinstance(item, Unit)]


def unit_of(field: FieldInfo) -> str:
    """Return the unit of a key's numbers, such as "kPa". Return "" if they have no unit, or have different units."""
    symbols = {unit.symbol for unit in _units(field)}
    return symbols.pop() if len(symbols) == 1 else ""


def default_of(field: FieldInfo) -> str:
    """Return a key's default as a case file would write it. Return "" if it has none, or an empty one, or a table."""
    if field.is_required() or isinstance(field.default, BaseModel) or field.default in (None, (), {}, ""):
        return ""
    return json.dumps(field.default)


def _type_name(annotation: object) -> str:
    """Return a type annotation in words, such as "float or list of [float, float]"."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin is Annotated:
        return _type_name(arguments[0])
    if origin is Literal:
        return "{" + ", ".join(json.dumps(choice) for choice in arguments) + "}"
    if origin in (Union, UnionType):
        members = [_type_name(member) for member in arguments if member is not NoneType]
        return " or ".join(dict.fromkeys(members))
    if origin is dict:
        return f"dict of {_type_name(arguments[1])}"
    if origin is tuple and arguments[-1] is Ellipsis:
        return f"list of {_type_name(arguments[0])}"
    if origin is tuple:
        return "[" + ", ".join(_type_name(item) for item in arguments) + "]"
    if annotation is Any:
        return "value"
    return getattr(annotation, "__name__", str(annotation))


def _heading(name: str, field: FieldInfo) -> str:
    """Return the first line of a key's help, such as "thickness : float, in m, optional"."""
    type_name = _type_name(field.annotation)
    unit = unit_of(field)
    if unit and any(marker.required for marker in _units(field)):
        # A bare number is refused for such a key.
        terms = [type_name.replace("float", "str"), f'with a unit such as "{unit}"']
    elif unit:
        terms = [type_name, f"in {unit}"]
    else:
        terms = [type_name]
    if field.is_required():
        terms.append("required")
    elif isinstance(field.default, bool):
        terms.append(f"default {field.default}")
    elif default_of(field):
        terms.append(f"default {default_of(field)}")
    else:
        terms.append("optional")
    return f"{name} : {', '.join(terms)}"


def _indented(text: str) -> str:
    """Return a description wrapped and indented as NumPy's docstring style requires."""
    return textwrap.fill(text, _HELP_WIDTH, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False)


def _model_entries(table: type[BaseModel], variants: Sequence[type[BaseModel]]) -> list[str]:
    """Return the help of the keys that only some soil models take. A key that several models share appears once."""
    models_by_entry: dict[tuple[str, str], list[str]] = {}
    for variant in variants:
        model = variant.model_fields["model"].default
        for name, field in variant.model_fields.items():
            if name not in table.model_fields:
                entry = (_heading(name, field), field.description or "")
                models_by_entry.setdefault(entry, []).append(f'"{model}"')
    lines = []
    for (heading, description), models in models_by_entry.items():
        lines += [heading, _indented(f"{description} This is a key of model = {' or '.join(models)}.")]
    return lines


def help_text(description: str, table: type[BaseModel], variants: Sequence[type[BaseModel]]) -> str:
    """Return a table's description, followed by a NumPy-style section that lists the table's keys.

    `variants` are the soil models, if the table is `Material`. Their own keys go under "Other Parameters".
    """
    lines = [description]
    if table.model_fields:
        lines += ["", "Parameters", "----------"]
    for name, field in table.model_fields.items():
        lines += [_heading(name, field), _indented(field.description or "")]
    if variants:
        lines += ["", "Other Parameters", "----------------", *_model_entries(table, variants)]
    return "\n".join(lines)
