"""Every key and table explains itself: in `help()`, in the JSON Schema and on the reference page."""

import inspect
import json
import pydoc
import re

import pytest

import fem
from fem.case.reference import reference, schema, tables_of
from fem.case.table import description_of

TABLES = tables_of(fem.Case)
EXPORTED = [table for table in TABLES if table.__name__ in fem.__all__]
LEANS_ON_THE_ROW_ABOVE = re.compile(r"(Or|And|Of|In|Its|It|For|With|At|From|Between|That) ")


def test_every_key_and_table_is_described_in_a_sentence_of_its_own():
    for table in TABLES:
        assert description_of(table).endswith("."), table
        for name, field in table.model_fields.items():
            text = field.description
            assert text[0].isupper() and text.endswith(".") and len(text.split()) >= 3, (table, name)
            assert not LEANS_ON_THE_ROW_ABOVE.match(text), (table, name)


def test_help_gives_each_key_its_unit_default_and_description():
    text = pydoc.render_doc(fem.Plate, renderer=pydoc.plaintext)
    assert "Parameters" in text
    assert "points : list of [float, float], in m, required" in text
    assert "weight : float, in kPa, default 0.0" in text
    assert "thickness : float, in m, optional" in text
    assert "The thickness of a continuous wall or slab." in text
    assert 'duration : str, with a unit such as "s", optional' in fem.Consolidation.__doc__


def test_help_lists_every_key_and_those_of_every_soil_model():
    for table in EXPORTED:
        listed = set(re.findall(r"^(\w+) : ", inspect.getdoc(table), re.M))
        assert listed == {name for kind in (table, *table.variants()) for name in kind.model_fields}, table
    assert 'This is a key of model = "hardening-soil".' in " ".join(fem.Material.__doc__.split())


def test_the_schema_and_the_reference_page_do_not_repeat_the_help():
    for text in (json.dumps(schema()), json.dumps(fem.Case.model_json_schema()), reference()):
        assert "Parameters" not in text
    assert schema()["$defs"]["Plate"]["description"] == description_of(fem.Plate)


@pytest.mark.parametrize("table", EXPORTED, ids=lambda table: table.__name__)
def test_public_methods_document_every_parameter(table):
    for name, member in inspect.getmembers(table):
        function = member.fget if isinstance(member, property) else member
        if name.startswith(("_", "model_")) or not getattr(function, "__module__", "").startswith("fem."):
            continue
        assert function.__doc__, name
        headings = re.findall(r"^ *([\w*, ]+) : ", function.__doc__, re.M)
        documented = {word for heading in headings for word in re.findall(r"\w+", heading)}
        assert set(inspect.signature(function).parameters) - {"self"} <= documented, name
