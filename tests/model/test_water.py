"""Water where it meets structures: free water, pumped pits, sealed linings and drawdown."""

import numpy as np
import pytest
from conftest import ROOT, SAND, block

import fem

PERVIOUS = SAND | {"permeability": "1e-5 m/s"}
WALL = {"name": "wall", "points": [[6, 0], [6, -12]], "EA": 3e6, "EI": 1e5}
PIT = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [6, 0], [6, -5], [0, -5]], "water": "dry"}
DIG = {"name": "dig", "activate": ["wall", "pit"]}


def case(name, changes=None, stages=None):
    found = fem.load_case(ROOT / "tests" / "cases" / "water" / f"{name}.toml").replace(changes or {})
    return found.replace({"stages": found.to_dict()["stages"][:stages]})


def pumped(*stages, soil=PERVIOUS, ground=None, **tables):
    tables = {"plates": [WALL], "regions": [PIT], "stages": stages or [DIG]} | tables
    return block(soil, 30, 20, {"water_table": -1} | (ground or {}), **tables)


def pressure(stage, *point):
    return stage.sample(point)["p"][0]


def says(stage, words):
    return any(words in text for text in stage.warnings)


def test_a_flood_wall_carries_the_flood():
    results = fem.run(case("flood-wall"))
    assert results["s"].summary["plates"]["wall"]["max_moment"] == pytest.approx(96, rel=0.02)
    assert results["F"].factor_of_safety == pytest.approx(2.55, rel=0.02)


@pytest.mark.parametrize("step", [[[0, 0], [0, 3]], [[-0.05, 0], [0.05, 3]], [[0, 0], [0.01, 3]]])
@pytest.mark.parametrize("points", [[[0, 3.5], [0, -9]], [[0, -9], [0, 3.5]]])
def test_each_face_has_the_level_of_its_own_side_of_a_stepped_table(step, points):
    stages = [{"name": "wall", "activate": ["wall"]}, {"name": "flood", "water_table": [[-30, 0], *step, [30, 3]]}]
    changes = {"stages": stages, "materials.sand": PERVIOUS, "plates.wall.points": points, "mesh.refinement": 0.3}
    stage = fem.run(case("flood-wall", changes))["flood"]
    table = stage.tables["plates"]
    y, net = table["y [m]"], np.abs(table["left water [kPa]"] - table["right water [kPa]"])
    assert net[y > -8] == pytest.approx(9.81 * np.clip(3 - y[y > -8], 0, 3), abs=0.01)
    assert says(stage, "steps across") and not says(stage, "flow over")


def test_water_above_a_wall_s_top_is_warned_of():
    changes = {"materials.sand": PERVIOUS, "plates.wall.points": [[0, 2], [0, -9]]}
    assert says(fem.run(case("flood-wall", changes, stages=2))["s"], "would flow over")


def test_a_slab_on_the_ground_has_the_pond_above_it_and_seepage_below():
    slab = WALL | {"name": "slab", "points": [[-4, 0], [4, 0]]}
    changes = {"materials.sand": PERVIOUS, "plates": [WALL | {"points": [[0, 3.5], [0, 0]]}, slab]}
    flood = case("flood-wall", changes | {"stages.w.activate": ["wall", "slab"]}, stages=2)
    table = fem.run(flood)["s"].tables["plates"]
    x, above, below = (
        table[name][table["plate"] == "slab"] for name in ("x [m]", "left water [kPa]", "right water [kPa]")
    )
    assert above[np.abs(x) > 0.01] == pytest.approx(3 * 9.81 * (x[np.abs(x) > 0.01] > 0), abs=0.01)
    assert np.interp([-2, 0, 2], x, below) == pytest.approx(3 * 9.81 * np.array([1 / 3, 1 / 2, 2 / 3]), rel=0.06)


def test_a_pit_in_open_water_without_walls_above_it_is_warned_of():
    assert says(fem.run(pumped(ground={"water_table": 2}))["dig"], "nothing keeps it out")
    walled = fem.run(pumped(ground={"water_table": 2}, plates=[WALL | {"points": [[6, 3], [6, -12]]}]))["dig"]
    assert not says(walled, "nothing keeps it out")
    weight = 20 * (30 * 20 - 6 * 5) + 9.81 * 2 * 24
    assert walled.summary["reactions"]["base"]["fy"] == pytest.approx(weight, rel=1e-6)


