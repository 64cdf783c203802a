"""A key that is accepted has an effect, or the run says that it had none."""

import re

import numpy as np
import pytest
from conftest import CLAY, FILES, SAND, block

import fem
from fem.case.conditions import CONDITIONS
from fem.case.reference import tables_of
from fem.case.unused import unused_keys
from fem.results.gather import declared_values

REVIEWED = FILES / "keys-that-always-act.txt"


def schema_keys():
    """Every key, under the table that declares it."""
    return {
        (next(base for base in reversed(table.__mro__) if name in getattr(base, "model_fields", ())), name)
        for table in tables_of(fem.Case)
        for name in table.model_fields
    }


def test_every_key_of_the_schema_has_a_condition_or_is_known_to_act():
    """A new key fails here, until it is given a condition in fem/case/conditions.py, or is listed as always acting."""
    conditional = {
        (table, name)
        for table, name in schema_keys()
        for c in CONDITIONS
        if name in c.keys and issubclass(c.table, table)
    }
    rows = [line.split() for line in REVIEWED.read_text().splitlines() if not line.startswith("#")]
    listed = {(table, name) for table, *names in rows for name in names}
    assert {(table.__name__, name) for table, name in schema_keys() - conditional} == listed
    assert all(name in condition.table.model_fields for condition in CONDITIONS for name in condition.keys)


LOAD = {"loads": [{"name": "q", "x": [0, 4], "pressure": 30}]}
STATIC, WAIT = (
    {"name": "s", "activate": ["q"]},
    {"name": "s", "activate": ["q"], "type": "consolidation", "duration": "9 days"},
)
PULSE = {"synthetic": "ricker", "pga": "0.1 g", "frequency": "3 Hz", "duration": "1 s"}
SHEAR = {"name": "s", "type": "shear", "motion": PULSE}
WET, TIGHT = {"water_table": 0}, SAND | {"permeability": "1e-9 m/s"}
HARD = {"model": "hardening-soil", "E50": 2e4, "unit_weight": 18, "cohesion": 30, "friction": 30}
SOFT = {
    "model": "soft-soil",
    "lambda_star": 0.05,
    "kappa_star": 0.01,
    "unit_weight": 18,
    "cohesion": 10,
    "friction": 30,
}
SOFT |= {"POP": 10, "permeability": "1e-8 m/s"}
WALL = {"name": "w", "points": [[4, 0], [4, -5]], "EA": 1e6, "EI": 1e4}
RING = {"name": "t", "centre": [10, -5], "radius": 1.5}
LINING = {"thickness": 0.2, "E": 3e7}
DRAINS = {"name": "d", "x": [0, 6], "bottom": -8, "spacing": 2, "diameter": 0.06}
SEISMIC = {"name": "q", "kh": 0.1}


def project(stage=STATIC, soil=SAND, ground=None, **tables):
    adds = [part["name"] for kind in ("plates", "tunnels", "drains") for part in tables.get(kind, ())]
    stage = stage | ({"activate": [*stage.get("activate", ()), *adds]} if adds else {})
    loads = {} if "pseudo_static" in tables or "q" not in stage.get("activate", ()) else LOAD
    return block(soil, ground=ground, stages=[stage], mesh={"refinement": 0.2}, **loads, **tables)


# The key, its value, a project in which it is idle, and one in which it acts.
TRIALS = [
    ("materials.soil.saturated_unit_weight", 23, project(), project(ground=WET)),
    ("materials.soil.Vs", 300, project(), project(SHEAR)),
    ("materials.soil.Vs", 300, project(SHEAR, HARD),
     project(SHEAR | {"equivalent_linear": True}, HARD | {"curves": {}})),
    ("materials.soil.density", "2.5 t/m3", project(), project(SHEAR)),
    ("materials.soil.K0", 1.2, project(ground={"initial_stress": "gravity"}), project()),
    ("materials.soil.permeability", "1e-7 m/s", project(soil=TIGHT, ground=WET), project(WAIT, TIGHT, WET)),
    ("materials.soil.ck", 0.05, project(soil=TIGHT | {"e0": 1}), project(WAIT, TIGHT | {"e0": 1, "E": 2e3}, WET)),
    ("materials.soil.free_draining", True, project(ground=WET),
     project(STATIC | {"drainage": "undrained"}, ground=WET)),
    ("materials.soil.interface", {"ratio": 0.1}, project(soil=CLAY), project(soil=CLAY, plates=[WALL])),
    ("materials.soil.datum", -9, project(soil=CLAY), project(soil=CLAY | {"cohesion": 8, "cohesion_gradient": 9})),
    ("materials.soil.m", 0.9, project(soil=HARD | {"friction": 0}), project(soil=HARD)),
    ("materials.soil.Eoed", 1e4, project(soil=HARD | {"friction": 0}), project(soil=HARD)),
    ("materials.soil.mu_star", 0.004, project(soil=SOFT), project(WAIT, SOFT, WET)),
    ("water.unit_weight", 11, project(), project(ground=WET)),
    ("ground.drained", ["base"], project(soil=TIGHT, ground=WET), project(WAIT, TIGHT, WET)),
    ("tunnels[1].release", 0.5, project(tunnels=[RING]), project(tunnels=[RING | {"lining": LINING}])),
    ("drains[1].smear_diameter", 0.9, project(WAIT, TIGHT, WET, drains=[DRAINS]),
     project(WAIT, TIGHT, WET, drains=[DRAINS | {"smear_ratio": 3, "smear_diameter": 0.2}])),
    ("pseudo_static[1].y", [-8, -4], project(pseudo_static=[SEISMIC]),
     project(pseudo_static=[SEISMIC | {"amplification": 2, "y": [-9, 0]}])),
]  # fmt: skip


def numbers(case):
    stage = fem.run(case)["s"]
    return np.array([*(value.value for value in declared_values(stage.summary)), *stage.sample((3, -3))["sxx"]])


@pytest.mark.parametrize(("key", "value", "idle", "acting"), TRIALS, ids=[trial[0] for trial in TRIALS])
def test_a_key_is_called_unused_exactly_when_it_changes_nothing(key, value, idle, acting):
    for case, is_idle in ((idle, True), (acting, False)):
        given = case.replace({re.sub(r"\[(\d+)\]", r".\1", key): value})
        assert (key in [unused.key for unused in unused_keys(given)]) == is_idle
        before, after = numbers(case), numbers(given)
        assert (before.shape == after.shape and np.allclose(before, after, rtol=1e-6, atol=1e-9)) == is_idle


def test_the_run_warns_of_a_surprise_and_notes_the_rest(tmp_path):
    results = fem.run(project(SHEAR, HARD | {"Vs": 400, "permeability": "1e-6 m/s"}), tmp_path)
    assert [text.split(":")[0] for text in results.warnings] == ["materials.soil.Vs"]
    assert results.notes == ["materials.soil.permeability: no effect, since no water flows in any stage."]
    assert fem.load_results(tmp_path).notes == results.notes
    assert results.notes[0] in fem.write_report(results, pictures=False).read_text()
