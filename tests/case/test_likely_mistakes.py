"""A symbol in place of a key, a depth in place of an elevation, and pascals in place of kPa are each pointed out."""

import pytest
from conftest import CLAY, ROOT, SAND, block

import fem
from fem.case.checks import check_case
from fem.case.input_warnings import input_warnings
from fem.case.reference import tables_of
from fem.case.synonyms import SYNONYMS
from fem.case.table import key_names

CAM_CLAY = {"model": "cam-clay", "Cc": 0.3, "Cs": 0.05, "M": 1, "e0": 1, "unit_weight": 17}
HARDENING = {"model": "hardening-soil", "E50": 2e4, "unit_weight": 18, "friction": 30}
WALL = {"name": "wall", "points": [[4, 0], [4, -5]], "E": 3e7, "thickness": 0.5}


def refusal(table, **keys):
    with pytest.raises(fem.InputError) as caught:
        table(**keys)
    return str(caught.value)


def warnings_about(key, case):
    check_case(case)
    return [text for text in input_warnings(case) if text.startswith(f"{key}:")]


@pytest.mark.parametrize(
    ("written", "key"),
    [
        ("phi", "friction"),
        ("Phi'", "friction"),
        ("φ", "friction"),
        ("c", "cohesion"),
        ("su", "cohesion"),
        ("c_u", "cohesion"),
        ("gamma", "unit_weight"),
        ("gamma_sat", "saturated_unit_weight"),
        ("gammaSat", "saturated_unit_weight"),
        ("k", "permeability"),
        ("kv", "permeability"),
        ("psi", "dilation"),
        ("poisson", "nu"),
        ("youngs_modulus", "E"),
        ("rho", "density"),
    ],
)
def test_a_symbol_suggests_the_key_of_a_material(written, key):
    message = refusal(block, soil=CLAY | {written: 1})
    assert message.startswith(f'materials.soil.{written}: unknown key. Did you mean "{key}"?')


@pytest.mark.parametrize(
    ("table", "written", "key"),
    [
        (fem.Trench, "gamma", "slurry"),
        (fem.Lining, "gamma", "unit_weight"),
        (fem.Plate, "gamma", "weight"),
        (fem.Prop, "k", "stiffness"),
        (fem.Bed, "k", "modulus"),
        (fem.Plane, "phi", "friction"),
        (fem.Layer, "depth", "bottom"),
        (fem.Tunnel, "diameter", "radius"),
        (fem.Ground, "gwl", "water_table"),
    ],
)
def test_a_symbol_suggests_the_key_of_its_own_table(table, written, key):
    assert f'Did you mean "{key}"?' in refusal(table, **{written: 1})


def test_a_symbol_suggests_no_key_that_the_table_lacks():
    assert "friction" not in refusal(fem.Plate, phi=30)


@pytest.mark.parametrize("written", ["su", "cu"])
def test_an_undrained_strength_says_to_remove_the_friction(written):
    assert refusal(fem.Material, **CLAY, **{written: 20}).endswith("also set friction = 0.")
    for soil in (SAND, CAM_CLAY):
        message = refusal(fem.Material, **soil, **{written: 20})
        assert "friction = 0" in message and 'Use model = "mohr-coulomb"' in message


def test_a_symbol_of_another_soil_model_names_that_model():
    message = refusal(fem.Material, **CLAY, E50_ref=2e4)
    assert 'Did you mean "E50"? That key belongs to model = "hardening-soil"' in message


def test_every_synonym_stands_for_a_real_key():
    keys = {name for table in tables_of(fem.Case) for name in key_names(table)}
    assert {entry.key for entry in SYNONYMS} <= keys


def layered(surface, *bottoms):
    layers = [{"material": "soil", "bottom": bottom} for bottom in bottoms]
    return block(ground={"surface": surface, "layers": layers})


@pytest.mark.parametrize(
    ("case", "number", "advice"),
    [
        (layered([[0, 0], [20, 0]], 10), 1, "for a depth of 10 m, write -10."),
        (layered([[0, 0], [20, 0]], 4, 10), 1, "for a depth of 4 m, write -4."),
        (layered([[0, 100], [20, 100]], 4, 10), 2, "for a depth of 10 m, write 90."),
        (layered([[0, 0], [20, 10]], 8), 1, "subtract the depth"),
        (layered([[0, 0], [20, 0]], [[0, 4], [20, 6]], 10), 1, "subtract the depth"),
    ],
)
def test_layers_typed_as_depths_are_asked_about(case, number, advice):
    message = refusal(check_case, case=case)
    assert message.startswith(f"ground.layers[{number}].bottom") and "Did you type a depth?" in message
    assert advice in message


@pytest.mark.parametrize(
    "case", [layered([[0, 0], [20, 0]], -10, -4), layered([[0, 100], [20, 100]], 95, [[0, 90], [20, 96]])]
)
def test_other_impossible_layers_are_not_blamed_on_depths(case):
    assert "depth" not in refusal(check_case, case=case)


