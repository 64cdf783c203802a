"""Safety, collapse, and stages that find no equilibrium."""

import json

import numpy as np
import pytest
from conftest import CLAY, SAND, SMALL, block
from pytest import approx

import fem

SLOPE = {"surface": [[0, 0], [8, 0], [16, -5], [24, -5]]}
SOIL = CLAY | {"cohesion": 8, "friction": 22, "permeability": "1e-9 m/s"}
SAFETY = {"name": "safety", "type": "safety"}
STRIP = [{"name": "q", "x": [0, 2], "pressure": 160}]


def test_an_overload_reports_the_share_carried_and_keeps_that_state(tmp_path):
    case = block(
        CLAY,
        12,
        6,
        loads=STRIP,
        mesh={"refinement": 0.3},
        stages=[{"name": "idle"}, {"name": "load", "activate": ["q"]}, {"name": "never"}],
    )
    with pytest.raises(fem.ConvergenceError, match="of the stage's load") as caught:
        fem.run(case, tmp_path)
    assert caught.value.share == approx(5.14 * 20 / 160, rel=0.04)
    kept = fem.load_results(tmp_path)
    assert (list(kept), kept.complete, kept.failed.name, kept.failed.summary["share"]) == (
        ["idle"],
        False,
        "load",
        caught.value.share,
    )
    assert kept.failed.summary["max_settlement"] > 0


def test_no_convergence_is_exit_3(command, small):
    small.write_text(SMALL.replace('E = "3 MPa"', 'model = "mohr-coulomb"\nE = "3 MPa"\ncohesion = 4\nfriction = 0'))
    code, printed = command("run", small, "--out", small.parent, "--no-plots")
    assert code == 3 and "% of the stage's load" in printed
    assert list(json.loads(small.with_name("summary.json").read_text())["stages"]) == ["dig"]
    assert "did not reach equilibrium" in small.with_name("report.html").read_text()


def test_safety_changes_nothing_for_later_stages():
    tables = {
        "ground": SLOPE,
        "loads": [{"name": "q", "x": [2, 6], "pressure": 10}],
        "probes": [{"name": "p", "at": [8, -1]}],
    }
    results = fem.run(block(SOIL, stages=[{"name": "before", "activate": ["q"]}, SAFETY, {"name": "after"}], **tables))
    assert results["after"].probes == results["before"].probes == results["safety"].probes
    summary = results["safety"].summary
    assert summary["flow_rule"] == "non-associated"
    assert 1 < summary["factor_of_safety_davis"] < summary["factor_of_safety"] < summary["factor_of_safety_associated"]
    assert results["safety"].tables["curve"]["factor"][-1] == summary["factor_of_safety"]
    assert "mechanism" in results["safety"].to_pyvista().point_data


def test_a_slope_that_cannot_stand_has_a_factor_but_no_later_stage():
    weak = SOIL | {"cohesion": 1.5, "friction": 18}
    results = fem.run(block(weak, ground=SLOPE, stages=[SAFETY | {"flow_rule": "associated"}]))
    assert results["safety"].factor_of_safety == approx(fem.slices(results, "safety")["bishop"].factor, rel=0.04)
    assert results["safety"].factor_of_safety < 1 and not results.geostatic.summary["stands"]
    with pytest.raises(fem.ConvergenceError, match="own weight"):
        fem.run(results.case.replace({"stages": [{"name": "anything"}]}))


def test_a_sand_face_fails_as_the_infinite_slope_with_either_flow_rule():
    sand = CLAY | {"cohesion": 0, "friction": 38}
    summary = fem.run(block(sand, ground=SLOPE, mesh={"refinement": 1}, stages=[SAFETY]))["safety"].summary
    strength, gradient = np.tan(np.radians(38)), 5 / 8
    assert summary["factor_of_safety_associated"] == approx(strength / gradient, rel=0.03)
    # Without dilation, the sine of the reduced angle takes the place of its tangent.
    assert summary["factor_of_safety_davis"] == approx(strength / np.tan(np.arcsin(gradient)), rel=0.03)


def test_level_ground_says_that_nothing_fails():
    result = fem.run(block(SOIL, stages=[SAFETY]))["safety"]
    assert result.factor_of_safety is None and "Nothing fails" in result.warnings[0]


