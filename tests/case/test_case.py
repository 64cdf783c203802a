import json
import tomllib

import jsonschema
import pytest
from conftest import CLAY, ROOT, SMALL, block

import fem
from fem.case.input_warnings import input_warnings
from fem.case.reference import schema
from fem.case.units import COMMON, converted

BAD = [
    ("unit_weight = 17", "unit_wieght = 17", 'materials.clay.unit_wieght: unknown key. Did you mean "unit_weight"?'),
    ('E = "3 MPa"', 'E = "3 m"', 'materials.clay.E: "m" is the wrong kind of unit'),
    ('E = "3 MPa"', 'E = "3,5 MPa"', "decimals or thousands"),
    ('E = "3 MPa"', 'E = "3 mPa"', "millipascal"),
    ('E = "3 MPa"', 'E = "9**9**9 MPa"', "is not a unit"),
    ('E = "3 MPa"', "E = 3 MPa", "in quotes"),
    ('E = "3 MPa"', "E = nan", "finite number"),
    ('E = "3 MPa"', "E = true", "finite number"),
    ('E = "3 MPa"', "", "materials.clay.E: a value is missing"),
    ('E = "3 MPa"', "E = 3000\nG = 1000", "only one of"),
    ('"1e-9 m/s"', "1e-9", "materials.clay.permeability: this needs its unit"),
    ('permeability = "1e-9 m/s"', "", "materials.clay.permeability: a value is missing"),
    ('"1 month"', "30", "stages[3].duration: this needs its unit"),
    ("nu = 0.3\nunit_weight = 17", "nu = 0.5\nunit_weight = 17", "materials.clay.nu: should be less than 0.5"),
    ('type = "shear"', 'type = "sheer"', 'stages[4].type: "sheer" is not a stage type. Did you mean "shear"?'),
    ("strain = 0.001", 'strain = "1 deg"', "wrong kind of unit"),
    ('activate = ["fill"]', 'activate = ["fil"]', 'Did you mean "fill"?'),
    ('activate = ["fill"]', 'activate = ["fill.2"]', "hang in the air"),
    ('activate = ["fill"]', 'activate = ["metro"]', "already in place"),
    ('name = "wait"', 'name = "dig"', "stages[3].name"),
    ('{ material = "clay"', '{ material = "cley"', 'ground.layers[1].material: "cley" is not in [materials]'),
    ("bottom = -5 }", "bottom = [[-20, -5], [20, -16]] }", "ground.layers[2].bottom: crosses"),
    ("bottom = -5 }", "bottom = [[-20, -5], [3, -5]] }", "stops at x = 3"),
    ("bottom = -5 }", "bottom = 5 }", "no thickness"),
    ("centre = [0, -9]", "centre = [0, -13]", "tunnels[1].centre"),
    ("at = [0, -3]", "at = [0, 3]", "probes[1].at"),
    ("water_table = -1", "", "dry ground does not consolidate"),
    ("water_table = -1", 'water_table = -1\ndrained = ["tpo"]', 'Did you mean "top"?'),
    ("[mesh]", '[supports]\nbase = "free"\n[mesh]', "unrestrained, and free to fall"),
    ("[mesh]", '[supports]\nbase = "roller"\nleft = "free"\nright = "free"\n[mesh]', "slide sideways"),
    ("refinement = 0.3", "size = 0.0001", "raise the limit with [limits] elements"),
    ('title = "Small"', "format = 2", "format"),
]


@pytest.mark.parametrize("old, new, message", BAD)
def test_bad_input_exits_2_with_its_cause_and_writes_nothing(command, small, old, new, message):
    assert old in SMALL
    small.write_text(SMALL.replace(old, new))
    code, printed = command("run", small, "--out", small.with_name("out"))
    assert code == 2
    assert message in printed and str(small) in printed
    assert not small.with_name("out").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_encodings_and_line_ends(small, encoding):
    text = SMALL.replace("Small", "Насыпь")
    small.write_text(text)
    clean = fem.load_case(small)
    small.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert fem.load_case(small) == clean


