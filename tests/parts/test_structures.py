"""Structures are checked in every type of stage, and each result means what its name says."""

import numpy as np
import pytest
from conftest import ROOT, SAND, block

import fem
from fem.checks.context import in_check_units
from fem.results.gather import declared_values

COARSE = {"mesh.refinement": 0.5}


def case(name, changes=None, more=()):
    found = fem.load_case(ROOT / "tests" / "cases" / "structures" / f"{name}.toml").replace(changes or {})
    return found.replace({"stages": [*found.to_dict()["stages"], *more]})


def says(stage, words):
    return any(words in text for text in stage.warnings)


def test_a_roof_that_forms_a_mechanism_fails_at_its_plastic_load():
    with pytest.raises(fem.ConvergenceError, match='"roof" has become a mechanism') as failure:
        fem.run(case("slab-collapse"))
    assert failure.value.share == pytest.approx(200 / 270, abs=0.01)


def test_a_safety_stage_does_not_pass_a_roof_that_must_collapse():
    (soil,) = case("slab-collapse").materials
    strong = {f"materials.{soil}.model": "mohr-coulomb", f"materials.{soil}.cohesion": 100}
    with pytest.raises(fem.ConvergenceError, match='"roof"'):
        fem.run(case("slab-collapse", {"stages.roof.type": "safety"} | strong))


def test_a_column_has_the_capacity_of_its_own_share():
    stage = fem.run(case("column-share"))["dig"]
    lining = stage.linings["box"]
    assert lining["utilisation"] == pytest.approx(lining["max_thrust"] / 620, rel=0.01)
    assert says(stage, "overstressed")


@pytest.mark.parametrize(
    "last",
    [
        {"type": "shear", "strain": 1e-6},
        {
            "type": "dynamic",
            "frames": 0,
            "motion": {"synthetic": "ricker", "pga": "0.001 g", "frequency": "4 Hz", "duration": "0.3 s"},
        },
    ],
)
def test_every_type_of_stage_has_the_warnings_of_the_structures(last):
    results = fem.run(case("no-warnings", more=[{"name": "quake"} | last]))
    for words in ('"east" is at its plastic', '"west" is at its plastic', '"prop" has reached', "fails by piping"):
        assert all(says(results[name], words) for name in ("dig", "nothing", "quake")), words


def test_a_bolt_reports_its_peak_in_a_time_history():
    results = fem.run(case("bolt-dynamic"))
    slow, shaken = (abs(results[name].summary["bolts"]["b"]["max_force"]) for name in ("shear", "dynamic"))
    assert shaken == pytest.approx(slow, rel=0.05) and shaken > 7


def test_a_cast_lining_runs_through_the_joints_of_the_segments():
    table = fem.run(case("inner-lining-hinges"))["decay"].tables["linings"]
    moments = np.abs(table["moment [kNm/m]"])
    assert moments[table["y [m]"].argmax()] > 0.9 * moments.max() > 50


def test_the_fixed_end_of_a_prop_moves_with_the_ground_in_an_earthquake():
    results = fem.run(case("prop-in-shear"))
    before, after = (results[name].summary["props"]["pe"]["force"] for name in ("dig", "quake"))
    assert after == pytest.approx(before, abs=2)


def test_a_jack_is_locked_before_its_stage_digs():
    together, apart = (
        fem.run(case(name))["dig"].summary["props"]["strut"]["force_in_one"]
        for name in ("prestress-with-dig", "prestress-own-stage")
    )
    assert together == pytest.approx(apart, rel=0.01) and apart == pytest.approx(48.8, rel=0.02)


def test_a_jack_that_shares_its_stage_with_fill_is_warned_of():
    project = case("prestress-with-dig").to_dict()
    left, right = (point[0] for point in project["ground"]["surface"])
    fill = {"name": "fill", "material": next(iter(project["materials"])), "height": 0.2, "crest_width": 1, "slope": 2}
    project["embankments"] = [fill | {"centre": left + 0.8 * (right - left)}]
    project["stages"][-1]["activate"].append("fill")
    assert any('the jack holds "strut"' in text for text in fem.run(fem.Case(**project)).warnings)


def test_compacted_fill_is_as_stiff_as_natural_ground_with_the_same_past():
    results = fem.run(case("hs-fill-pop"))
    settlement = results["fill"].probes["top"]["uy"] - results["load"].probes["top"]["uy"]
    assert settlement == pytest.approx(0.0094, rel=0.05)


def test_stacked_embankments_are_topped_up_once():
    stage = fem.run(case("topup-twice"))["fill"]
    extra = sum(fill.get("extra_fill", 0) for fill in stage.summary["embankments"].values())
    assert extra == pytest.approx(18 * 3 / (1000 / 5 - 18), rel=0.005)