@pytest.mark.parametrize("release", [0.3, 0.8])
def test_a_sealed_lining_carries_all_of_the_water(release):
    results = fem.run(case("sealed-lining", {"tunnels.t.release": release}))
    assert results["dig"].tables["linings"]["thrust [kN/m]"].mean() == pytest.approx(
        900 + 900 * (1 - release), rel=0.03
    )
    checks = {(check.formula.split()[0], check.unit): check for check in fem.hand_checks(results)}
    assert checks["Water", "kN/m"].hand == pytest.approx(900) and checks["Water", "kN/m"].difference > 0
    assert abs(checks["Elastic", "kN/m"].difference) < 0.07 and not results["dig"].warnings


def test_stiff_rock_that_holds_the_water_by_its_bond_is_warned_of():
    rock = case("sealed-lining", {"materials.soil.E": "10 GPa"})
    assert says(fem.run(rock)["dig"], "in tension")
    free = fem.run(rock.replace({"tunnels.t.lining.contact": {"friction": 30}}))["dig"]
    buoyancy = 10 * 3**2 / 2  # the ring is pressed against the crown
    assert (
        free.tables["linings"]["thrust [kN/m]"].mean() == pytest.approx(900 + buoyancy, rel=0.01) and not free.warnings
    )


def test_free_draining_soil_has_no_resistance():
    stage = fem.run(case("gravel-no-permeability"))["d2"]
    assert stage.summary["pits"]["d2"]["uplift_safety"] == pytest.approx(4 * 19 / (8 * 9.81), rel=1e-3)
    assert says(stage, "fails by uplift")


def test_another_missing_permeability_is_refused_only_where_it_matters():
    with pytest.raises(fem.InputError, match=r"materials\.gravel\.permeability.*stage \"d2\""):
        fem.run(case("gravel-no-permeability", {"materials.gravel.free_draining": False}))
    above_the_floor = case("wall-in-one-plate", {"materials.sand.permeability": None})
    assert fem.run(above_the_floor)["d2"].summary["pits"]["d2"]["uplift_safety"] == pytest.approx(1.29, rel=0.01)


def test_a_wall_in_two_plates_is_one_wall():
    one = case("wall-in-one-plate")
    wall = one.to_dict()["plates"][0]
    halves = [wall | {"points": [[10, 0], [10, -10]]}, wall | {"name": "low", "points": [[10, -10], [10, -15]]}]
    two = one.replace({"plates": halves, "stages.wall.activate": ["wall", "q", "low"]})
    whole, joined = (fem.run(project)["d2"].summary["pits"]["d2"] for project in (one, two))
    assert joined == pytest.approx(whole, rel=0.02) and whole["uplift_safety"] == pytest.approx(1.29, rel=0.01)


def test_a_level_cut_off_seals_the_ground_above_it():
    stage = fem.run(case("cut-off-ignored", stages=6))["dig 3"]
    assert pressure(stage, 15, -30) == pytest.approx(10 * (30 - 14.35), rel=1e-3)
    # 29 mm is that of the same wall when each level is pumped in a stage of its own, before it is dug.
    assert stage.summary["plates"]["wall"]["max_deflection"] == pytest.approx(0.029, rel=0.1)


def test_a_cut_off_that_stands_back_from_the_pit_encloses_it():
    box = [{"name": "box", "points": [[10, 0], [10, -12], [0, -12]]}]
    stage = fem.run(pumped({"name": "dig", "activate": ["pit"]}, plates=[], walls=box))["dig"]
    assert [pressure(stage, x, -9) for x in (3, 9, 11)] == pytest.approx(9.81 * np.array([4, 4, 8]), rel=1e-3)


def test_without_a_wall_the_water_table_stays_up_and_the_face_is_drained():
    stage = fem.run(pumped({"name": "dig", "activate": ["pit"]}, plates=[]))["dig"]
    assert pressure(stage, 6, -3) == pytest.approx(0, abs=1e-6) and 0 < pressure(stage, 7, -4) < 0.7 * 3 * 9.81
    assert pressure(stage, 8, -1) == pytest.approx(0, abs=1e-6) and 0.9 * 9.81 < pressure(stage, 20, -2) < 9.81


def test_water_rules_on_deep_soils_leave_the_drawdown_above_them():
    stage = fem.run(case("deep-heads", stages=2))["dig 2"]
    lost = (11 - 4.9) * 0.7 / (0.7 + 25)  # in the clay above the sand, as water sinks to the deep soils
    assert pressure(stage, 10, -7) == pytest.approx((2.1 - lost) * 9.81, rel=0.01)
    assert pressure(stage, 30, -7) == pytest.approx(5 * 9.81)


