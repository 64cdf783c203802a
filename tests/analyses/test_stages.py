"""Construction, water and consolidation, against answers that follow from statics."""

import numpy as np
import pytest
from conftest import CLAY, SAND, block
from pytest import approx

import fem

MODULUS = fem.analytical.constrained_modulus(SAND["E"], SAND["nu"])
WET = SAND | {"permeability": "1e-8 m/s"}
LINING = {"thickness": 0.3, "E": 3e7}
MIDDLE = [{"name": "middle", "at": [10, -5]}]


@pytest.mark.parametrize("soil", [WET, WET | {"model": "mohr-coulomb", "cohesion": 5, "friction": 25}])
def test_a_stage_that_changes_nothing_moves_nothing(soil):
    idle = [
        {"name": "drained"},
        {"name": "undrained", "drainage": "undrained"},
        {"name": "wait", "type": "consolidation", "duration": "1 year"},
    ]
    results = fem.run(
        block(soil, ground={"surface": [[0, 0], [8, 0], [16, -4], [20, -4]], "water_table": -2}, stages=idle)
    )
    assert results.geostatic.summary["method"] == "gravity loading"
    assert all(stage.summary["max_displacement"] < 1e-12 for stage in results.values())


def test_k0_and_ponded_water():
    probe = fem.run(block(SAND | {"K0": 0.8}, ground={"water_table": 3}, probes=MIDDLE)).geostatic.probes["middle"]
    assert (probe["syy"], probe["sxx"], probe["szz"], probe["p"], probe["uy"]) == approx(
        (50.95, 40.76, 40.76, 78.48, 0)
    )


def test_fill_in_lifts_then_taken_away():
    fill = {"name": "fill", "material": "soil", "centre": 10, "height": 3, "crest_width": 20, "slope": 0, "lifts": 3}
    results = fem.run(
        block(
            embankments=[fill],
            probes=[*MIDDLE, {"name": "crest", "at": [10, 3]}],
            stages=[
                {"name": "one", "activate": ["fill.1"]},
                {"name": "rest", "activate": ["fill"]},
                {"name": "off", "deactivate": ["fill"]},
            ],
        )
    )
    assert [stage.probes["middle"]["uy"] for stage in results.values()] == approx(
        [-100 / MODULUS, -300 / MODULUS, 0], abs=1e-9
    )
    assert results["one"].probes["crest"]["uy"] is None
    assert results["rest"].probes["crest"]["uy"] == approx(-20 * 12.5 / MODULUS)  # only its own lift moves the crest


def test_a_load_acts_on_the_surface_of_its_time():
    fill = {"name": "fill", "material": "soil", "centre": 10, "height": 2, "crest_width": 4, "slope": 1}
    results = fem.run(
        block(
            embankments=[fill],
            loads=[{"name": "q", "x": [5, 9, 9, 11], "pressure": [0, 10, 30, 30]}],
            probes=[{"name": "crest", "at": [10, 2]}],
            mesh={"size": 2, "refinement": 1.5},
            stages=[{"name": "s", "activate": ["q", "fill"]}],
        )
    )
    assert results["s"].summary["reactions"]["base"]["fy"] + sum(
        results["s"].summary["reactions"][s]["fy"] for s in ("left", "right")
    ) == approx(20 * 212 + 80)
    assert results["s"].probes["crest"]["syy"] == approx(30, rel=0.03)


@pytest.mark.parametrize("contact", ["bonded", "slip", {"friction": 30}])
@pytest.mark.parametrize("release", [0, 0.4, 1])
def test_a_lining_takes_the_stress_that_was_not_released(release, contact):
    tunnel = {
        "name": "t",
        "centre": [100, -100],
        "radius": 2,
        "release": release,
        "lining": LINING | {"contact": contact},
    }
    case = block(
        SAND | {"unit_weight": 0},
        200,
        200,
        {"stress": {"sxx": 100, "syy": 100}},
        tunnels=[tunnel],
        stages=[{"name": "dig", "activate": ["t"]}],
    )
    # A frictional contact's penalty adds a twentieth of an element, which this coarse mesh feels.
    tolerance = 2e-3 if isinstance(contact, str) else 6e-3
    ring, ground = 3e7 / 0.96 * 0.3 / 4, SAND["E"] / 1.3 / 2
    table = fem.run(case)["dig"].tables["linings"]
    assert table["thrust [kN/m]"].mean() == approx(
        (1 - release) * 200 * ring / (ring + ground), rel=tolerance, abs=1e-4
    )


@pytest.mark.parametrize("contact", ["bonded", "slip", {"friction": 25}])
def test_a_sealed_lining_carries_the_water_and_a_drained_one_does_not(contact):
    def dug(drained):
        tunnel = {
            "name": "t",
            "centre": [30, -30],
            "radius": 1,
            "drained": drained,
            "lining": LINING | {"contact": contact},
        }
        return fem.run(
            block(
                WET | {"K0": 1},
                60,
                60,
                {"water_table": 0},
                tunnels=[tunnel],
                probes=[{"name": "wall", "at": [31, -30]}],
                stages=[
                    {"name": "dig", "activate": ["t"]},
                    {"name": "wait", "type": "consolidation", "duration": "1 year"},
                ],
            )
        )

    sealed, drained = dug(False), dug(True)
    assert sealed["dig"].tables["linings"]["thrust [kN/m]"].mean() == approx(600, rel=0.01)
    assert (sealed["dig"].probes["wall"]["p"], drained["dig"].probes["wall"]["p"]) == approx((294.3, 0), abs=0.1)
    assert drained["wait"].probes["wall"] == approx(drained["dig"].probes["wall"], abs=1e-3)


