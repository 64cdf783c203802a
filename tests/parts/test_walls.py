"""Plates, props, anchors, nails and dry pits."""

import numpy as np
import pytest
from conftest import CLAY, SAND, block

import fem
from fem import analytical

SOIL = SAND | {
    "model": "mohr-coulomb",
    "friction": 32,
    "cohesion": 1,
    "permeability": "1e-5 m/s",
    "interface": {"ratio": 0.67},
}
WALL = {"name": "wall", "points": [[6, 0], [6, -12]], "E": 3e7, "thickness": 0.6}
PROP = {"name": "prop", "plate": "wall", "at": [6, -1], "stiffness": 5e4}
ANCHOR = {
    "name": "anchor",
    "plate": "wall",
    "at": [6, -1],
    "angle": 20,
    "side": "right",
    "free_length": 8,
    "grouted_length": 6,
    "EA": 1e5,
    "bond": 80,
    "spacing": 2,
}
PIT = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [6, 0], [6, -5], [0, -5]]}
DIG = {"name": "dig", "activate": ["pit"]}


def pit(*stages, soil=SOIL, water=None, **tables):
    tables = {"plates": [WALL], "regions": [PIT], "stages": stages} | tables
    return block(soil, 40, 20, {"water_table": water}, **tables)


def put(*names):
    return {"name": "put " + names[0], "activate": names}


def test_the_hand_methods_give_the_worked_values():
    assert analytical.wall_in_sand(4, 18, 30) == pytest.approx((7.703, 144.0, 192.3), rel=1e-3)
    assert analytical.wall_in_sand(8, 18, 30, 1.5) == pytest.approx((11.056, 300.0, 114.5), rel=1e-3)
    assert (analytical.peck_envelope(9, 18, 30), analytical.peck_envelope(9, 18, strength=30)) == pytest.approx(
        (35.1, 48.6)
    )
    assert (analytical.terzaghi_heave(9, 12, 18, 30), analytical.bjerrum_eide(9, 12, 18, 30)) == pytest.approx(
        (1.314, 1.065), rel=1e-3
    )


@pytest.mark.parametrize("water", [None, "dry"])
def test_the_pressures_on_a_wall_balance_its_prop(water):
    case = pit(put("wall", "prop"), DIG, water=-2, props=[PROP], regions=[PIT | {"water": water}])
    stage = fem.run(case)["dig"]
    table = stage.tables["plates"]
    net = sum(
        sign * table[f"{hand} {what} [kPa]"]
        for hand, sign in (("left", 1), ("right", -1))
        for what in ("earth pressure", "water")
    )
    gauss = np.tile([0, 0.5, 0.5, 0], len(net) // 4) * np.repeat(
        table["distance [m]"][3::4] - table["distance [m]"][::4], 4
    )
    assert net @ gauss == pytest.approx(stage.summary["props"]["prop"]["force"], rel=2e-3)
    inside = np.interp(4, table["distance [m]"], table["right water [kPa]"])
    assert inside == pytest.approx(0 if water else 2 * 9.81, abs=1e-6) and ("pits" in stage.summary) == bool(water)


def test_seepage_round_the_toe_is_kinder_to_the_floor_than_water_that_stays_up():
    flow = {"name": "flow", "type": "seepage", "heads": [{"boundary": "right", "head": -2}]}
    results = fem.run(pit(put("wall", "prop"), DIG, flow, water=-2, props=[PROP], regions=[PIT | {"water": "dry"}]))
    assumed, solved = (results[name].summary["pits"]["pit"] for name in ("dig", "flow"))
    all_lost_inside = (20 / 9.81 - 1) / (3 / 7)
    assert all_lost_inside < assumed["piping_safety"] < 1.5 * all_lost_inside
    assert solved["piping_safety"] > 1.3 * assumed["piping_safety"] and results["flow"].summary["discharge"] > 0
    assert "Terzaghi's prism" in {check.formula for check in fem.hand_checks(results)}