def test_the_damage_of_a_building_counts_from_the_start():
    house = fem.run(case("building-reset"))["dig"].summary["buildings"]["house"]
    assert house["category"] == 4 and house["max_settlement"] == pytest.approx(0.18, rel=0.02)


def test_later_fill_is_no_part_of_a_volume_loss():
    assert fem.run(case("tunnel-then-fill"))["e"].summary["tunnels"]["t"]["volume_loss"] == pytest.approx(
        0.008, rel=0.01
    )


def test_a_trough_that_shares_its_stage_with_fill_is_warned_of():
    changes = {
        "tunnels.t.volume_loss": None,
        "tunnels.t.release": 0.3,
        "stages": [{"name": "both", "activate": ["t", "e"]}],
    }
    assert says(fem.run(case("tunnel-then-fill", changes))["both"], "a stage of its own")


def test_a_mirrored_pit_has_the_same_surface_movement():
    straight = fem.load_case(ROOT / "tests" / "cases" / "water" / "wall-in-one-plate.toml")
    one, other = (fem.run(project)["d2"].summary["lines"]["surface"] for project in (straight, case("mirrored-pit")))
    assert one == pytest.approx(other, rel=0.05)  # the meshes are not mirror images


def test_a_collapse_stage_tells_a_skin_from_the_deep_mechanism():
    stage = fem.run(case("collapse-skin"))["F"]
    assert stage.summary["load_factor_skin"] < 1 < 2 < stage.summary["load_factor_deep"]
    assert says(stage, 'A skin of "sand"')


def test_a_trough_with_two_humps_has_no_width():
    stage = fem.run(case("two-humped-trough"))["bore"]
    assert stage.summary["tunnels"]["westbound"]["trough_width"] is None and says(stage, "two humps")


def test_davis_gives_a_factor_in_dry_rock():
    summary = fem.run(case("hoek-brown-davis"))["F"].summary
    assert 0.5 < summary["factor_of_safety_davis"] < summary["factor_of_safety"]


def test_soil_that_is_squeezed_out_at_a_footing_is_not_blamed_on_a_unit():
    stage = fem.run(case("footing-edge"))["push"]
    assert says(stage, "squeezed out") and not says(stage, "unit")


def test_a_wall_that_pulls_out_does_not_reach_a_side():
    stage = fem.run(case("pull-out"))["pull"]
    assert says(stage, 'only "wall" moves') and not says(stage, "reaches a side")


def test_a_tunnel_that_fails_under_its_grout_says_which_way():
    with pytest.raises(fem.ConvergenceError, match=r"caves in.*At the crown.*water.*At the invert.*water"):
        fem.run(case("grout-pressure", {"mesh.refinement": 0.3, "tunnels.tube.pressure": 120}))


def test_a_band_of_shear_at_a_tunnel_is_warned_of():
    project = case("open-bench", COARSE)
    results = fem.run(project.replace({"stages": project.to_dict()["stages"][:2]}))
    assert says(results["bench"], "narrow band") and not says(results["heading"], "narrow band")


def test_the_rock_tunnel_starter_settles_with_the_mesh():
    starter = fem.load_case(ROOT / "cases" / "rock-tunnel.toml")
    coarse, usual = (fem.run(starter.replace({"mesh.refinement": size}))["invert"] for size in (0.5, 1))
    for key in ("vertical_closure", "horizontal_closure"):
        assert coarse.summary["tunnels"]["road"][key] == pytest.approx(usual.summary["tunnels"]["road"][key], rel=0.03)
    assert not usual.warnings


def test_a_first_lining_with_columns_cannot_be_given_up():
    more = [{"name": "cast", "activate": ["box.inner"]}, {"name": "decay", "deactivate": ["box.lining"]}]
    with pytest.raises(fem.InputError, match="columns are part of it"):
        fem.run(case("column-share", {"tunnels.box.inner_lining": {"thickness": 0.3, "E": 3e7}}, more))


@pytest.mark.parametrize("name", ["sheet-pile", "twin-tunnels", "embankment"])
def test_a_hand_check_that_names_a_result_shows_that_result(name):
    results = fem.run(fem.load_case(ROOT / "cases" / f"{name}.toml").replace({"mesh.refinement": 0.4}))
    named = [check for check in fem.hand_checks(results) if check.key and check.fe is not None]
    assert named
    for check in named:
        found = next(value for value in declared_values(results[check.stage].summary) if value.key == check.key)
        unit, scale = (found.unit, 1) if check.unit == found.unit else in_check_units(found.unit)
        assert (check.unit, check.fe) == (unit, pytest.approx(scale * found.value)), check


