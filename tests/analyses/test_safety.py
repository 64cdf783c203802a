"""The default factor of safety, skins, and searches that fail."""

import numpy as np
import pytest
from conftest import CLAY, ROOT, block
from pytest import approx

import fem
from fem.analyses import safety

SLOPE = {"surface": [[0, 0], [8, 0], [16, -5], [24, -5]]}
SOIL = CLAY | {"cohesion": 8, "friction": 22}
SAND = CLAY | {"cohesion": 0, "friction": 38}
SAFETY = {"name": "safety", "type": "safety"}


def published(name):
    return fem.load_case(ROOT / "validation" / "cases" / "slopes" / f"{name}.toml")


def summary(soil=SOIL, ground=SLOPE, tables=None, **keys):
    return fem.run(block(soil, ground=ground, stages=[SAFETY | keys], **tables or {}))["safety"].summary


def test_each_flow_rule_gives_the_factor_that_the_default_reports_for_it():
    default = summary()
    for rule in ("davis", "associated"):
        assert summary(flow_rule=rule)["factor_of_safety"] == default[f"factor_of_safety_{rule}"]


def test_a_weak_layer_is_not_compared_with_circles():
    results = fem.run(published("acads3a"))
    found = results["safety"].summary
    assert found["factor_of_safety"] == approx(1.26, rel=0.03)
    assert (found["factor_of_safety_davis"], found["factor_of_safety_associated"]) == approx((1.243, 1.282), rel=3e-3)
    assert [check.applies for check in fem.hand_checks(results)] == [False] * 3
    assert all(check.applies for check in fem.hand_checks(fem.run(published("fk_dry"))))


def test_a_large_seismic_force_finishes():
    found = fem.run(published("loukidis_seismic").replace({"mesh.refinement": 0.6}))["safety"].summary
    assert found["factor_of_safety_davis"] < found["factor_of_safety"] < found["factor_of_safety_associated"]
    assert found["factor_of_safety_associated"] == approx(1.0, rel=0.03)


def test_a_skin_is_named_and_can_be_left_out():
    ground = SLOPE | {"layers": [{"material": "soil", "bottom": -5}, {"material": "clay", "bottom": -9}]}
    tables = {"materials": {"clay": CLAY | {"cohesion": 25}}, "mesh": {"refinement": 0.7}}
    found = summary(SAND, ground, tables, flow_rule="associated")
    assert found["factor_of_safety"] == found["factor_of_safety_skin"] == approx(np.tan(np.radians(38)) * 1.6, rel=0.04)
    assert found["factor_of_safety_deep"] > 1.05 * found["factor_of_safety"]
    assert 'A skin of "soil", which has no cohesion' in found["warnings"][0]
    deep = summary(SAND, ground, tables, flow_rule="associated", least_depth=2.5)
    assert deep["factor_of_safety"] == deep["factor_of_safety_deep"] >= 0.995 * found["factor_of_safety_deep"]


def test_a_least_depth_above_the_slip_changes_nothing():
    assert summary(least_depth=0.2)["factor_of_safety"] == summary()["factor_of_safety"]


def test_kept_soil_is_not_reduced():
    """The factor that is found, put on the other soil by hand, leaves the slope at its limit."""
    crust = {"name": "crust", "material": "crust", "polygon": [[0, 0], [8, 0], [11.2, -2], [0, -2]]}
    tables = {"materials": {"crust": CLAY}, "regions": [crust]}
    factor = summary(CLAY | {"cohesion": 30}, tables=tables, keep_strength=["crust"])["factor_of_safety"]
    assert factor > 1.02 * summary(CLAY | {"cohesion": 30}, tables=tables)["factor_of_safety"]
    assert summary(CLAY | {"cohesion": 30 / factor}, tables=tables)["factor_of_safety"] == approx(1, rel=4e-3)
    with pytest.raises(fem.InputError, match='keep_strength.*Did you mean "crust"'):
        summary(tables=tables, keep_strength=["crsut"])


def failing(*arguments):
    raise fem.ConvergenceError("it was made to fail.")


def test_the_brackets_and_the_slices_outlive_a_failed_search(monkeypatch):
    monkeypatch.setattr(safety, "rest_limit", failing)
    with pytest.raises(fem.ConvergenceError, match="made to fail") as caught:
        summary()
    found = caught.value.results.failed.summary
    assert (
        found["factor_of_safety"] is None and 1 < found["factor_of_safety_davis"] < found["factor_of_safety_associated"]
    )
    assert [check.fe for check in fem.hand_checks(caught.value.results)] == [None] * 3


def test_the_default_factor_outlives_failed_brackets(monkeypatch):
    expected = summary()["factor_of_safety"]
    monkeypatch.setattr(safety, "flow_limit", failing)
    found = summary()
    assert found["factor_of_safety"] == approx(expected, rel=0.015) and found["factor_of_safety_davis"] is None
    assert sum("made to fail" in warning for warning in found["warnings"]) == 2


@pytest.mark.parametrize("drainage", ["drained", "undrained"])
def test_a_safety_stage_has_its_own_mesh_and_the_state_is_carried_to_it(drainage):
    fill = {"name": "fill", "material": "fill", "height": 2.5, "crest_width": 6, "slope": 2}
    stages = [
        {"name": "build", "drainage": "undrained", "activate": ["fill"]},
        SAFETY | {"drainage": drainage, "flow_rule": "associated"},
    ]
    case = block(SOIL, ground={"water_table": -1}, materials={"fill": SOIL}, embankments=[fill], stages=stages)
    results = fem.run(case)
    alone = fem.run(case.replace({"stages": stages[:1]}))
    assert results["build"].summary == alone["build"].summary
    assert results["safety"].summary["elements"] > alone["build"].summary["elements"]
    points = [(1, -3), (5, -2), (8, -6)]
    for field in ("p", "syy"):
        assert results["safety"].sample(points)[field] == approx(alone["build"].sample(points)[field], rel=0.03)
