"""Volume loss, face pressure, drifts, second linings, troughs, buildings and the lining's capacity."""

import numpy as np
import pytest
from conftest import block

import fem

ROCK = {"E": 5e5, "nu": 0.3, "unit_weight": 0}
HARD = {
    "model": "hardening-soil",
    "E50": 2e4,
    "Eoed": 1.5e4,
    "G0": 8e4,
    "gamma_07": 2e-4,
    "cohesion": 15,
    "friction": 27,
    "unit_weight": 20,
    "permeability": "1e-8 m/s",
}
LINING = {"thickness": 0.3, "E": 3e7}
DIG = {"name": "dig", "activate": ["t"]}
DRIFTS = [{"name": "top", "above": -29.3, "temporary": LINING}, {"name": "rest"}]


def deep(*stages, soil=ROCK, **keys):
    tunnel = {"name": "t", "centre": [30, -30], "radius": 3, "lining": LINING} | keys
    return block(soil, 60, 60, {"stress": {"sxx": 500, "syy": 500}}, tunnels=[tunnel], stages=stages or [DIG])


def shallow(*stages, **tables):
    tunnel = {"name": "t", "centre": [30, -12], "radius": 2.5, "lining": LINING, "volume_loss": 0.008}
    tables = {"tunnels": [tunnel], "stages": stages, "mesh": {"refinement": 0.3}} | tables
    return block(HARD, 60, 24, {"water_table": 0}, **tables)


def test_twins_in_one_stage_each_take_their_own_volume_loss():
    twins = [
        {"name": name, "centre": [x, -12], "radius": 2.5, "lining": LINING, "volume_loss": loss}
        for name, x, loss in (("a", 24, 0.005), ("b", 36, 0.012))
    ]
    stage = {"name": "dig", "drainage": "undrained", "activate": ["a", "b"]}
    house, lines = {"name": "house", "x": [36, 52], "height": 8}, [{"name": "deep", "y": -6}]
    results = fem.run(shallow(stage, tunnels=twins, buildings=[house], lines=lines))
    summary = results["dig"].summary
    assert [summary["tunnels"][name]["volume_loss"] for name in "ab"] == pytest.approx([0.005, 0.012], rel=0.01)
    for line in ("surface", "deep"):  # undrained ground keeps its volume
        assert summary["lines"][line]["trough_area"] == pytest.approx(0.017 * np.pi * 2.5**2, rel=0.02)
    formulas = {check.formula for check in fem.hand_checks(results)}
    assert {"Peck", "Mair", "Loganathan and Poulos", "Burland's beam on Peck's trough"} <= formulas
    assert summary["buildings"]["house"]["tensile_strain"] > 1e-4


def test_hardening_soil_goes_through_every_stage_type(tmp_path):
    motion = {"synthetic": "ricker", "pga": "0.15 g", "frequency": "3 Hz", "duration": "0.8 s"}
    stages = [
        DIG | {"drainage": "undrained"},
        {"name": "wait", "type": "consolidation", "duration": "5 year", "steps": 2},
        {"name": "shake", "type": "dynamic", "motion": motion, "damping": 0, "frames": 0},
        {"name": "F", "type": "safety", "max_factor": 2},
    ]
    case = shallow(*stages).replace({"tunnels.t.lining.concrete": {"strength": "40 MPa"}, "mesh.refinement": 0.2})
    results = fem.run(case, tmp_path)
    assert results["wait"].summary["degree"] > 0.99
    assert results["shake"].linings["t"]["utilisation"] > results["wait"].linings["t"]["utilisation"] > 0
    again = fem.run(case.replace({"stages": stages[:1] + [stages[1] | {"name": "again"}]}), tmp_path, resume=True)
    assert again["again"].summary["tunnels"]["t"] == pytest.approx(results["wait"].summary["tunnels"]["t"])


def test_a_volume_loss_that_cannot_be_had_is_no_answer():
    case = block(ROCK | {"unit_weight": 20}, 60, 24, tunnels=shallow().to_dict()["tunnels"], stages=[DIG])
    with pytest.raises(fem.ConvergenceError, match="stands with no support at all"):
        fem.run(case)


def test_a_face_pressure_is_a_release_to_that_pressure():
    pressed, released = (fem.run(deep(**keys))["dig"].linings["t"] for keys in ({"pressure": 200}, {"release": 0.6}))
    assert pressed["max_thrust"] == pytest.approx(released["max_thrust"], rel=1e-3)


