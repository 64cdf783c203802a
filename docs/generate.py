"""This script writes the parts of the manual that come from the code. Run it with `make docs`.

It replaces everything below the marker line in three pages. case-file.md comes from the case classes. api.md comes from
the NumPy-style docstrings of the other exports of `fem`, and formulas.md from those of `fem.analytical`.
"""

import inspect
import re
import textwrap
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

import fem
from fem.case.reference import reference

DOCS = Path(__file__).parent
MARKER = "<!-- generated -->\n"

# The heading of each module of `fem.analytical`, in the order of formulas.md.
FORMULA_TOPICS = {
    "soil": "Index properties and strength",
    "readings": "Sieving, pycnometer and compaction tests",
    "oedometer": "The oedometer test",
    "stresses": "Stress in the ground",
    "seepage": "Seepage",
    "consolidation": "Consolidation and creep",
    "drains": "Vertical drains",
    "coupled_consolidation": "Coupled consolidation",
    "foundations": "Footings and piles",
    "earth_pressure": "Earth pressure",
    "walls": "Embedded walls and pits",
    "trench": "Slurry trenches",
    "stability": "Simple slopes",
    "slices": "Ground for the methods of slices",
    "slip_search": "The critical slip circle",
    "slope_design": "Berms and slopes of equal stability",
    "railway": "Railway embankments",
    "waves": "Flood levels and waves",
    "armour": "Slope protection",
    "openings": "Circular openings",
    "rock": "Jointed rock",
    "troughs": "Settlement over tunnels",
    "linings": "Joints and stresses in linings",
    "concrete": "Concrete sections",
    "roadway": "Mine roadways: the symmetric arch",
    "roadway_loads": "Mine roadways: rock pressure",
    "roadway_details": "Mine roadways: rock, feet and bolts",
    "ground_motion": "Earthquake motion",
    "soil_curves": "Modulus and damping curves",
    "site": "Linear site response",
    "shaking": "Equivalent-linear site response",
    "newmark": "The sliding block",
    "ovaling": "Ovaling of circular tunnels",
    "racking": "Racking of box tunnels",
    "lengthwise": "Waves along a tunnel",
    "faults": "Tunnels across faults",
}

_SECTION_HEADING = re.compile(r"^([A-Z][A-Za-z ]*)\n-{3,}\n", re.MULTILINE)
_CODE_SPAN = re.compile(r"(``.+?``|`[^`]+`)")


# Reading docstrings


def sections(item: Any) -> dict[str, str]:
    """Return the text of each section of a NumPy-style docstring by its heading. The opening text has the key ""."""
    opening, *headings_and_texts = _SECTION_HEADING.split(inspect.getdoc(item) or "")
    headings = ["", *headings_and_texts[::2]]
    texts = [opening, *headings_and_texts[1::2]]
    return {heading: text.strip("\n") for heading, text in zip(headings, texts, strict=True)}


def entries(section: str) -> list[tuple[str, str]]:
    """Return the name and the description of each entry in a section such as Parameters, Returns or Raises.

    A name may be several names with commas between them. A type that follows it after a colon is dropped.
    """
    result = []
    for entry in re.split(r"\n+(?=\S)", section):
        header, _, description = entry.partition("\n")
        if header:
            result.append((header.partition(" : ")[0].strip(), " ".join(description.split())))
    return result


def public_members(cls: type) -> dict[str, Any]:
    """Return the public methods and properties that a class has from this project, and not from a library."""
    members = {}
    for base in reversed(cls.__mro__):
        if not base.__module__.startswith("fem."):
            continue
        for name, member in vars(base).items():
            if name.startswith("_") or (issubclass(cls, BaseModel) and name.startswith("model_")):
                continue
            if isinstance(member, classmethod | staticmethod):
                members[name] = member.__func__
            elif inspect.isfunction(member) or isinstance(member, property | cached_property):
                members[name] = member
    return members


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Return the parameters that a caller gives to a function, method or class."""
    return [each for each in inspect.signature(function).parameters.values() if each.name not in ("self", "cls")]


def is_case_class(item: Any) -> bool:
    """Return whether an export stands for a table of the case file, which case-file.md describes."""
    return inspect.isclass(item) and issubclass(item, BaseModel)


def returned_classes(function: Callable[..., Any]) -> list[type]:
    """Return the project's classes that a function returns, whether alone or in a list, dict or union."""
    annotation = inspect.signature(function).return_annotation
    candidates = [annotation, *get_args(annotation)]
    return [each for each in candidates if inspect.isclass(each) and each.__module__.startswith("fem.")]