def test_water_that_stands_in_a_pit_presses_on_the_wall_after_seepage():
    heads = [{"boundary": "right", "head": -2}, {"x": [0, 6], "head": -3}]
    stage = fem.run(pit(put("wall", "prop"), DIG | {"type": "seepage", "heads": heads}, water=-2, props=[PROP]))["dig"]
    table = stage.tables["plates"]
    assert np.interp(4.5, table["distance [m]"], table["right water [kPa]"]) == pytest.approx(1.5 * 9.81, rel=1e-3)


def test_a_clay_plug_is_lifted_by_the_water_under_it():
    ground = {"layers": [{"material": "soil", "bottom": -6.5}, {"material": "sand", "bottom": -20}], "water_table": 0}
    soils = {"soil": SAND | {"permeability": "1e-10 m/s"}, "sand": SAND | {"permeability": "1e-4 m/s"}}
    case = pit(put("wall"), DIG, regions=[PIT | {"water": "dry"}]).replace(
        {"materials": soils} | {f"ground.{k}": v for k, v in ground.items()}
    )
    stage = fem.run(case)["dig"]
    assert stage.summary["pits"]["pit"]["uplift_safety"] == pytest.approx(30 / (6.5 * 9.81), rel=0.01)
    assert any("fails by uplift" in text for text in stage.warnings)


def test_undrained_digging_swells_later_and_has_its_heave_checked():
    stages = [put("wall", "prop"), DIG | {"drainage": "undrained"}, {"name": "F", "type": "safety"}]
    stages += [{"name": "swell", "type": "consolidation", "duration": "30 year", "steps": 2}]
    soil, probes = CLAY | {"cohesion": 40, "permeability": "1e-9 m/s"}, [{"name": "floor", "at": [0, -5]}]
    results = fem.run(pit(*stages, soil=soil, water=0, props=[PROP], regions=[PIT | {"water": "dry"}], probes=probes))
    assert results["swell"].probes["floor"]["uy"] > 1.2 * results["dig"].probes["floor"]["uy"] > 0
    heave = next(c for c in fem.hand_checks(results) if c.formula == "Bjerrum and Eide" and c.stage == "F")
    assert heave.hand == pytest.approx(5 * (1 + 1 / 12) * 40 / 90, rel=0.01) and heave.fe > heave.hand


def test_a_strut_between_two_walls_is_twice_the_half_model():
    half = fem.run(pit(put("wall", "prop"), DIG, props=[PROP]))["dig"]  # elastic soil would hardly load the strut
    whole = pit(
        put("wall", "other", "prop"),
        DIG,
        plates=[WALL, WALL | {"name": "other", "points": [[-6, -12], [-6, 0]]}],
        props=[{"name": "prop", "plate": "wall", "at": [6, -1], "to": [-6, -1], "EA": 9e5, "spacing": 3}],
        regions=[PIT | {"polygon": [[-6, 0], [6, 0], [6, -5], [-6, -5]]}],
    )
    found = fem.run(whole.replace({"ground.surface": [[-40, 0], [40, 0]]}))["dig"].summary
    assert found["props"]["prop"]["force"] == pytest.approx(half.summary["props"]["prop"]["force"], rel=0.02)
    assert found["plates"]["other"]["max_moment"] == pytest.approx(
        half.summary["plates"]["wall"]["max_moment"], rel=0.02
    )


def test_an_anchor_is_locked_at_its_prestress_pulls_out_and_can_be_removed(tmp_path):
    stages = [put("wall"), put("anchor"), DIG, {"name": "cut", "deactivate": ["anchor"]}]
    results = fem.run(pit(*stages, anchors=[ANCHOR | {"prestress": 60}]), tmp_path)
    forces = [results[name].summary["anchors"]["anchor"]["force_in_one"] for name in ("put anchor", "dig")]
    assert forces[0] == pytest.approx(60, rel=1e-3) and forces[1] > 70 and "anchors" not in results["cut"].summary
    weak = fem.run(pit(*stages[:3], anchors=[ANCHOR | {"bond": 5}]))["dig"]
    assert (
        weak.summary["anchors"]["anchor"]["force_in_one"] == pytest.approx(30, rel=0.01)
        and "pulling out" in weak.warnings[0]
    )