def test_a_pit_can_be_pumped_before_it_is_dug():
    results = fem.run(case("pump-before-digging"))
    assert results.geostatic.probes["in the pit"]["p"] == pytest.approx(29.4, abs=0.1)
    assert results["pump"].probes["in the pit"]["p"] == 0
    assert pressure(results["pump"], 3, -8) == pytest.approx(pressure(results["dig"], 3, -8))


def test_pumping_deeper_after_a_seepage_stage_lowers_the_pressure_again():
    deeper = PIT | {"name": "deeper", "polygon": [[0, -5], [6, -5], [6, -7], [0, -7]]}
    flow = {"name": "flow", "type": "seepage", "heads": [{"boundary": "right", "head": -1}]}
    results = fem.run(pumped(DIG, flow, {"name": "more", "activate": ["deeper"]}, regions=[PIT, deeper]))
    assert pressure(results["flow"], 3, -7) > 19 and pressure(results["more"], 3, -7) == pytest.approx(0, abs=1e-6)


def test_an_undrained_floor_is_checked_for_heave_and_not_for_flow():
    results = fem.run(case("undrained-uplift", {"mesh": {"refinement": 0.4}}))
    assert not any(says(stage, "fails by") for stage in results.everything)
    floors = [floor for stage in results.values() for floor in stage.summary.get("pits", {}).values()]
    assert all(set(floor) == {"long_term_safety"} for floor in floors)
    assert any(check.formula == "Bjerrum and Eide" and check.stage == "dig 5" for check in fem.hand_checks(results))


def test_an_undrained_plug_is_still_checked_against_the_aquifer_under_it():
    layers = [{"material": "soil", "bottom": -7}, {"material": "sand", "bottom": -20}]
    clay, undrained = SAND | {"permeability": "1e-10 m/s"}, DIG | {"drainage": "undrained"}
    stage = fem.run(pumped(undrained, soil=clay, ground={"layers": layers}, materials={"sand": PERVIOUS}))["dig"]
    assert stage.summary["pits"]["pit"]["uplift_safety"] == pytest.approx(40 / (6 * 9.81), rel=0.01)
    short = fem.run(pumped(undrained, soil=clay, plates=[WALL | {"points": [[6, 0], [6, -6]]}]))["dig"]
    assert list(short.summary["pits"]["pit"]) == ["long_term_safety"] and says(
        short, "only while the soil under it is undrained"
    )


def test_a_water_table_that_falls_faster_than_the_soil_drains_is_warned_of():
    results = fem.run(case("drawdown"))
    assert says(results["drawdown"], "safety is overstated") and says(results["safety"], "safety is overstated")
    by_hand = fem.run(case("drawdown-by-hand"))["safety"]
    assert by_hand.factor_of_safety == pytest.approx(1.05, rel=0.02) and not says(by_hand, "overstated")
    assert not says(
        fem.run(case("drawdown", {"stages.drawdown.duration": "5 years"}, stages=1))["drawdown"], "overstated"
    )


def test_waiting_after_an_undrained_drawdown_is_warned_of_too():
    fall = {"name": "fall", "drainage": "undrained", "water_table": 5}
    results = fem.run(
        case("drawdown", {"stages": [fall, {"name": "wait", "type": "consolidation", "duration": "1 day"}]})
    )
    assert not says(results["fall"], "overstated") and says(results["wait"], "safety is overstated")


def test_the_wave_speed_is_that_which_was_given_above_and_below_the_water():
    shear = {"stages": [{"name": "quake", "type": "shear", "strain": 1e-5, "at": [2, -15]}], "ground.water_table": -8}
    for y, weight in ((-15, 19), (-4, 14)):
        found = fem.run(case("vs-saturated", shear | {"stages.quake.at": [2, y]}))["quake"].summary["free_field"]
        assert found["shear_modulus"] == pytest.approx(weight / 9.81 * 100**2)
    frequencies = fem.run(case("vs-saturated"))["quake"].summary["damping_frequencies"]
    assert frequencies[0] == pytest.approx(1.25, rel=0.01)


