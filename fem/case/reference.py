"""The JSON Schema and the reference page, both from the classes that read a case."""

import inspect
import json
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fem.case.case import Case
from fem.case.table import literals
from fem.case.units import Unit


def _inside(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _inside(inner)


def unit_of(field: FieldInfo) -> str:
    """The unit of a key's numbers, if they share one."""
    units = {item.symbol for item in (*field.metadata, *_inside(field.annotation)) if isinstance(item, Unit)}
    return units.pop() if len(units) == 1 else ""


def schema() -> dict[str, Any]:
    def for_editors(node: Any) -> Any:
        if isinstance(node, list):
            return [for_editors(item) for item in node]
        if not isinstance(node, dict):
            return node
        # A stage's type has a default, so more than one of them may fit; and TOML has no null.
        names = {"oneOf": "anyOf", "gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
        return {
            names.get(key, key): for_editors(value) for key, value in node.items() if (key, value) != ("default", None)
        }

    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | for_editors(Case.model_json_schema())


def _tables(field: FieldInfo) -> list[type[BaseModel]]:
    return [item for item in _inside(field.annotation) if inspect.isclass(item) and issubclass(item, BaseModel)]


def reference() -> str:
    """Every table and key, in Markdown."""
    lines: list[str] = []
    seen: set[type[BaseModel]] = {Case}

    def describe(table: type[BaseModel], path: str) -> None:
        kind = table.model_fields["type"].default if "type" in table.model_fields else None
        title = f"`{path}`, type `{kind}`" if kind else f"`{path}`" if path else "Top level"
        lines.extend(
            [
                f"{'###' if '.' in path or kind else '##'} {title}",
                "",
                f"`fem.{table.__name__}`. " + " ".join((table.__doc__ or "").split()),
                "",
                "| Key | Unit | Default | Meaning |",
                "|---|---|---|---|",
            ]
        )
        for name, field in table.model_fields.items():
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
        for name, field in table.model_fields.items():
            for found in _tables(field):
                if found not in seen:
                    seen.add(found)
                    describe(found, f"{path}.{name}".strip(".") + ".NAME" * (name == "materials"))

    describe(Case, "")
    return "\n".join(lines)