# Writing Markdown. A function that returns a list gives blocks, which need a blank line between them.


def _escaped(text: str) -> str:
    """Protect the characters that Markdown would read as emphasis or HTML, except within code spans."""
    pieces = _CODE_SPAN.split(text)
    pieces[::2] = [re.sub(r"\*|<(?=\S)", r"\\\g<0>", piece) for piece in pieces[::2]]
    return "".join(pieces)


def _prose(text: str) -> list[str]:
    """Convert free text. Indented paragraphs, such as equations, and examples that start with >>> become code."""
    blocks = []
    for paragraph in re.split(r"\n\s*\n", text):
        if paragraph.startswith((" ", ">>>")):
            blocks.append(f"```text\n{textwrap.dedent(paragraph)}\n```")
        elif paragraph:
            blocks.append(_escaped(re.sub(r"::$", ":", paragraph)))
    return blocks


def _table(first_heading: str, rows: list[tuple[str, str]]) -> list[str]:
    """Return a table of names and their meanings, or nothing if there are no rows."""
    if not rows:
        return []
    lines = [f"| {first_heading} | Meaning |", "|---|---|"]
    for name, description in rows:
        cell = _escaped(description).replace("|", "\\|")
        lines.append(f"| `{name}` | {cell} |")
    return ["\n".join(lines)]


def _call(name: str, function: Callable[..., Any]) -> str:
    """Return how a function or class is called, with its defaults and without its annotations."""
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters(function)]
    return f"`{name}{inspect.Signature(bare)}`"


def _attribute_table(cls: type, first_heading: str) -> list[str]:
    """Return a table of a class's documented attributes, followed by its properties."""
    rows = entries(sections(cls).get("Attributes", ""))
    listed = {name for name, _ in rows}
    for name, member in public_members(cls).items():
        if not inspect.isfunction(member) and name not in listed:
            rows.append((name, " ".join(sections(member)[""].split())))
    return _table(first_heading, rows)


def _docstring_blocks(item: Any, table_after_results: list[str]) -> list[str]:
    """Convert a whole docstring in its own order. `table_after_results` follows its Returns section."""
    blocks = []
    for heading, text in sections(item).items():
        if heading in ("Parameters", "Other Parameters"):
            blocks += _table("Parameter", entries(text))
        elif heading == "Attributes":
            blocks += _attribute_table(item, "Attribute")
        elif heading in ("Returns", "Yields", "Raises", "Warns", "See Also"):
            blocks += [f"**{heading}** `{name}`. {_escaped(meaning)}".rstrip() for name, meaning in entries(text)]
        else:
            blocks += _prose(text)
        if heading == "Returns":
            blocks += table_after_results
    return blocks


def _function_blocks(name: str, function: Callable[..., Any], described_classes: list[type]) -> list[str]:
    """Describe a function, with the fields of its result unless that result is one of `described_classes`."""
    result_blocks = []
    for cls in returned_classes(function):
        if cls not in described_classes and not is_case_class(cls):
            result_blocks += _prose(sections(cls)[""])
            result_blocks += _attribute_table(cls, "Field")
    return [_call(name, function), *_docstring_blocks(function, result_blocks)]