def test_safety_and_collapse_agree_in_clay_without_friction():
    results = fem.run(
        block(
            CLAY,
            12,
            6,
            loads=STRIP,
            stages=[SAFETY | {"activate": ["q"]}, {"name": "collapse", "type": "collapse", "activate": ["q"]}],
        )
    )
    assert results["safety"].factor_of_safety == approx(results["collapse"].summary["load_factor"], rel=3e-3)
    assert results["safety"].factor_of_safety == approx(5.14 * 20 / 160, rel=0.02)
    assert [check.difference for check in fem.hand_checks(results) if check.formula == "Bearing capacity"] == [
        approx(0, abs=0.02)
    ]


def test_safety_rises_as_the_ground_consolidates():
    fill = {"name": "fill", "material": "fill", "height": 3, "crest_width": 6, "slope": 2}
    stages = [
        {"name": "build", "drainage": "undrained", "activate": ["fill"]},
        SAFETY,
        {"name": "wait", "type": "consolidation", "degree": 0.8, "steps": 1},
        SAFETY | {"name": "later"},
    ]
    results = fem.run(
        block(
            SOIL | {"dilation": 22},
            ground={"water_table": 0},
            materials={"fill": SOIL | {"cohesion": 15, "dilation": 22}},
            embankments=[fill],
            stages=stages,
            mesh={"refinement": 0.3},
        )
    )
    assert 1 < results["safety"].factor_of_safety < 0.9 * results["later"].factor_of_safety


def test_the_undrained_strength_of_cam_clay_is_that_of_its_coupled_path():
    clay = {"model": "cam-clay", "Cc": 0.4, "Cs": 0.08, "e0": 1.1, "M": 1.0, "nu": 0.3, "unit_weight": 9.81}
    stages = [
        {"name": "limit", "type": "collapse", "drainage": "undrained", "activate": ["q"]},
        {"name": "crush", "drainage": "undrained", "activate": ["ram"], "steps": 40},
    ]
    results = fem.run(
        block(
            clay,
            1,
            1,
            {"water_table": 0, "stress": {"sxx": 100, "syy": 100}},
            supports={"base": "roller", "right": "free"},
            loads=[{"name": "q", "pressure": 1}],
            displacements=[{"name": "ram", "uy": -0.2}],
            stages=stages,
            mesh={"size": 1},
        )
    )
    assert results["limit"].summary["load_factor"] == approx(
        -results["crush"].summary["reactions"]["ram"]["fy"], rel=5e-3
    )


def test_the_yield_acceleration_of_a_level_layer():
    def factor(**quake):
        case = block(
            CLAY,
            0.2,
            5,
            {"layers": [{"material": "soil", "bottom": y} for y in (-4.97, -5)]},
            supports={"left": "tied", "right": "tied"},
            pseudo_static=[{"name": "quake", "kh": 1} | quake],
            mesh={"size": 0.2},
            stages=[{"name": "c", "type": "collapse", "activate": ["quake"]}],
        )
        return fem.run(case)["c"].summary["load_factor"]

    assert (factor(), factor(amplification=2)) == approx((20 / 90, 20 / 135), rel=0.005)


def test_a_block_slides_on_a_bedding_plane_at_its_own_strength():
    plane = {"name": "bed", "points": [[0, -1], [16, -5]], "friction": 20, "cohesion": 1}
    ground = {"surface": [[0, 0], [14, 0], [14, -5], [16, -5], [24, -5]]}
    results = fem.run(
        block(
            SOIL | {"cohesion": 1e3},
            ground=ground,
            planes=[plane],
            supports={"left": "free"},
            stages=[SAFETY | {"flow_rule": "associated"}],
        )
    )
    weight, dip = 18 * 14 * (1 + 4.5) / 2, np.arctan(0.25)
    assert results["safety"].factor_of_safety == approx(
        (14 / np.cos(dip) + weight * np.cos(dip) * np.tan(np.radians(20))) / (weight * np.sin(dip)), rel=5e-3
    )


def test_the_maps_of_point_safety_and_overstress():
    rock = SAND | {"cohesion": 10, "friction": 25, "compressive_strength": 200, "tensile_strength": 20}
    found = fem.run(block(rock)).geostatic.sample((10, -7))
    assert found["point_safety"] == approx(fem.analytical.point_safety(140, 60, 10, 25), rel=1e-3)
    assert found["overstress"] == approx(fem.analytical.rock_equivalent_stress(140, 60, 200, 20) / 200, rel=1e-3)
