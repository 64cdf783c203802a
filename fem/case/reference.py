"""Writes the JSON Schema of a case file, and the tables of docs/case-file.md, from the classes that read a case."""

import inspect
from collections.abc import Iterator

from pydantic.fields import FieldInfo
from pydantic.json_schema import models_json_schema

from fem.arrays import Json
from fem.case.case import Case
from fem.case.drawing import DRAWABLE_KEYS
from fem.case.key_help import choices_of, default_of, nested_annotations, unit_of
from fem.case.materials import Material
from fem.case.table import Table, description_of

__all__ = ["reference", "schema", "tables_of", "unit_of"]

_SCHEMA_KEYWORDS = {
    # A stage's `type` has a default, so a stage may fit more than one of the stage tables.
    "oneOf": "anyOf",
    # Pydantic leaves its own names on the limits of a key that has a unit.
    "gt": "exclusiveMinimum",
    "ge": "minimum",
    "lt": "exclusiveMaximum",
    "le": "maximum",
}
# The schema of `{ drawn = "LAYER" }`, which takes a line from a drawing.
_DRAWN = {"type": "object", "properties": {"drawn": {"type": "string"}}, "required": ["drawn"]}


def schema() -> dict[str, Json]:
    """Return the JSON Schema of a case file, with which an editor can complete and check the keys."""
    soil_models = Material.variants()
    roots: list[type[Table]] = [Case, *soil_models]
    _, combined = models_json_schema([(table, "validation") for table in roots])
    definitions = combined["$defs"]
    definitions["Material"] = {"anyOf": [{"$ref": f"#/$defs/{model.__name__}"} for model in soil_models]}
    top_level = definitions.pop("Case") | {"$defs": definitions}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _adapted_to_toml(top_level)


def _adapted_to_toml(node: Json) -> Json:
    """Return a node of pydantic's schema with standard keywords, with drawn lines allowed, and no null defaults."""
    if isinstance(node, list):
        return [_adapted_to_toml(item) for item in node]
    if not isinstance(node, dict):
        return node
    properties = node.get("properties", {})
    for name in DRAWABLE_KEYS:
        if name in properties:
            typed = properties[name]
            properties[name] = {"anyOf": [typed, _DRAWN], "description": typed.get("description", "")}
    return {
        _SCHEMA_KEYWORDS.get(keyword, keyword): _adapted_to_toml(value)
        for keyword, value in node.items()
        if (keyword, value) != ("default", None)  # TOML has no null
    }


def _nested_tables(field: FieldInfo) -> list[type[Table]]:
    """Return the table classes that a key's value may be, or may hold."""
    return [item for item in nested_annotations(field.annotation) if inspect.isclass(item) and issubclass(item, Table)]


def tables_of(root: type[Table]) -> list[type[Table]]:
    """Return a table class, its variants, and every table class that can appear inside them at any depth."""
    tables = [root]
    for table in tables:  # the list grows during the loop
        nested = [inner for field in table.model_fields.values() for inner in _nested_tables(field)]
        for inner in (*table.variants(), *nested):
            if inner not in tables:
                tables.append(inner)
    return tables


def reference() -> str:
    """Return the Markdown reference of every table and key of a case file."""
    return "\n".join(_sections(Case, "", described={Case}))


def _sections(
    table: type[Table], path: str, described: set[type[Table]], base: type[Table] | None = None
) -> Iterator[str]:
    """Yield the lines of a table's section, and then those of the sections of the tables inside it.

    `path` is the table's place in a case file. `described` collects the tables that have a section, so that none gets
    two. For a soil model, `base` is `Material`, whose keys are not repeated.
    """
    fields = {name: field for name, field in table.model_fields.items() if not base or name not in base.model_fields}
    paragraphs = [" ".join(paragraph.split()) for paragraph in description_of(table).split("\n\n")]
    if not base:
        paragraphs[-1] += f" In Python, this table is `fem.{table.__name__}`."
    yield from (_heading(table, path, is_soil_model=base is not None), "", "\n\n".join(paragraphs), "")
    yield from ("| Key | Unit | Default | Meaning |", "|---|---|---|---|")
    for name, field in fields.items():
        if name != "type":  # the heading gives a stage's type
            yield _row(name, field, described)
    yield ""
    for variant in table.variants():
        yield from _sections(variant, path, described, base=table)
    for name, field in fields.items():
        inner_path = "materials.NAME" if table is Case and name == "materials" else f"{path}.{name}".strip(".")
        for inner in _nested_tables(field):
            if inner not in described:
                described.add(inner)
                yield from _sections(inner, inner_path, described)


def _heading(table: type[Table], path: str, is_soil_model: bool) -> str:
    """Return the Markdown heading of a table's section."""
    if not path:
        return "## Top level"
    if is_soil_model:
        return f"### `{path}`, model `{table.model_fields['model'].default}`"
    if "type" in table.model_fields:
        return f"### `{path}`, type `{table.model_fields['type'].default}`"
    return f"### `{path}`" if "." in path else f"## `{path}`"


def _row(name: str, field: FieldInfo, described: set[type[Table]]) -> str:
    """Return one key's row in a Markdown table. If the key takes a table that is `described` above, refer to that."""
    default = ""
    if field.is_required():
        default = "required"
    elif default_of(field):
        default = f"`{default_of(field)}`"
    meaning = field.description or ""
    choices = [f'`"{word}"`' for word in dict.fromkeys(choices_of(field.annotation))]
    if len(choices) > 1 or (choices and not isinstance(field.default, bool)):  # a switch describes its one word itself
        meaning += f" Choices: {', '.join(choices)}."
    earlier_tables = [f"`fem.{table.__name__}`" for table in dict.fromkeys(_nested_tables(field)) if table in described]
    if earlier_tables:
        meaning += f" The table has the keys of {', '.join(earlier_tables)}."
    return f"| `{field.alias or name}` | {unit_of(field)} | {default} | {meaning} |"
