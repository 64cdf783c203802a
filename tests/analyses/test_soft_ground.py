"""Water as engineers give it, construction histories, readings, fitting and the laboratory."""

import json

import numpy as np
import pytest
from conftest import SAND, block

import fem
from fem.readers.readings import read_site_readings

SOFT = {
    "model": "soft-soil",
    "lambda_star": 0.1,
    "kappa_star": 0.02,
    "friction": 26,
    "cohesion": 3,
    "POP": 20,
    "unit_weight": 16,
    "permeability": "1e-3 m/day",
}
FILL = {"name": "fill", "material": "fill", "height": 2, "crest_width": 12, "slope": 3}
WORKS = {
    "name": "works",
    "type": "history",
    "heights": [["0 day", 0], ["20 day", 2], ["100 day", 2], ["101 day", 1.5], ["2000 day", 1.5]],
}


def layered(*rules, **tables):
    soils = {str(i): SAND | {"K0": 0.5, "water": rule} for i, rule in enumerate(rules)}
    layers = [{"material": name, "bottom": -4 * (i + 1)} for i, name in enumerate(soils)]
    probes = [{"name": name, "at": [5, -4 * i - 2]} for i, name in enumerate(soils)]
    return block(ground={"layers": layers, "water_table": -1}, materials=soils, probes=probes, **tables)


def column(stage, key):
    return [probe[key] for probe in stage.probes.values()]


def road(*stages, soil=SOFT, **tables):
    tables = {"embankments": [FILL], "probes": [{"name": "plate", "at": [0, 0]}], "stages": stages} | tables
    return block(soil, 30, 5, {"water_table": 0}, materials={"fill": SAND}, mesh={"refinement": 0.25}, **tables)


@pytest.mark.parametrize(
    ("rules", "pressures"),
    [
        ((None, "interpolate", {"level": 2}), [9.81, 6.5 * 9.81, 12 * 9.81]),
        (("interpolate", {"level": [[0, -3], [20, -3]]}), [9.81 / 3, 3 * 9.81]),
        (({"ru": 0.25}, "dry", "general"), [10, 0, 9 * 9.81]),
    ],
)
def test_each_layer_has_its_own_water_and_starts_in_equilibrium(rules, pressures):
    results = fem.run(layered(*rules, stages=[{"name": "nothing"}]))
    assert column(results.geostatic, "p") == pytest.approx(pressures, abs=1e-2)
    effective = 20 * (4 * np.arange(len(rules)) + 2) - pressures
    assert column(results.geostatic, "syy") == pytest.approx(effective, rel=1e-3)
    assert column(results.geostatic, "sxx") == pytest.approx(effective / 2, rel=1e-3)
    assert results["nothing"].summary["max_displacement"] < 1e-9


def test_pumping_an_aquifer_settles_the_ground_and_can_be_resumed(tmp_path):
    stages = [{"name": "pump", "water": {"2": {"level": -5}}}, {"name": "later"}]
    case = layered(None, "interpolate", {"level": -1}, stages=stages)
    modulus = fem.analytical.constrained_modulus(2e4, 0.3)
    assert fem.run(case, tmp_path)["pump"].summary["max_settlement"] == pytest.approx(4 * 9.81 * 6 / modulus, rel=1e-4)
    resumed = fem.run(case.replace({"stages.later.steps": 2}), tmp_path, resume=True)
    assert resumed["later"].probes["2"]["p"] == pytest.approx(5 * 9.81)


def test_artesian_water_is_no_pond_to_the_slices():
    soil = SAND | {
        "model": "mohr-coulomb",
        "cohesion": 25,
        "friction": 20,
        "water": {"level": [[0, 5], [14, 5], [26, 1]]},
    }
    ground = {"surface": [[0, 6], [12, 6], [24, 0], [40, 0]]}
    results = fem.run(block(soil, depth=6, ground=ground, stages=[{"name": "F", "type": "safety"}]))
    associated = results["F"].summary["factor_of_safety_associated"]
    assert fem.slices(results, "F")["bishop"].factor == pytest.approx(associated, rel=0.05)


def test_a_history_is_the_stages_that_it_stands_for(tmp_path):
    results = fem.run(road(WORKS | {"safety": ["20 day"], "handover": "101 day"}), tmp_path)
    spans = {"a": (20, ["fill"], []), "b": (80, [], []), "c": (1, [], ["fill.2"]), "d": (1899, [], [])}
    stages = [
        {"name": name, "type": "consolidation", "duration": f"{days} day", "activate": on, "deactivate": off}
        for name, (days, on, off) in spans.items()
    ]
    plain = fem.run(road(*stages, embankments=[FILL | {"lifts": [1.5, 0.5]}]))
    works, uy = results["works"], [plain[name].probes["plate"]["uy"] for name in "cd"]
    assert works.probes["plate"]["uy"] == pytest.approx(uy[1], rel=1e-6)
    assert works.probes["plate"]["settlement_after_handover"] == pytest.approx(uy[0] - uy[1], rel=1e-5)
    assert works.summary["settlement_after_handover"] >= 0.99 * (uy[0] - uy[1]) > 0
    assert works.summary["safety"] == [{"time_days": pytest.approx(20), "factor_of_safety": works.factor_of_safety}]
    assert works.factor_of_safety > 1 and fem.load_results(tmp_path).complete