def test_a_slab_that_just_misses_the_floor_is_warned_of():
    elastic = case("slab-on-centre-line", {"materials.sand": PERVIOUS, "materials.clay": PERVIOUS})
    assert says(fem.run(elastic)["slab"], "0.5 m above the ground")
    for y in (-7, -5):
        assert not says(fem.run(elastic.replace({"plates.slab.points": [[0, y], [10, y]]}))["slab"], "above the ground")


def test_a_buried_region_leaves_level_ground_its_k0():
    buried = case("buried-region")
    results, plain = fem.run(buried), fem.run(buried.replace({"regions": buried.to_dict()["regions"][1:]}))
    assert results.geostatic.summary["method"].startswith("K0") and not results.geostatic.warnings
    assert results["d2"].summary["plates"]["wall"]["max_moment"] == pytest.approx(
        plain["d2"].summary["plates"]["wall"]["max_moment"], rel=0.01
    )


@pytest.mark.parametrize(
    ("points", "step"),
    [
        ([[0.2, 4], [0, 0], [0, -9]], [[0, 0], [0, 3]]),
        ([[0.4, 4], [-0.9, -9]], [[-0.5, 0], [0.5, 3]]),
        ([[0, 4], [0, -9]], [[-2, 0], [0, 3]]),
        ([[0, 4], [0, -9]], [[0.05, 0], [0.05, 3]]),
    ],
)
def test_a_step_that_is_drawn_near_a_leaning_wall_loads_it(points, step):
    stages = [{"name": "wall", "activate": ["wall"]}, {"name": "flood", "water_table": [[-30, 0], *step, [30, 3]]}]
    changes = {"stages": stages, "materials.sand": PERVIOUS, "plates.wall.points": points, "mesh.refinement": 0.3}
    table = fem.run(case("flood-wall", changes))["flood"].tables["plates"]
    assert np.abs(table["moment [kNm/m]"][table["y [m]"] > -1e-6]).max() == pytest.approx(9.81 * 27 / 6, rel=0.02)


def test_free_water_that_slopes_with_no_wall_is_warned_of():
    sloping = block(ground={"water_table": [[0, 2], [8, 2], [12, -1], [20, -1]]})
    assert says(fem.run(sloping).geostatic, "no wall holds it")


def test_a_flood_behind_the_wall_reaches_the_floor_of_a_pumped_pit():
    stepped = {"name": "stepped", "water_table": [[0, -1], [6, -1], [6, 3], [30, 3]]}
    high_wall = [WALL | {"points": [[6, 4], [6, -12]]}]
    results = fem.run(pumped(DIG, stepped, {"name": "level", "water_table": 3}, plates=high_wall))
    assert results["stepped"].summary["pits"]["pit"] == pytest.approx(results["level"].summary["pits"]["pit"], rel=0.02)


def test_a_river_between_its_banks_is_not_pumped_out():
    channel = {"surface": [[0, 0], [20, 0], [24, 4], [30, 4]], "water_table": 3}
    stage = fem.run(pumped(ground=channel))["dig"]
    assert pressure(stage, 15, 0) == pytest.approx(3 * 9.81) and says(stage, "nothing keeps it out")


def test_a_roof_over_a_dry_pit_carries_the_river():
    roof = WALL | {"name": "roof", "points": [[0, 0], [6, 0]]}
    dig = {"name": "dig", "activate": ["wall", "roof", "pit"]}
    stage = fem.run(pumped(dig, ground={"water_table": 2}, plates=[WALL, roof]))["dig"]
    assert stage.summary["reactions"]["base"]["fy"] == pytest.approx(20 * (600 - 30) + 9.81 * 2 * 30, rel=1e-6)
    assert not says(stage, "nothing keeps it out")


def test_the_bed_of_a_cofferdam_stays_dry_through_several_seepage_stages():
    flows = [{"name": name, "type": "seepage", "heads": [{"boundary": "top", "head": 4}]} for name in "ab"]
    wall = WALL | {"points": [[9, 5], [9, -12]]}
    results = fem.run(pumped(DIG, *flows, ground={"water_table": 4}, plates=[wall]))
    assert results["a"].summary["discharge"] == pytest.approx(results["b"].summary["discharge"])
    assert says(results["dig"], "between x = 0 and 9")


