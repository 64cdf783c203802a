"""Bolts, geotextiles, frames and their joints."""

import numpy as np
import pytest
from conftest import CLAY, SAND, block
from pytest import approx

import fem


@pytest.mark.parametrize("kind", ["anchored", "grouted", "geotextile"])
@pytest.mark.parametrize(
    "stretch, keys, force",
    [(0.02, {}, 1.0), (0.02, {"capacity": 0.6}, 0.6), (0, {"pretension": 0.5}, 0.5), (-0.02, {}, -1.0)],
)
def test_a_bolt_follows_the_strain_of_stiff_ground(kind, stretch, keys, force):
    bolt = {"name": "bolt", "head": [4, -3], "tip": [15, -3], "EA": 1000, "kind": kind} | keys
    case = block(
        SAND | {"E": 1e8},
        supports={"base": "roller"},
        bolts=[bolt],
        displacements=[{"name": "pull", "boundary": "right", "ux": stretch}],
        stages=[{"name": "s", "activate": ["bolt", "pull"]}],
    )
    slack = kind == "geotextile" and force < 0
    assert fem.run(case)["s"].tables["bolts"]["tension [kN]"] == approx(0 if slack else force, abs=1e-3)


def test_a_geotextile_raises_the_factor_of_safety():
    tables = {
        "embankments": [{"name": "fill", "material": "fill", "height": 3, "crest_width": 10, "slope": 1.5}],
        "materials": {"fill": CLAY | {"cohesion": 3, "friction": 30, "dilation": 30}},
        "bolts": [
            {"name": "sheet", "head": [0, 0.2], "tip": [9, 0.2], "EA": 2000, "capacity": 60, "kind": "geotextile"}
        ],
        "stages": [
            {"name": name, "type": "safety", "activate": parts}
            for name, parts in (("plain", ["fill"]), ("reinforced", ["fill", "sheet"]))
        ],
    }
    results = fem.run(block(CLAY | {"cohesion": 10}, 20, 3, **tables))
    assert results["reinforced"].factor_of_safety > 1.08 * results["plain"].factor_of_safety


def roadway(bolts=(), **lining):
    frame = {
        "E": 2.1e8,
        "profile": {"area": 34e-4, "inertia": 646e-8, "depth": 0.13, "spacing": 0.8},
        "feet": "pinned",
        "contact": "slip",
    }
    tunnel = {"name": "t", "shape": "arch", "centre": [20, -20], "radius": 2.3, "legs": 0.9, "lining": frame | lining}
    case = block(
        SAND | {"E": 2e5, "unit_weight": 0},
        40,
        40,
        {"stress": {"sxx": 2000, "syy": 2000}},
        tunnels=[tunnel],
        bolts=bolts,
        stages=[{"name": "s", "activate": ["t", *(bolt["name"] for bolt in bolts)]}],
    )
    return fem.run(case)["s"]


def test_yielding_joints_cap_a_frames_thrust():
    stiff, yielding = (
        roadway(yielding=joints).tables["linings"] for joints in (None, {"angles": [40, 140], "force": 200})
    )
    joint = np.abs(stiff["angle [deg]"] - 40).argmin()
    assert stiff["thrust [kN/m]"][joint] > 1000 > 3 * yielding["thrust [kN/m]"].max()
    assert yielding["thrust [kN/m]"][joint] == approx(200 / 0.8, rel=1e-3)
    assert set(stiff["member"]) == {"arch"}


def test_a_bolt_tied_to_the_frame_holds_its_leg():
    def leg(**tie):
        bolt = {"name": "b", "head": [22.3, -20.6], "tip": [26, -20.6], "EA": 2e5} | tie
        table = roadway(
            [bolt], feet="sliding", contact={"friction": 0}, yielding={"angles": [40, 140], "force": 100}
        ).tables["linings"]
        return np.abs(table["shear [kN/m]"][(table["x [m]"] > 22) & (table["y [m]"] < -20)]).max()

    assert leg(tied_to="t") > 2 * leg()


def test_columns_and_thicker_members_stiffen_a_box():
    def frame(**keys):
        lining = {"thickness": 0.3, "E": 3e7, "nu": 0} | keys.pop("lining", {})
        box = {"name": "box", "shape": "box", "centre": [0, 0], "width": 12, "height": 6, "lining": lining} | keys
        return fem.run(
            fem.Case(tunnels=[box], stages=[{"name": "s", "type": "frame", "tunnel": "box", "racking_force": 100}])
        )["s"]

    wall, rigid = 12 * 3e7 * 0.3**3 / 12 / 6**3, {"roof": 30, "floor": 30}
    assert frame(lining=rigid).summary["sway"] == approx(100 / (2 * wall), rel=5e-3)
    cells = frame(lining=rigid, columns=[{"x": 0, "thickness": 0.3, "share": 0.5}])
    assert cells.summary["sway"] == approx(100 / (2.5 * wall), rel=5e-3)
    table = cells.tables["linings"]
    assert np.abs(table["moment [kNm/m]"][table["member"] == "column 1"]).max() == approx(20 * 3, rel=5e-3)