def test_a_history_takes_dates():
    dated = {"heights": [["2026-03-01", 0], ["2026-03-21", 2], ["2027-03-01", 2]], "safety": ["2026-03-11"]}
    case = road(WORKS | dated)
    assert [stage.name for stage in case.sequence][:2] == ["works: 2026-03-11", "works: safety, 2026-03-11"]
    assert case.embankments[0].thicknesses == (1, 1) and str(case.first_day) == "2026-03-01"
    assert fem.Case.from_dict(json.loads(json.dumps(case.to_dict()))) == case


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stages.works.heights": [["0 day", 1], ["5 day", 2]]}, "starts at a height"),
        ({"stages.works.heights": [["0 day", 0], ["5 day", 3]]}, "a history reaches"),
        ({"stages.works.heights": [["5 day", 0], ["5 day", 2]]}, "must rise"),
        ({"stages.works.heights": [[0, 0], [5, 2]]}, "needs its unit"),
        ({"stages.works.safety": ["2026-01-01"]}, "has a date"),
        ({"stages.works.handover": "9 year"}, "outside the table"),
        ({"stages.works.embankment": "dam"}, "must name one"),
        ({"stages": [{"name": "s", "water": {"peat": "dry"}}]}, "no material or region"),
        ({"materials.soil.kappa_star": 0.2}, "kappa_star.*lambda_star"),
        ({"materials.soil.mu_star": 0.06}, "mu_star.*over half"),
        ({"materials.soil.K0nc": 0.3}, "K0nc.*active"),
        ({"materials.soil.OCR": 2}, "only one of OCR, POP"),
        ({"materials.soil.ck": 0.5}, "e0"),
        ({"materials.soil.water": {"level": 1, "ru": 0.2}}, "only one"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(fem.InputError, match=words):
        fem.run(road(WORKS).replace(changes))


def test_large_settlement_is_warned_of_or_followed_and_topped_up():
    peat = SOFT | {"lambda_star": 0.2, "kappa_star": 0.04, "POP": 5, "cohesion": 8, "unit_weight": 11}
    case = road({"name": "fill", "activate": ["fill"]}, {"name": "top", "top_up": True}, {"name": "after"}, soil=peat)
    fixed, large = fem.run(case), fem.run(case.replace({"large_settlement": True}))
    assert "large_settlement = true" in " ".join(fixed["fill"].warnings) and not large["fill"].warnings
    sunk = [-results["fill"].probes["plate"]["uy"] for results in (fixed, large)]
    assert sunk[1] < 0.9 * sunk[0] and large["fill"].probes["plate"]["p"] == pytest.approx(9.81 * sunk[1], rel=1e-3)
    crest = large["after"].summary["embankments"]["fill"]
    assert crest["crest_level"] == pytest.approx(2, abs=2e-3) and crest["extra_fill"] > 1.05 * sunk[1]


def test_the_hand_sum_has_creep_and_follows_a_wide_fill():
    stages = [
        {"name": "load", "type": "consolidation", "duration": "10 day", "activate": ["q"]},
        {"name": "wait", "type": "consolidation", "duration": "50 year"},
    ]
    soil = SOFT | {"mu_star": 0.004}
    results = fem.run(block(soil, 1, 5, {"water_table": 0}, loads=[{"name": "q", "pressure": 60}], stages=stages))
    check = [check for check in fem.hand_checks(results) if check.formula == "Sum of layers"][-1]
    assert abs(check.difference) < 0.06 and "Immediate 0," in check.note and "secondary 0" not in check.note


def test_asaoka_finds_the_end_of_an_exponential():
    days = np.array([10, 14, 21, 30, 44, 60, 75, 90.0])
    assert fem.analytical.asaoka(days, 0.8 - 0.5 * np.exp(-days / 70)) == pytest.approx((0.8, 70), rel=0.01)
    with pytest.raises(ValueError, match="not slowing"):
        fem.analytical.asaoka(days, days**2)


@pytest.mark.parametrize(
    "text",
    [
        "time (days),settlement (mm)\n10,50\n20,75\n",
        "Plate 4\nDate;Settlement\n;cm\n21.01.2026;7,5\n11.01.2026;5,0\n",
        "hours\tuy [m]\tremark\n240\t-0.05\tdry\n480\t-0.075\t\n",
    ],
)
def test_readings_in_several_forms(text, tmp_path):
    (tmp_path / "plate.csv").write_text(text)
    table = read_site_readings(tmp_path / "plate.csv", fem.Case(start="2026-01-01").start).table
    assert table["time [day]"] == pytest.approx([10, 20]) and table["uy [m]"] == pytest.approx([-0.05, -0.075])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("days,settlement\n1,2\n", "needs its unit"),
        ("date,settlement (mm)\n01/02/2026,2\n", "day or its month"),
        ("days,settlement (mm)\n1,-2\n2,-3\n", "negative"),
        ("days,settlement (mm)\n1,2\n2,3x\n", "line 3"),
    ],
)
def test_doubtful_readings_are_refused(text, words, tmp_path):
    (tmp_path / "plate.csv").write_text(text)
    with pytest.raises(fem.InputError, match=words):
        read_site_readings(tmp_path / "plate.csv", fem.Case(start="2026-01-01").start)


