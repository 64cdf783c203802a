"""Every export of `fem` and `fem.analytical` has a NumPy-style docstring that explains its arguments and its result."""

import dataclasses
import inspect
import re
import runpy
from types import SimpleNamespace

import pytest
from conftest import ROOT

import fem

# The docstrings are read by the same code that writes the manual, so whatever passes here also appears there.
generate = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "generate.py")))

EXPORTS = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in (fem, fem.analytical)
    for name in package.__all__
}
FUNCTIONS = {name: item for name, item in EXPORTS.items() if inspect.isfunction(item)}
FORMULAS = {name: item for name, item in FUNCTIONS.items() if name.startswith("fem.analytical.")}
CLASSES = {name: item for name, item in EXPORTS.items() if inspect.isclass(item)}


def public_members():
    """Return the exported classes' methods and properties by name. One that several classes inherit is listed once."""
    names = {}
    for class_name, cls in CLASSES.items():
        for name, member in generate.public_members(cls).items():
            names.setdefault(member, f"{class_name}.{name}")
    return {name: member for member, name in names.items()}


def records():
    """Return the named tuples and dataclasses that are exported, or that an exported function returns, by name."""
    classes = [*CLASSES.values(), *(cls for item in FUNCTIONS.values() for cls in generate.returned_classes(item))]
    return {f"{cls.__module__}.{cls.__name__}": cls for cls in classes if field_names(cls)}


def field_names(cls):
    """Return the public fields of a named tuple or a dataclass, and nothing for any other class."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")]
    return list(getattr(cls, "_fields", ()))


def described_names(item, *headings):
    """Return the names that have a description under any of these headings of a docstring."""
    names = []
    for heading in headings:
        for entry, description in generate.entries(generate.sections(item).get(heading, "")):
            if description:
                names += [name.strip(" *\\") for name in entry.split(",")]
    return names


def omissions(function):
    """Return what a function's docstring lacks or has wrong, as a list of phrases."""
    sections = generate.sections(function)
    actual = [parameter.name for parameter in generate.parameters(function)]
    described = described_names(function, "Parameters", "Other Parameters")
    problems = [f"does not describe the parameter {name}" for name in actual if name not in described]
    problems += [f"describes {name}, which is not a parameter" for name in described if name not in actual]
    if not sections[""]:
        problems.append("has no summary")
    has_result = inspect.signature(function).return_annotation not in (None, "None")
    if has_result and not described_names(function, "Returns", "Yields"):
        problems.append("does not describe its result")
    return problems


MEMBERS = public_members()
CALLABLES = FUNCTIONS | {name: member for name, member in MEMBERS.items() if inspect.isfunction(member)}
RECORDS = records()


@pytest.mark.parametrize("name", CALLABLES)
def test_a_function_or_method_describes_its_parameters_and_result(name):
    assert omissions(CALLABLES[name]) == []


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_describes_its_fields(name):
    described = described_names(RECORDS[name], "Attributes")
    assert [field for field in field_names(RECORDS[name]) if field not in described] == []


def test_every_property_has_a_docstring():
    properties = {name: member for name, member in MEMBERS.items() if not inspect.isfunction(member)}
    assert [name for name, member in properties.items() if not inspect.getdoc(member)] == []


def test_every_formula_has_notes_on_its_method():
    assert [name for name, formula in FORMULAS.items() if not generate.sections(formula).get("Notes")] == []


def test_the_check_finds_each_kind_of_omission():
    def careless(width, depth, load) -> float:
        """Return a stress.

        Parameters
        ----------
        width, length : float
            The sides, in m.
        depth
        """

    assert omissions(careless) == [
        "does not describe the parameter depth",
        "does not describe the parameter load",
        "describes length, which is not a parameter",
        "does not describe its result",
    ]


@pytest.mark.parametrize("page", ["api.md", "formulas.md"])
def test_each_link_within_a_page_leads_to_one_heading(page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert [target for target in re.findall(r"\]\(#([^)]+)\)", text) if anchors.count(target) != 1] == []