def test_a_rigid_platen_and_its_equivalent_movement():
    tables = {
        "probes": [{"name": str(x), "at": [x, 0]} for x in (9, 10.5)],
        "stages": [{"name": "s", "activate": ["plate"]}],
    }
    pushed = fem.run(block(platens=[{"name": "plate", "x": [9, 11], "pressure": 50, "rough": True}], **tables))["s"]
    assert pushed.probes["9"]["uy"] == approx(pushed.probes["10.5"]["uy"], rel=1e-9)
    moved = fem.run(
        block(displacements=[{"name": "plate", "x": [9, 11], "ux": 0, "uy": pushed.probes["9"]["uy"]}], **tables)
    )["s"]
    assert moved.summary["reactions"]["plate"]["fy"] == approx(-100, rel=1e-6)


def test_a_ramped_load_follows_olsons_solution():
    cv = 1e-8 * MODULUS / 9.81
    stage = {"name": "ramp", "type": "consolidation", "duration": f"{0.5 * 100 / cv} s", "activate": ["q"]}
    result = fem.run(
        block(WET, 2, 10, {"water_table": 0}, loads=[{"name": "q", "pressure": 100}], stages=[stage], mesh={})
    )["ramp"]
    M = np.pi * (np.arange(200) + 0.5)
    assert result.summary["max_settlement"] == approx(
        1000 / MODULUS * (1 - 4 * ((1 - np.exp(-(M**2) / 2)) / M**4).sum()), rel=2e-3
    )
    assert result.tables["history"]["time [day]"][-1] == approx(result.summary["time_days"])


def test_degrees_count_from_the_last_loading_and_a_drained_stage_ends_them():
    stages = [
        {"name": "load", "drainage": "undrained", "activate": ["q"]},
        {"name": "half", "type": "consolidation", "degree": 0.5},
        {"name": "most", "type": "consolidation", "degree": 0.9},
        {"name": "end"},
    ]
    results = fem.run(block(WET, 2, 10, {"water_table": 0}, loads=[{"name": "q", "pressure": 100}], stages=stages))
    assert [stage.summary["max_settlement"] * MODULUS / 1000 for stage in results.values()] == approx(
        [0, 0.5, 0.9, 1], abs=1e-3
    )
    with pytest.raises(fem.InputError, match="no way out"):
        fem.run(results.case.replace({"ground.drained": []}))


def test_dry_and_free_draining_soil_hold_no_excess_pressure():
    layers = [{"material": "soil", "bottom": -6}, {"material": "gravel", "bottom": -10}]
    result = fem.run(
        block(
            ground={"water_table": -2, "layers": layers},
            materials={"gravel": SAND | {"free_draining": True}},
            loads=[{"name": "q", "pressure": 40}],
            stages=[{"name": "s", "drainage": "undrained", "activate": ["q"]}],
        )
    )["s"]
    assert result.sample([(5, -1), (5, -4), (5, -8)])["p_excess"] == approx([0, 40, 0], abs=1e-4)


def test_slow_and_rapid_drawdown():
    case = block(
        WET,
        ground={"water_table": 2},
        probes=MIDDLE,
        stages=[{"name": "fall", "water_table": -3, "drainage": "undrained"}, {"name": "later"}],
    )
    results = fem.run(case)
    assert (results["fall"].probes["middle"]["syy"], results["fall"].probes["middle"]["p"]) == approx((50.95, 49.05))
    assert (results["later"].probes["middle"]["syy"], results["later"].probes["middle"]["p"]) == approx((80.38, 19.62))


def test_a_pit_below_the_water_table_floods_and_says_so():
    pit = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [20, 0], [20, -3], [0, -3]]}
    result = fem.run(
        block(ground={"water_table": -1}, regions=[pit], probes=MIDDLE, stages=[{"name": "dig", "activate": ["pit"]}])
    )["dig"]
    assert result.probes["middle"]["syy"] == approx(2 * 10.19)
    assert "fills with water" in result.warnings[0]


def test_slurry_presses_on_a_trench_and_a_guide_wall_holds_its_top():
    trench = {"name": "trench", "centre": 0, "width": 1, "depth": 6, "slurry": 12, "guide_wall": 1}
    result = fem.run(
        block(
            trenches=[trench],
            probes=[{"name": str(y), "at": [0.5, y]} for y in (-0.5, -4)],
            mesh={},
            stages=[{"name": "dig", "activate": ["trench"]}],
        )
    )["dig"]
    assert (result.probes["-0.5"]["ux"], result.probes["-4"]["sxx"]) == approx((0, 48), rel=0.01)


def test_undrained_strength_rises_with_depth():
    case = block(
        CLAY | {"cohesion_gradient": 2},
        10,
        5,
        supports={"base": "roller"},
        stages=[{"name": "push", "activate": ["wall"]}],
        displacements=[{"name": "wall", "boundary": "right", "ux": -0.2}],
    )
    assert -fem.run(case)["push"].summary["reactions"]["wall"]["fx"] == approx(18 * 12.5 + 2 * (100 + 25), rel=1e-3)
