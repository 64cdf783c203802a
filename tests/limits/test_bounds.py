"""The lower and upper bounds, against exact limits and against the finite-element search."""

import numpy as np
import pytest

import fem

CLAY = {"model": "mohr-coulomb", "E": 2e4, "nu": 0.3, "unit_weight": 0, "cohesion": 10, "friction": 0}
SAND = CLAY | {"unit_weight": 19, "cohesion": 6, "friction": 30, "dilation": 30, "interface": {"ratio": 0.7}}
SLOPE = [[0, 5], [8, 5], [14, 0], [22, 0]]
WALL = {"name": "wall", "points": [[5, 0], [5, -7]], "EA": 4e6, "EI": 1e5, "weight": 3}
PIT = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [5, 0], [5, -4], [0, -4]]}
GAP = {"gap": 0.05}


def run(soil, stage, surface=((0, 0), (25, 0)), bottom=-12, ground=None, **tables):
    ground = {"surface": surface, "layers": [{"material": "soil", "bottom": bottom}]} | (ground or {})
    stage = {"name": "limit", "type": "safety", "bounds": GAP, "flow_rule": "associated"} | stage
    keys = {"materials": {"soil": soil}, "ground": ground, "mesh": {"refinement": 0.5}, "stages": [stage]}
    return fem.run(fem.Case(**keys | tables))["limit"]


def bracket(stage):
    key = "load_factor" if stage.type == "collapse" else "factor_of_safety"
    lower, upper = stage.summary[f"{key}_lower"], stage.summary[f"{key}_upper"]
    assert lower <= upper and stage.summary["bounds"]["gap"] <= stage.summary["bounds"]["asked_gap"]
    return lower, upper


@pytest.mark.parametrize("kind", ["loads", "platens"])
def test_prandtls_load_lies_between_the_bounds(kind):
    footing = {kind: [{"name": "footing", "x": [0, 1], "pressure": 10}]}
    stage = run(CLAY, {"type": "collapse", "activate": ["footing"]}, [[0, 0], [6, 0]], -3, **footing)
    lower, upper = bracket(stage)
    assert lower < 2 + np.pi < upper
    assert {"lower_bound_utilisation", "upper_bound_speed"} <= set(stage.fields.values)


def test_a_submerged_slope_has_the_bounds_of_its_buoyant_twin():
    under_water = bracket(run(SAND, {}, SLOPE, -4, {"water_table": [[0, 8], [22, 8]]}))
    buoyant = bracket(run(SAND | {"unit_weight": 19 - 9.81}, {}, SLOPE, -4))
    assert max(under_water[0], buoyant[0]) < min(under_water[1], buoyant[1])


PROP = {"name": "support", "plate": "wall", "at": [5, -1], "stiffness": 5e4, "capacity": 25}
ANCHOR = {"name": "support", "plate": "wall", "at": [5, -1], "angle": 20, "side": "right", "EA": 1e5, "bond": 15}
NAIL = {"name": "support", "head": [11, 2.5], "tip": [4, 1.5], "EA": 1e5, "kind": "grouted", "bond": 8, "capacity": 30}
DUG = {"activate": ["wall", "pit", "support"]}
FEATURES = {
    "hinges and a prop": (DUG, {"plates": [WALL | {"plastic_moment": 40}], "regions": [PIT], "props": [PROP]}),
    "an anchor": (
        DUG,
        {
            "plates": [WALL],
            "regions": [PIT],
            "anchors": [ANCHOR | {"free_length": 5, "grouted_length": 4, "spacing": 2}],
        },
    ),
    "a nail": ({"activate": ["support"]}, {"surface": SLOPE, "bottom": -4, "bolts": [NAIL]}),
    "an earthquake": (
        {"activate": ["k"]},
        {"surface": SLOPE, "bottom": -4, "pseudo_static": [{"name": "k", "kh": 0.1}]},
    ),
    "a joint": (
        {},
        {
            "surface": SLOPE,
            "bottom": -4,
            "planes": [{"name": "joint", "points": [[5, 5], [14, 0]], "cohesion": 3, "friction": 25}],
        },
    ),
    "a lining that hinges": (
        {"activate": ["tunnel"]},
        {
            "tunnels": [
                {
                    "name": "tunnel",
                    "centre": [12, -5],
                    "radius": 2,
                    "lining": {"E": 3e7, "thickness": 0.1, "plastic_moment": 1},
                }
            ]
        },
    ),
}


@pytest.mark.parametrize("name", FEATURES)
def test_the_finite_element_factor_is_near_the_bounds(name):
    """The search shares no equations with the bounds. Its coarse mesh puts it a few per cent too high."""
    stage = run(SAND, FEATURES[name][0], **FEATURES[name][1])
    lower, upper = bracket(stage)
    assert 0.98 * lower < stage.factor_of_safety < 1.08 * upper


def test_what_is_not_covered_is_named_and_gets_no_bound():
    loads = [{"name": "tank", "x": [0, 1], "pressure": 10}]
    stage = run(
        CLAY, {"type": "collapse", "activate": ["tank"]}, [[0, 0], [6, 0]], -3, loads=loads, geometry="axisymmetric"
    )
    assert stage.summary["load_factor_lower"] is None and stage.summary["load_factor"]
    assert any("do not cover axisymmetry" in warning for warning in stage.warnings)