def test_a_code_page_is_named_and_never_guessed(small):
    text = SMALL.replace("Small", "Насыпь")
    small.write_bytes(text.encode("cp1251"))
    with pytest.raises(fem.InputError, match='ambiguous: it reads "Насыпь" in cp1251'):
        fem.load_case(small)
    small.write_bytes(("# encoding: cp1251\n" + text).encode("cp1251"))
    assert fem.load_case(small).title == "Насыпь"


def test_any_letter_case(small):
    clean = fem.load_case(small)
    small.write_text(
        SMALL.replace("unit_weight", "Unit_Weight")
        .replace('"undrained"', '"UNDRAINED"')
        .replace("[ground]", "[Ground]")
        .replace('type = "shear"', 'TYPE = "Shear"')
        .replace("MPa", "MPA")
    )
    assert fem.load_case(small) == clean


@pytest.mark.parametrize(
    "key, written, value",
    [
        ("E", "2000 psf", 95.7605),
        ("unit_weight", "1.8 tf/m3", 17.652),
        ("unit_weight", "18 kN/m³", 18),
        ("unit_weight", "18 kN/m^3", 18),
        ("nu", "30 %", 0.3),
        ("permeability", "8.64 cm/day", 1e-6),
        ("friction", "0.5 rad", 28.6479),
        ("friction", "30°", 30),
    ],
)
def test_units(key, written, value):
    assert getattr(fem.Material(**{"E": 1, "nu": 0.2, "unit_weight": 0, key: written}), key) == pytest.approx(
        value, rel=1e-5
    )


def test_the_common_units_are_pints():
    assert {pair: converted(*pair) for pair in COMMON} == pytest.approx(COMMON, rel=1e-14)


def test_a_case_built_in_code_is_the_file(small):
    assert fem.Case(**tomllib.loads(SMALL)) == fem.load_case(small)
    with pytest.raises(fem.InputError, match='Did you mean "radius"'):
        fem.Tunnel(name="t", centre=(0, 0), radios=3)


def test_replace(small):
    case = fem.load_case(small).replace(
        {"embankments.fill.height": 3, "ground.layers.1.bottom": "-600 cm", "mesh": None}
    )
    assert (case.embankments[0].height, case.ground.layers[0].bottom, case.mesh.refinement) == (3, -6, 1)
    assert case.stages[2].duration == fem.load_case(small).stages[2].duration
    with pytest.raises(fem.InputError, match='Did you mean "fill"'):
        case.replace({"embankments.fil.height": 3})


def test_values_that_suggest_a_wrong_unit():
    case = block({"E": 30, "nu": 0.3, "unit_weight": 1.9, "friction": 0.5}, loads=[{"name": "idle", "pressure": 1}])
    keys = {text.split(":")[0].split(".")[-1] for text in input_warnings(case)}
    assert keys == {"E", "unit_weight", "friction", "model", "loads[1]"}


def test_a_key_of_another_soil_model_is_refused_by_name():
    with pytest.raises(fem.InputError, match='Cc: belongs to model = "cam-clay".* this is Mohr-Coulomb'):
        block(CLAY | {"Cc": 0.3})
    soil = fem.Material(**CLAY)
    assert isinstance(soil, fem.Material) and (soil.E, soil.Cc) == (CLAY["E"], None)


@pytest.mark.parametrize("path", sorted((ROOT / "cases").glob("*.toml")), ids=lambda path: path.stem)
def test_starters_fit_the_schema_and_survive_a_round_trip(path):
    case, validator = fem.load_case(path), jsonschema.Draft202012Validator(schema())
    validator.validate(tomllib.loads(path.read_text()))
    assert not validator.is_valid(tomllib.loads(path.read_text()) | {"titel": ""})
    assert fem.Case.from_dict(json.loads(json.dumps(case.to_dict()))) == case
    assert input_warnings(case) == []