def test_the_reaction_curve_meets_the_support_line_where_the_lining_ends():
    soil = ROCK | {"model": "mohr-coulomb", "cohesion": 40, "friction": 30}
    results = fem.run(deep(DIG | {"ground_reaction": True}, soil=soil, release=0.7))
    found, table = results["dig"].summary["ground_reaction"], results["dig"].tables["reaction"]
    ground = table["curve"] == "ground"
    on_curve = np.interp(found["closure"], table["closure [m]"][ground], table["pressure [kPa]"][ground])
    assert found["initial_pressure"] == pytest.approx(500, rel=1e-3) and found["least_pressure"] == 0
    assert found["support_pressure"] == pytest.approx(on_curve, rel=0.02)
    assert found["support_pressure"] == pytest.approx(results["dig"].linings["t"]["max_thrust"] / 3, rel=0.02)
    assert abs(next(c for c in fem.hand_checks(results) if c.formula == "Salencon").difference) < 0.1


def test_elastic_ground_ends_the_same_whatever_the_order_of_unlined_drifts():
    side = {"name": "left", "outline": [[30, -35, -50], [30, -25], [20, -25], [20, -35]]}
    drifts = [side, {"name": "top", "above": -30}, {"name": "rest"}]
    stages = [{"name": drift["name"], "activate": [f"t.{drift['name']}"]} for drift in drifts]
    whole, pieces = fem.run(deep(lining=None))["dig"], fem.run(deep(*stages, lining=None, drifts=drifts))["rest"]
    for key in ("vertical_closure", "horizontal_closure", "volume_loss"):
        assert pieces.summary["tunnels"]["t"][key] == pytest.approx(whole.summary["tunnels"]["t"][key], rel=0.01)


def test_a_temporary_invert_carries_load_until_it_is_removed():
    stages = [
        {"name": "top", "activate": ["t.top"]},
        {"name": "rest", "activate": ["t.rest"]},
        {"name": "strip", "deactivate": ["t.top.temporary"]},
    ]
    results = fem.run(deep(*stages, drifts=DRIFTS, release=0.3))
    assert results["top"].linings["t.top.temporary"]["max_thrust"] > 50 and list(results["strip"].linings) == ["t"]
    rows = [np.sum(results[name].tables["linings"]["tunnel"] == "t") for name in ("top", "rest")]
    assert 0.35 < rows[0] / rows[1] < 0.5 and results["strip"].summary["equilibrium_error"] < 1e-6


def test_a_second_lining_takes_over_from_the_first():
    stages = [DIG, {"name": "cast", "activate": ["t.inner"]}, {"name": "decay", "deactivate": ["t.lining"]}]
    results = fem.run(deep(*stages, inner_lining=LINING))
    first, hoop = results["dig"].linings["t"]["max_thrust"], 3e7 / 0.96 * 0.3
    assert results["cast"].linings["t.inner"]["max_thrust"] < 1e-3 and "t" not in results["decay"].linings
    assert results["decay"].linings["t.inner"]["max_thrust"] == pytest.approx(
        first / (1 + 5e5 / 1.3 * 3 / hoop), rel=0.01
    )


def test_a_hinge_limits_the_moment_and_plain_concrete_cannot_take_it():
    case = deep().replace(
        {"ground.stress.sxx": 50, "materials.soil.E": 2e4, "tunnels.t.lining.concrete": {"strength": "30 MPa"}}
    )
    elastic = fem.run(case)["dig"]
    hinged = fem.run(case.replace({"tunnels.t.lining.plastic_moment": 100}))["dig"].linings["t"]
    assert elastic.linings["t"]["max_moment"] > 200 and hinged["max_moment"] == pytest.approx(100, rel=2e-3)
    assert elastic.linings["t"]["utilisation"] == 99 and "overstressed" in elastic.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tunnels.t.volume_loss": 0.01, "tunnels.t.release": 0.2}, "does not go with"),
        ({"tunnels.t.volume_loss": 1}, "less than or equal to 0.2"),
        ({"tunnels.t.drifts": DRIFTS}, "dug in drifts"),
        ({"tunnels.t.drifts": DRIFTS, "stages.dig.activate": ["t.rest"]}, 'comes after "t.top"'),
        ({"tunnels.t.drifts": [{"name": "a", "above": 0}, {"name": "b"}], "stages": []}, "next to none"),
        ({"tunnels.t.drifts": DRIFTS, "tunnels.t.lining.contact": "slip"}, "is bonded"),
        ({"buildings": [{"name": "b", "x": [50, 70], "height": 5}]}, "not wholly over"),
        ({"lines": [{"name": "l", "y": 30}]}, "misses the ground"),
        ({"materials.soil": HARD | {"Eoed": 9e4}}, r"no cap fits.*Eoed below \d"),
        ({"materials.soil": HARD | {"Eur": 2.5e4}}, "Eur.*at least"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(fem.InputError, match=words):
        fem.run(deep().replace(changes))