@pytest.mark.parametrize("sand", [{"water": {"level": -1}}, {"permeability": "9e-8 m/s"}])
def test_an_aquifer_is_known_by_its_own_level_or_by_its_contrast(sand):
    ground = {"layers": [{"material": "soil", "bottom": -7}, {"material": "sand", "bottom": -20}]}
    clay, undrained = SAND | {"permeability": "1e-10 m/s"}, DIG | {"drainage": "undrained"}
    stage = fem.run(pumped(undrained, soil=clay, ground=ground, materials={"sand": SAND | sand}))["dig"]
    assert stage.summary["pits"]["pit"]["uplift_safety"] == pytest.approx(40 / (6 * 9.81), rel=0.02)
    with pytest.raises(fem.InputError, match=r"soil\.permeability"):
        fem.run(pumped(undrained, soil=SAND, ground=ground, materials={"sand": PERVIOUS}))


def test_a_short_wait_in_tight_clay_is_no_uplift_failure():
    wait = {"name": "wait", "type": "consolidation", "duration": "1 day"}
    results = fem.run(pumped(DIG | {"drainage": "undrained"}, wait, soil=SAND | {"permeability": "1e-10 m/s"}))
    assert not says(results["wait"], "fails by")


def test_a_pit_s_own_level_holds_above_the_water_table_and_below_its_floor():
    high = fem.run(pumped(ground={"water_table": -4}, regions=[PIT | {"water": {"level": 0}}]))["dig"]
    assert pressure(high, 3, -5.001) == pytest.approx(5 * 9.81, rel=0.01)
    low = fem.run(pumped(regions=[PIT | {"water": {"level": -7}}]))["dig"]
    assert pressure(low, 3, -6.9) == 0 < pressure(low, 3, -8) and pressure(low, 7, -6) == pytest.approx(5 * 9.81)


def test_water_behind_a_leaning_wall_does_not_lift_the_floor():
    pit = PIT | {"polygon": [[0, 0], [6, 0], [5.75, -5], [0, -5]]}
    stage = fem.run(pumped(plates=[WALL | {"points": [[6, 0], [5.4, -12]]}], regions=[pit]))["dig"]
    assert stage.summary["pits"]["pit"]["uplift_safety"] == pytest.approx(140 / (11 * 9.81), rel=0.03)


def test_a_slab_after_a_seepage_stage_is_warned_of_and_stopping_the_pumps_is_refused():
    flow = {"name": "flow", "type": "seepage", "heads": [{"boundary": "right", "head": -1}]}
    slab = WALL | {"name": "slab", "points": [[0, -5], [6, -5]]}
    results = fem.run(pumped(DIG, flow, {"name": "slab", "activate": ["slab"]}, plates=[WALL, slab]))
    assert says(results["slab"], 'do not allow for "slab"')
    with pytest.raises(fem.InputError, match="water_table too"):
        fem.run(pumped(DIG, flow, {"name": "off", "water": {"pit": "general"}}))


def test_a_cofferdam_that_is_pumped_before_it_is_dug_has_its_floor_checked():
    wall, pit = (
        WALL | {"points": [[6, 6], [6, -1.5]]},
        PIT | {"polygon": [[0, 0], [6, 0], [6, -0.2], [0, -0.2]], "water": None},
    )
    props = [{"name": f"at {y}", "plate": "wall", "at": [6, y], "to": [0, y], "EA": 1e6} for y in (1, 5)]
    stage = {"name": "pump", "activate": ["wall", "at 1", "at 5"], "water": {"pit": "dry"}}
    results = fem.run(pumped(stage, ground={"water_table": 5}, plates=[wall], regions=[pit], props=props))
    assert results["pump"].summary["pits"]["pit"]["uplift_safety"] == pytest.approx(1.5 * 20 / (6.5 * 9.81), rel=0.03)
    assert says(results["pump"], "fails by uplift") and says(results["pump"], "lower estimate") and not results.warnings


def test_water_under_a_slab_lifts_the_structure_and_not_the_fill_on_it():
    trough = WALL | {"points": [[0, -5], [3, -5], [3, 0]], "weight": 30}
    pit = PIT | {"polygon": [[0, 0], [3, 0], [3, -5], [0, -5]]}
    fill = {"name": "fill", "kind": "fill", "material": "soil", "polygon": [[0, -4], [3, -4], [3, -5], [0, -5]]}
    stage = fem.run(pumped(DIG, {"name": "fill", "activate": ["fill"]}, plates=[trough], regions=[pit, fill]))["fill"]
    safety = stage.summary["plates"]["wall"]["flotation_safety"]
    assert safety == pytest.approx((30 * 8 + 20 * 3) / (3 * 4 * 9.81), rel=0.01) and "pits" not in stage.summary