WET_SAND = {"model": "mohr-coulomb", "E": 4e4, "nu": 0.3, "unit_weight": 20, "friction": 32, "permeability": "1e-5 m/s"}
WALL = {"name": "wall", "points": [[6, 0], [6, -9]], "EA": 4e6, "EI": 1e5}
PIT = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [6, 0], [6, -4], [0, -4]]}
PROP = {"name": "prop", "plate": "wall", "at": [6, -0.5], "stiffness": 5e4}


def pit(*stages, soil=SAND, ground=None, **tables):
    tables = {"plates": [WALL], "regions": [PIT], "props": [PROP], "water": {"unit_weight": 10}} | tables
    return block(soil, 30, 20, ground, stages=stages, **tables)


def test_a_jack_is_locked_before_the_water_changes():
    dig, rise = (
        {"name": "dig", "activate": ["wall", "pit"]},
        {"name": "rise", "water_table": [[0, -4], [6, -4], [6, 0], [30, 0]]},
    )
    jacked = {"props": [PROP | {"prestress": 50}]}
    together = pit(dig, rise | {"activate": ["prop"]}, **jacked)
    apart = pit(dig, {"name": "jack", "activate": ["prop"]}, rise, **jacked)
    forces = [fem.run(project)["rise"].summary["props"]["prop"]["force"] for project in (together, apart)]
    assert forces[0] == pytest.approx(forces[1], rel=1e-3) and abs(forces[0] - 50) > 5


def test_fill_is_compacted_before_the_load_of_its_stage():
    apart = case("hs-fill-pop", {"materials.fill.POP": None, "materials.fill.OCR": 4, "probes.top.at": [1, 2.5]})
    together = apart.replace({"stages": [{"name": "load", "activate": ["fill", "q"]}]})
    one, other = (fem.run(project)["load"].probes["top"] for project in (apart, together))
    assert (one["uy"], one["sxx"]) == pytest.approx((other["uy"], other["sxx"]), rel=0.01)


def test_a_shallow_tunnel_that_would_float_is_warned_of():
    tunnel = {"name": "t", "centre": [15, -5.5], "radius": 3, "lining": {"thickness": 0.3, "E": 3e7}}
    stages, water = [{"name": "dig", "activate": ["t"]}], {"unit_weight": 10}
    stage = fem.run(block(SAND, 30, 20, {"water_table": 0}, tunnels=[tunnel], stages=stages, water=water))["dig"]
    area = np.pi * 9
    assert stage.summary["tunnels"]["t"]["flotation_safety"] == pytest.approx((6 * 5.5 - area / 2) / area, rel=0.005)
    assert says(stage, "from floating") and stage.summary["max_heave"] > stage.summary["max_settlement"]


def test_a_light_slab_would_float_and_davis_is_not_trusted_there():
    slab = {"name": "slab", "points": [[0, -4], [6, -4]], "EA": 4e6, "EI": 1e5, "weight": 30}
    stages = [{"name": "dig", "activate": ["wall", "prop", "pit"]}, {"name": "slab", "activate": ["slab"]}]
    stages.append({"name": "F", "type": "safety", "flow_rule": "davis"})
    tables = {"plates": [WALL, slab], "regions": [PIT | {"water": "dry"}], "mesh": {"refinement": 0.25}}
    results = fem.run(pit(*stages, soil=WET_SAND, ground={"water_table": 0}, **tables))
    assert results["slab"].summary["plates"]["slab"]["flotation_safety"] == pytest.approx(30 / 40, rel=0.005)
    assert says(results["F"], "pulled up through the ground")


@pytest.mark.parametrize(
    ("tables", "moment"),
    [
        ({"line_loads": [{"name": "q", "plate": "roof", "at": [3, -1], "fy": -40}]}, 10 * 12**2 / 8 + 40 * 3),
        ({"loads": [{"name": "q", "boundary": "roof", "x": [0, 3], "pressure": 20}]}, 10 * 12**2 / 8 + 60 * 4.5),
    ],
)
def test_the_hand_moment_of_a_slab_has_all_of_its_loads(tables, moment):
    roof = {
        "name": "roof",
        "points": [[0, -1], [6, -1]],
        "EA": 4e6,
        "EI": 1e5,
        "weight": 10,
        "ends": ["rigid", "pinned"],
    }
    stages = [{"name": "dig", "activate": ["wall", "pit"]}, {"name": "roof", "activate": ["roof", "q"]}]
    checks = fem.hand_checks(fem.run(pit(*stages, plates=[WALL, roof], props=[], **tables)))
    (check,) = (check for check in checks if check.key == "plates.roof.max_moment")
    assert (check.hand, check.fe) == pytest.approx((moment, moment), rel=0.01)


def test_a_prop_between_two_walls_has_a_node_at_each_end():
    table = fem.run(case("no-warnings"))["dig"].tables["plates"]
    prop = case("no-warnings").props[0]
    assert np.isclose(table["y [m]"][table["plate"] == "west"], prop.to[1]).sum() == 2