def _class_blocks(name: str, cls: type, described_classes: list[type]) -> list[str]:
    """Describe a class, its attributes and properties, and then each of its public methods."""
    blocks = _docstring_blocks(cls, [])
    if "Attributes" not in sections(cls):
        blocks += _attribute_table(cls, "Attribute")
    for method_name, method in public_members(cls).items():
        if inspect.isfunction(method):
            blocks.append(f"#### `{name}.{method_name}`")
            blocks += _function_blocks(f"{name}.{method_name}", method, described_classes)
    return blocks


def _link(text: str, heading: str) -> str:
    """Return a link to a heading of the same page, by the anchor that GitHub gives it."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def _name_links(names: list[str]) -> str:
    return ", ".join(_link(f"`{name}`", name) for name in names)


def _page(blocks: list[str]) -> str:
    return "\n\n".join(blocks) + "\n"


# The pages


def api_reference() -> str:
    """Return the generated part of api.md: the functions that `fem` exports, and its classes other than the case's."""
    exports = {name: getattr(fem, name) for name in sorted(fem.__all__)}
    functions = {name: item for name, item in exports.items() if inspect.isfunction(item)}
    classes = {name: item for name, item in exports.items() if inspect.isclass(item) and not is_case_class(item)}
    described_classes = list(classes.values())
    blocks = ["## Functions", _name_links(list(functions))]
    for name, function in functions.items():
        blocks += [f"### `{name}`", *_function_blocks(f"fem.{name}", function, described_classes)]
    blocks += ["## Classes", _name_links(list(classes))]
    for name, cls in classes.items():
        blocks += [f"### `{name}`", *_class_blocks(name, cls, described_classes)]
    return _page(blocks)


def _formulas_by_topic() -> dict[str, dict[str, Any]]:
    """Return the functions and the input classes of `fem.analytical` by their topic, and then by their name.

    A named tuple that a function returns is left out, because its fields are listed with that function.
    """
    exports = {name: getattr(fem.analytical, name) for name in fem.analytical.__all__}
    functions = [item for item in exports.values() if inspect.isfunction(item)]
    result_classes = [cls for function in functions for cls in returned_classes(function)]
    topics: dict[str, dict[str, Any]] = {topic: {} for topic in FORMULA_TOPICS}
    for name, item in exports.items():
        if not callable(item) or item in result_classes:
            continue
        topic = item.__module__.removeprefix("fem.analytical.")
        if topic not in topics:
            raise KeyError(f"{item.__module__} has no heading. Add one to FORMULA_TOPICS in docs/generate.py.")
        topics[topic][name] = item
    return topics


def _in_source_order(topic: str, items: dict[str, Any]) -> dict[str, Any]:
    """Return a topic's items in the order in which its module defines them, which is the order for reading."""
    module = getattr(fem.analytical, topic)
    return {name: items[name] for name in vars(module) if name in items}


def formula_reference() -> str:
    """Return the generated part of formulas.md: an index, and then every formula under its topic."""
    index = ["| Topic | Names |", "|---|---|"]
    blocks = []
    for topic, unordered_items in _formulas_by_topic().items():
        heading = FORMULA_TOPICS[topic]
        items = _in_source_order(topic, unordered_items)
        index.append(f"| {_link(heading, heading)} | {_name_links(list(items))} |")
        blocks += [f"## {heading}", *_prose(inspect.getdoc(getattr(fem.analytical, topic)) or "")]
        for name, item in items.items():
            blocks.append(f"### `{name}`")
            if inspect.isclass(item):
                blocks += [_call(name, item), *_class_blocks(name, item, [])]
            else:
                blocks += _function_blocks(name, item, [])
    introduction = _prose(inspect.getdoc(fem.analytical) or "")
    return _page([*introduction, "## Index", "\n".join(index), *blocks])


def pages() -> dict[Path, str]:
    """Return the whole new text of each page: its own text down to the marker, and then the generated part."""
    generated = {"case-file.md": reference(), "api.md": api_reference(), "formulas.md": formula_reference()}
    texts = {}
    for name, generated_part in generated.items():
        written_part = (DOCS / name).read_text("utf-8").partition(MARKER)[0]
        texts[DOCS / name] = written_part + MARKER + "\n" + generated_part
    return texts


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
