import numpy as np
import pytest
from conftest import SAND, block
from pytest import approx

import fem

SOIL = SAND | {"permeability": "1e-5 m/s"}
SIDES = [{"boundary": side, "head": -1} for side in ("left", "right")]


def seep(soil=SOIL, tables=None, **stage):
    return fem.run(
        block(soil, stages=[{"name": "flow", "type": "seepage"} | stage, {"name": "later"}], **(tables or {}))
    )


def test_still_water_stays_still_and_carries_on():
    results = seep(heads=[{"boundary": "left", "head": -3.21}], tables={"probes": [{"name": "p", "at": [12, -7]}]})
    assert results["flow"].summary["discharge"] < 1e-12
    assert results["later"].probes["p"]["p"] == approx(9.81 * 3.79)
    assert results["later"].probes["p"]["syy"] == approx(140 - 9.81 * 3.79, rel=1e-3)


def test_recharge_raises_dupuits_mound():
    flow = seep(
        tables={"width": 200},
        heads=[side | {"head": -6} for side in SIDES],
        fluxes=[{"rate": "2e-8 m/s"}],
        deform=False,
    )["flow"]
    assert flow.summary["discharge"] == approx(4e-6)
    assert flow.sample((100, -10))["head"] + 10 == approx(np.sqrt(16 + 2e-3 * 100**2), rel=0.02)


def test_a_well_by_rate_and_by_level_agree():
    pumped = seep(heads=SIDES, wells=[{"x": 10, "screen": [-10, 0], "rate": "2e-5 m2/s"}], free_surface=False)["flow"]
    assert pumped.sample((10, -5))["head"] == approx(-2, rel=1e-3)
    held = seep(heads=SIDES, wells=[{"x": 10, "screen": [-10, 0], "head": -2}], free_surface=False)["flow"]
    assert held.summary["head_inflows"] == approx([1e-5, 1e-5, -2e-5], rel=1e-3)
    assert np.ptp(held.fields.values["stream"]) > 0


def test_a_well_that_runs_dry_is_no_answer():
    with pytest.raises(fem.ConvergenceError):
        seep(heads=SIDES, wells=[{"x": 10, "screen": [-3, -2], "rate": "1e-3 m2/s"}])


@pytest.mark.parametrize("shell", ["1e-3 m/s", ["1e-3 m/s", "2e-5 m/s"]])
def test_a_core_sets_the_flow_through_a_dam(shell):
    tables = {
        "ground": {"surface": [[0, -10], [25, 0], [31, 0], [56, -10]]},
        "materials": {"core": SAND | {"permeability": "1e-8 m/s"}},
        "regions": [{"name": "core", "material": "core", "polygon": [[26, -10], [30, -10], [30, 0], [26, 0]]}],
        "mesh": {"refinement": 0.6},
    }
    flow = seep(
        SAND | {"permeability": shell}, tables, heads=[{"x": [0, 25], "head": -1}, {"x": [31, 56], "head": -9}]
    )["flow"]
    assert flow.summary["discharge"] == approx(fem.analytical.dam_discharge(1e-8, 4, 9, 1), rel=0.01)


def test_a_pile_stops_water_but_not_the_ground():
    tables = {"width": 120, "walls": [{"name": "pile", "points": [[60, 0], [60, -4]]}], "mesh": {}}
    flow = seep(tables=tables, heads=[{"x": [0, 60], "head": 2}, {"x": [60, 120], "head": 0}])["flow"]
    beside = flow.sample([(59.99, -1), (60.01, -1)])
    assert beside["head"].sum() == approx(2, rel=0.01) and beside["head"][0] > 1.8
    assert beside["displacement"][0] == approx(beside["displacement"][1], abs=3e-5)
    assert flow.summary["exit_gradient"] == approx(2 / (np.pi * 4), rel=0.06)  # the exact value in deep ground
    assert np.ptp(flow.fields.values["stream"]) == approx(flow.summary["discharge"], rel=0.02)


def test_inflow_to_a_drained_tunnel():
    tables = {
        "width": 600,
        "depth": 300,
        "tunnels": [{"name": "t", "centre": [300, -15], "radius": 1, "drained": True}],
        "mesh": {"refinement": 0.7},
    }
    flow = seep(tables=tables, heads=[{"head": 0}], activate=["t"], free_surface=False, deform=False)["flow"]
    assert flow.summary["discharge"] == approx(2 * np.pi * 1e-5 * 15 / np.arccosh(15), rel=0.015)


def test_two_heads_that_meet_are_warned_of():
    heads = [{"boundary": "base", "head": 0}, {"boundary": "right", "head": -1}]
    assert any("discharge grows as the mesh is refined" in text for text in seep(heads=heads)["flow"].warnings)
    assert not any("discharge grows" in text for text in seep(heads=SIDES)["flow"].warnings)