COLUMN = """
[materials.clay]
E = "4 MPa"
nu = 0
unit_weight = 16
permeability = "1e-4 m/day"
[ground]
surface = [[0, 0], [1, 0]]
water_table = 0
layers = [{ material = "clay", bottom = -2 }]
[mesh]
refinement = 0.3
[[loads]]
name = "q"
pressure = 50
[[probes]]
name = "plate"
at = [0, 0]
readings = "plate.csv"
[[stages]]
name = "load"
drainage = "undrained"
activate = ["q"]
[[stages]]
name = "wait"
type = "consolidation"
duration = "2 year"
"""


def test_the_fit_command_recovers_terzaghi(command, tmp_path):
    days = np.arange(40, 400, 30)
    sunk = 50 * fem.analytical.terzaghi_degree(2e-4 * 2000 / 9.81 * days / 4)  # synthetic: E = 2 MPa, k = 2e-4 m/day
    np.savetxt(
        tmp_path / "plate.csv", np.column_stack([days, sunk]), "%.3f", ",", header="days,settlement (mm)", comments=""
    )
    (tmp_path / "case.toml").write_text(COLUMN)
    words = ["fit", tmp_path / "case.toml", "--out", tmp_path / "out", "--workers", 1, "--vary", "materials.clay.E"]
    code, printed = command(*words, "--vary", "materials.clay.permeability")
    E, k = json.loads((tmp_path / "out" / "fit.json").read_text())["inputs"]
    assert code == 0 and (E["value"], k["value"]) == pytest.approx((2000, 2e-4 / 86400), rel=0.01), printed
    (tmp_path / "plate.csv").unlink()  # the results carry the readings
    forecast = next(c for c in fem.hand_checks(fem.load_results(tmp_path / "out" / "fitted")) if c.formula == "Asaoka")
    assert forecast.hand == pytest.approx(50, rel=0.01)
    assert command(*words[:-1], "materials.clay.cohesion")[0] == 2


def test_the_lab_command_plots_every_test_over_measured_points(command, tmp_path):
    (tmp_path / "case.toml").write_text(
        "[materials.clay]\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in SOFT.items())
    )
    assert command("lab", tmp_path / "case.toml", "--out", tmp_path / "out")[0] == 0
    assert len(list((tmp_path / "out").glob("lab-*.png"))) == 5
    (tmp_path / "points.csv").write_text("axial strain (%),q (kPa)\n1,40\n5,90\n")
    found = fem.lab(fem.Material(**SOFT), measured=tmp_path / "points.csv")
    assert found.measured["axial strain"] == pytest.approx([0.01, 0.05]) and found.plot(tmp_path / "a.png").exists()
    with pytest.raises(fem.InputError, match="no pair of columns"):
        fem.lab(fem.Material(**SOFT), "oedometer", measured=tmp_path / "points.csv")


def test_creep_takes_any_time_step():
    soil = fem.Material(**SOFT | {"mu_star": 0.005})
    coarse, fine = (fem.lab(soil, "creep", steps=steps).table["axial strain"][-1] for steps in (1, 200))
    assert coarse == pytest.approx(fine, rel=0.005)


def test_an_undrained_safety_stage_finds_the_strength_of_an_undrained_test():
    soil = SOFT | {"unit_weight": 9.81, "POP": None, "cohesion": 0, "mu_star": 0.004}
    strength = fem.lab(fem.Material(**soil), "undrained-simple-shear", 100, 0.6, K0=1).table["shear stress [kPa]"][-1]
    ground = {"water_table": 0, "stress": {"sxx": 100, "syy": 100}}
    stage = {"name": "F", "type": "safety", "drainage": "undrained", "activate": ["q"]}
    case = block(
        soil,
        1,
        1,
        ground,
        supports={"base": "roller", "right": "free"},
        loads=[{"name": "q", "pressure": 40}],
        stages=[stage],
    )
    assert fem.run(case)["F"].factor_of_safety == pytest.approx(2 * strength / 40, rel=0.01)