def test_a_nail_carries_no_more_than_its_bond():
    nail = {"name": "nail", "head": [6, -1], "tip": [16, -3], "EA": 1e5, "kind": "grouted", "tied_to": "wall"}
    forces = [
        fem.run(pit(put("wall", "nail"), DIG, bolts=[nail | keys]))["dig"].summary["bolts"]["nail"]["max_force"]
        for keys in ({}, {"bond": 1})
    ]
    assert forces[0] > 20 and 8 < forces[1] < np.hypot(10, 2)


def test_a_wall_that_is_too_short_or_too_weak_says_so():
    for keys, words in (({"points": [[6, 0], [6, -6]]}, "too short"), ({"plastic_moment": 30}, "plastic hinge")):
        with pytest.raises(fem.ConvergenceError, match=words):
            fem.run(pit(put("wall"), DIG, plates=[WALL | keys]))


def test_a_row_of_piles_raises_a_slope_s_safety_as_far_as_its_strength():
    piles = {"name": "piles", "points": [[22, 4], [22, -6]], "E": 3e7, "diameter": 0.8, "spacing": 2.4}
    ground, safety = (
        {"surface": [[0, 8], [14, 8], [30, 0], [44, 0]]},
        {"name": "F", "type": "safety", "flow_rule": "associated"},
    )
    factors = [
        fem.run(
            block(
                CLAY | {"cohesion": 10, "friction": 18},
                depth=8,
                ground=ground,
                plates=[piles | keys],
                stages=[safety | stage],
            )
        )["F"].factor_of_safety
        for keys, stage in (({}, {}), ({"plastic_moment": 100}, {"activate": ["piles"]}), ({}, {"activate": ["piles"]}))
    ]
    assert factors[0] < factors[1] - 0.03 < factors[2] - 0.1


def box(*stages, **roof):
    slabs = [
        WALL | {"name": name, "points": [[0, y], [6, y]], "weight": 15} for name, y in (("roof", -1), ("floor", -5))
    ]
    cover = {"name": "cover", "kind": "fill", "material": "soil", "polygon": [[0, 0], [6, 0], [6, -1], [0, -1]]}
    loads = [{"name": "traffic", "boundary": "roof", "pressure": 10}]
    stages = [put("wall"), DIG, put("floor", "roof"), put("cover", "traffic"), *stages]
    return pit(
        *stages,
        soil=SAND,
        water=-2,
        plates=[WALL, slabs[0] | roof, slabs[1]],
        regions=[PIT | {"water": "dry"}, cover],
        loads=loads,
    )


def test_a_pinned_roof_is_simply_supported_and_the_water_returns_under_the_floor():
    results = fem.run(box(ends="pinned"))
    assert results["put floor"].summary["plates"]["roof"]["max_moment"] == pytest.approx(15 * 12**2 / 8, rel=2e-3)
    table = results["put cover"].tables["plates"]
    assert table["right water [kPa]"][table["plate"] == "floor"] == pytest.approx(3 * 9.81)
    roof = table["plate"] == "roof"
    assert abs(table["shear [kN/m]"][roof][-1]) == pytest.approx(
        6 * (15 + 10 + 20), rel=0.15
    )  # less the cover's arching
    rigid = fem.run(box())["put floor"].tables["plates"]["moment [kNm/m]"][roof]
    assert rigid[0] * rigid[-1] < 0 and abs(rigid[0] - rigid[-1]) == pytest.approx(270, rel=2e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"props.prop.at": [5, -1]}, r"misses the plate.*\[6, -1\]"),
        ({"props.prop.plate": "wal"}, 'Did you mean "wall"'),
        ({"stages": [put("prop")]}, "Activate that first"),
        ({"props.prop.at": [6, -9]}, "give its far end"),
        ({"plates.wall.EI": 1e5}, "only one of EI, E"),
        ({"regions.pit.water": "interpolate"}, "under it"),
        ({"anchors": [ANCHOR | {"prestress": 500}]}, "can hold"),
        ({"anchors": [ANCHOR | {"side": "left"}], "stages": [put("wall", "anchor")]}, "not all in the ground"),
        ({"geometry": "axisymmetric"}, "plane strain"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(fem.InputError, match=words):
        fem.run(
            pit(put("wall", "prop"), DIG, props=[PROP]).replace(changes),
            progress=lambda name, _: name == "mesh" or pytest.fail("solved"),
        )
