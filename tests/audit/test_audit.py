"""The audit passes sound runs, and finds the faults that are planted in the model."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT, SAND, block

import fem
from fem.analyses import load_stepping, seepage
from fem.audit import audit_line
from fem.model import loads
from fem.model.water import forces
from fem.parts import lining, lining_forces, plate_forces, props
from fem.parts import loads as pressures

TIGHT = SAND | {"permeability": "1e-8 m/s", "saturated_unit_weight": 21}
WALL = {"name": "wall", "points": [[6, 0], [6, -8]], "EA": 3e6, "EI": 1e5, "weight": 5}
PIT = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [6, 0], [6, -4], [0, -4]]}
PROP = {"name": "prop", "plate": "wall", "at": [6, -0.5], "stiffness": 1e5}
LOAD = {"name": "q", "x": [8, 12], "pressure": [10, 50]}
RING = {"name": "t", "centre": [10, -5], "radius": 2, "lining": {"thickness": 0.3, "E": 3e7, "unit_weight": 25}}


def site(*active, stage=None, soil=TIGHT, ground=None, **tables):
    return block(soil, ground=ground, stages=[{"name": "s", "activate": active} | (stage or {})], **tables)


def flood_wall():
    case = fem.load_case(ROOT / "tests" / "cases" / "water" / "flood-wall.toml")
    return case.replace({"stages": case.to_dict()["stages"][:-1], "mesh.refinement": 0.4})


def pit():
    return site("wall", "prop", "pit", "q", plates=[WALL], regions=[PIT], props=[PROP], loads=[LOAD])


def tunnel():
    return site("t", tunnels=[RING], ground={"water_table": -1})


def waiting():
    return site("q", stage={"type": "consolidation", "duration": "20 days"}, ground={"water_table": 0}, loads=[LOAD])


def rain():
    flow = {
        "type": "seepage",
        "heads": [{"boundary": "left", "head": -4}],
        "fluxes": [{"x": [5, 15], "rate": "1e-9 m/s"}],
    }
    return site(stage=flow)


def shaken():
    quake = [{"name": "k", "kh": 0.2, "kv": 0.1, "amplification": 2, "y": [-10, 0]}]
    return site("wall", "t", "k", plates=[WALL], tunnels=[RING], pseudo_static=quake, ground={"water_table": -2})


def round_footing():
    footing = [{"name": "q", "x": [0, 2.3], "pressure": [80, 20]}]
    return site("q", geometry="axisymmetric", loads=footing, ground={"water_table": 1})


def missed(case):
    return [text for stage in fem.run(case).everything for text in stage.warnings if text.startswith("The audit")]


@pytest.mark.parametrize("make", [flood_wall, pit, tunnel, waiting, rain, shaken, round_footing])
def test_a_sound_run_is_in_balance(make):
    results = fem.run(make())
    audits = [stage.summary["audit"] for stage in results.everything]
    assert all(audit["checks"] and not audit["left_out"] for audit in audits)
    assert max(check["miss"] / check["limit"] for audit in audits for check in audit["checks"]) < 0.5


def scaled(factor):
    return lambda function: lambda *args, **keys: factor * function(*args, **keys)


def no_water(function):
    return lambda *args: np.minimum(function(*args), 0)


def turned_round(function):
    def spring(self):
        self.direction = -self.direction
        found = function(self)
        self.direction = -self.direction
        return found

    return spring


def half_the_moments(function):
    def forces(self, stress):
        found = function(self, stress)
        found[len(found) // 2 :, 2] = 0
        return found

    return forces


def more_rain(function):
    return lambda self, sides, rate: function(self, sides, 1.1 * rate)


# The project, what is changed and how, and the words of the balance that must miss.
FAULTS = [
    (flood_wall, forces, "free_water_on_plate", no_water, '"wall"'),
    (flood_wall, forces, "free_water_on_plate", no_water, "reactions"),
    (pit, pressures.LoadPart, "forces", scaled(1.5), "reactions"),
    (pit, loads, "unit_weights", scaled(1.05), "reactions"),
    (pit, plate_forces.PlateStations, "forces", scaled(np.array([1, 1, 0.9])), '"wall"'),
    (pit, plate_forces.PlateStations, "forces", scaled(np.array([-1, 1, 1])), '"wall"'),
    (pit, props.PropPart, "spring", turned_round, '"wall"'),
    (tunnel, lining_forces.LiningStations, "forces", half_the_moments, "against its moment"),
    (tunnel, lining.LiningFrame, "nodal_weight", scaled(0), "reactions"),
    (tunnel, lining_forces.LiningStations, "forces", scaled(np.array([0.7, 1, 1])), "lining"),
    (tunnel, lining_forces.LiningStations, "forces", scaled(np.array([1, 1, 0.7])), "lining"),
    (waiting, load_stepping.LoadStepper, "_outflow", scaled(1.1), "drains"),
    (rain, seepage.SeepageBoundaries, "_feed", more_rain, "flows in"),
]


@pytest.mark.parametrize(("make", "owner", "name", "fault", "words"), FAULTS)
def test_a_planted_fault_is_found(monkeypatch, make, owner, name, fault, words):
    monkeypatch.setattr(owner, name, fault(getattr(owner, name)))
    assert any(words in text for text in missed(make()))


def test_the_report_has_the_audit_in_one_line_with_what_it_left_out(tmp_path):
    case = tunnel()
    case = case.replace({"stages": [*case.to_dict()["stages"], {"name": "quake", "type": "shear", "strain": 1e-4}]})
    results = fem.run(case, tmp_path)
    line = audit_line(results)
    assert line.startswith("Audit by statics: 4 of 4 balances hold.") and "Not audited: an earthquake" in line
    assert 'id="audit"' in fem.write_report(results, pictures=False).read_text()
    assert audit_line(replace(results, geostatic=None, stages={})) == ""


def test_a_resumed_run_has_the_same_audit(tmp_path):
    case = pit()
    longer = case.replace({"stages": [*case.to_dict()["stages"], {"name": "off", "deactivate": ["q"]}]})
    fem.run(case, tmp_path)
    resumed, whole = (
        run["off"].summary["audit"]["checks"] for run in (fem.run(longer, tmp_path, resume=True), fem.run(longer))
    )
    assert [check["miss"] for check in resumed] == pytest.approx([check["miss"] for check in whole], abs=1e-6)
