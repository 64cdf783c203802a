"""The JSON Schema and the reference page, both from the classes that read a case."""

import inspect
import json
from collections.abc import Iterator
from typing import get_args

from pydantic.fields import FieldInfo
from pydantic.json_schema import models_json_schema

from fem.arrays import Json
from fem.case.case import Case
from fem.case.drawing import KEYS
from fem.case.materials import Material
from fem.case.table import Table, literals
from fem.case.units import Unit


def _inside(annotation: object) -> Iterator[object]:
    yield annotation
    for inner in get_args(annotation):
        yield from _inside(inner)


def unit_of(field: FieldInfo) -> str:
    """The unit of a key's numbers, if they share one."""
    units = {item.symbol for item in (*field.metadata, *_inside(field.annotation)) if isinstance(item, Unit)}
    return units.pop() if len(units) == 1 else ""


def schema() -> dict[str, Json]:
    def for_editors(node: Json) -> Json:
        if isinstance(node, list):
            return [for_editors(item) for item in node]
        if not isinstance(node, dict):
            return node
        for name in KEYS if "properties" in node else ():
            if name in node["properties"]:
                drawn = {"type": "object", "properties": {"drawn": {"type": "string"}}, "required": ["drawn"]}
                node["properties"][name] = {
                    "anyOf": [node["properties"][name], drawn],
                    "description": node["properties"][name].get("description", ""),
                }
        # A stage's type has a default, so more than one of them may fit; and TOML has no null.
        names = {"oneOf": "anyOf", "gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
        return {
            names.get(key, key): for_editors(value) for key, value in node.items() if (key, value) != ("default", None)
        }

    variants = Material.variants()
    roots: list[type[Table]] = [Case, *variants]
    tables = models_json_schema([(table, "validation") for table in roots])[1]["$defs"]
    tables["Material"] = {"anyOf": [{"$ref": f"#/$defs/{table.__name__}"} for table in variants]}
    whole = tables.pop("Case") | {"$defs": tables}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | for_editors(whole)


def _tables(field: FieldInfo) -> list[type[Table]]:
    return [item for item in _inside(field.annotation) if inspect.isclass(item) and issubclass(item, Table)]


def tables_of(root: type[Table]) -> list[type[Table]]:
    """Return a table, and every table that can stand for it or inside it."""
    found = [root]
    for table in found:
        inner = [*table.variants(), *(own for field in table.model_fields.values() for own in _tables(field))]
        found += [own for own in dict.fromkeys(inner) if own not in found]
    return found


def reference() -> str:
    """Every table and key, in Markdown."""
    lines: list[str] = []
    seen: set[type[Table]] = {Case}

    def describe(table: type[Table], path: str, base: type[Table] | None = None) -> None:
        kind = table.model_fields["type"].default if "type" in table.model_fields else None
        title = f"`{path}`, type `{kind}`" if kind else f"`{path}`" if path else "Top level"
        title += f", model `{table.model_fields['model'].default}`" if base else ""
        fields = {
            name: field for name, field in table.model_fields.items() if not base or name not in base.model_fields
        }
        lines.extend(
            [
                f"{'###' if '.' in path or kind else '##'} {title}",
                "",
                ("" if base else f"`fem.{table.__name__}`. ") + " ".join((table.__doc__ or "").split()),
                "",
                "| Key | Unit | Default | Meaning |",
                "|---|---|---|---|",
            ]
        )
        for name, field in fields.items():
            default = (
                "required"
                if field.is_required()
                else ""
                if field.default in (None, (), {}, "") or _tables(field)
                else f"`{json.dumps(field.default)}`"
            )
            words = ", ".join(f'`"{word}"`' for word in literals(field.annotation))
            inner = [f"`fem.{found.__name__}`" for found in _tables(field) if found in seen]
            extra = f" One of {words}." * bool(words) + f" Keys as in {', '.join(inner)}." * bool(inner)
            if name != "type":
                lines.append(f"| `{field.alias or name}` | {unit_of(field)} | {default} | {field.description}{extra} |")
        lines.append("")
        for variant in table.variants():
            describe(variant, path, table)
        for name, field in fields.items():
            for found in _tables(field):
                if found not in seen:
                    seen.add(found)
                    describe(found, f"{path}.{name}".strip(".") + ".NAME" * (name == "materials"))

    describe(Case, "")
    return "\n".join(lines)