def test_a_water_table_typed_as_a_depth_is_asked_about():
    (warning,) = warnings_about("ground.water_table", block(ground={"water_table": 2}))
    assert "for a depth of 2 m, write -2." in warning and "[[0, 2], [20, 2]]" in warning
    assert warnings_about("ground.water_table", block(ground={"water_table": [[0, 2], [20, 3]]}))


PONDED = {
    "at the surface": block(ground={"water_table": 0}),
    "confirmed by a line": block(ground={"water_table": [[0, 2], [20, 2]]}),
    "beside a bank": block(ground={"surface": [[0, 0], [10, 0], [20, 4]], "water_table": 3}),
    "over a sea bed": block(ground={"surface": [[0, -4], [20, -4]], "water_table": 0}),
    "above a datum": block(ground={"surface": [[0, 100], [20, 100]], "water_table": 102}),
    "deeper than the model": block(ground={"water_table": 30}),
    "round a cofferdam": block(ground={"water_table": 2}, plates=[WALL | {"points": [[4, 3], [4, -5]]}]),
    "over a weightless sample": block(SAND | {"unit_weight": 0}, ground={"water_table": 1}),
    "in a later flood": block(ground={"water_table": -1}, stages=[{"name": "flood", "water_table": 2}]),
    "in a reservoir": block(
        ground={"water_table": 2}, stages=[{"name": "flow", "type": "seepage", "heads": [{"head": 2}]}]
    ),
}


@pytest.mark.parametrize("case", PONDED.values(), ids=PONDED)
def test_ponded_water_that_is_clearly_meant_gets_no_warning(case):
    check_case(case)
    assert not [text for text in input_warnings(case) if "water_table" in text]


def test_ponded_water_is_the_same_as_a_number_or_as_a_line():
    probes = [{"name": "middle", "at": [10, -5]}]
    as_number, as_line = (
        fem.run(block(ground={"water_table": level}, probes=probes)) for level in (2, [[0, 2], [20, 2]])
    )
    assert "Did you type a depth?" in as_number.warnings[0] and not as_line.warnings
    assert as_line.geostatic.probes["middle"] == pytest.approx(as_number.geostatic.probes["middle"], abs=1e-9)


RING = {"name": "ring", "centre": [10, -5], "radius": 2, "lining": {"thickness": 0.2, "E": 3e7}}


@pytest.mark.parametrize(
    ("key", "case", "meant"),
    [
        ("materials.soil.E", block(SAND | {"E": 2e7}), "20 MPa"),
        ("materials.soil.E", block(CLAY | {"E": 3e6}), "3 MPa"),
        ("materials.soil.E", block(CLAY | {"E": 8e7, "unit_weight": 23}), "80 MPa"),
        ("materials.soil.E", block(SAND | {"E": 3e10, "unit_weight": 25}), "30000 MPa"),
        ("materials.soil.G", block({"G": 1e7, "nu": 0.3, "unit_weight": 18}), "10 MPa"),
        ("materials.soil.G", block(CAM_CLAY | {"G": 5e6}), "5 MPa"),
        ("materials.soil.E50", block(HARDENING | {"E50": 2e7}), "20 MPa"),
        ("materials.soil.Eur", block(HARDENING | {"Eur": 6e7, "Eoed": 1e4}), "60 MPa"),
        ("water.bulk_modulus", block(SAND | {"porosity": 0.3}, water={"bulk_modulus": 2.2e9}), "2200 MPa"),
        ("plates[1].E", block(plates=[WALL | {"E": 3e10}]), "30000 MPa"),
        ("tunnels[1].lining.E", block(tunnels=[RING | {"lining": {"thickness": 0.2, "E": 3e10}}]), "30000 MPa"),
        (
            "tunnels[1].inner_lining.E",
            block(tunnels=[RING | {"inner_lining": {"thickness": 0.2, "E": 3e10}}]),
            "30000 MPa",
        ),
    ],
)
def test_a_modulus_in_pascals_gets_one_warning(key, case, meant):
    (warning,) = warnings_about(key, case)
    assert "looks like pascals" in warning and f'"{meant}"' in warning


@pytest.mark.parametrize(
    "material",
    [
        SAND | {"E": "500 MPa"},
        SAND | {"E": "30 GPa", "unit_weight": 24},
        SAND | {"E": "210 GPa", "unit_weight": 78},
        SAND | {"E": "10 GPa", "unit_weight": 0},
        CLAY | {"E": "3 GPa", "unit_weight": 20, "cohesion": 500},
        CLAY | {"E": "5 GPa", "unit_weight": 26, "cohesion": 100, "friction": 40},
        {
            "model": "hoek-brown",
            "E": "4 GPa",
            "nu": 0.25,
            "unit_weight": 21,
            "GSI": 50,
            "mi": 10,
            "compressive_strength": "20 MPa",
        },
    ],
)
def test_gravel_rock_concrete_and_steel_are_not_taken_for_pascals(material):
    assert not warnings_about("materials.soil.E", block(material))


def test_no_case_of_the_project_is_questioned():
    for folder in ("cases", "validation/cases"):
        for path in (ROOT / folder).rglob("*.toml"):
            texts = input_warnings(fem.load_case(path))
            assert not [text for text in texts if "pascals" in text or "a depth" in text], path
