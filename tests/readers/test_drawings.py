import json

import ezdxf
import numpy as np
import pytest

import fem
from fem.case.outlines import tunnel_polygon

CASE = """
[drawing]
file = "section.dxf"

[materials]
clay = { E = 5e3, nu = 0.3, unit_weight = 18 }
sand = { E = 5e4, nu = 0.3, unit_weight = 20 }

[ground]
surface = { drawn = "ground" }
water_table = { drawn = "Water" }
layers = [{ material = "clay", bottom = { drawn = "CLAY" } }, { material = "sand", bottom = -20 }]

[[tunnels]]
name = "road"
outline = { drawn = "TUNNEL" }
lining = { E = "30 GPa", thickness = 0.3 }

[mesh]
refinement = 0.5

[[stages]]
name = "dig"
activate = ["road"]
"""
VAULT = 6 * 2 + np.pi * 9 / 2  # 6 m wide, on legs of 2 m


def drawn(folder, tunnel="pieces", units=4, extra=lambda space: None):
    """In millimetres."""
    document = ezdxf.new(units=units)
    space, on = document.modelspace(), lambda layer, **more: {"dxfattribs": {"layer": layer} | more}
    space.add_line((20e3, 1e3), (0, 0), **on("GROUND"))
    space.add_line((-20e3, 0), (0, 0), **on("GROUND"))
    space.add_text("a label", **on("GROUND"))
    space.add_polyline2d([(20e3, -5e3), (-20e3, -4e3)], **on("CLAY"))
    document.blocks.new("level").add_line((0, 0), (40e3, 0))
    space.add_blockref("level", (-20e3, -2e3), **on("WATER"))
    if tunnel == "circle":
        space.add_circle((1e3, -12e3), 3e3, **on("TUNNEL"))
    elif tunnel == "bulge":
        corners = [(4e3, -14e3, 0), (-2e3, -14e3, 0), (-2e3, -12e3, -1), (4e3, -12e3, 0)]
        space.add_lwpolyline(corners, "xyb", close=True, **on("TUNNEL"))
    else:
        space.add_arc((-1e3, -12e3), 3e3, 0, 180, **on("TUNNEL", extrusion=(0, 0, -1)))  # mirrored
        space.add_lwpolyline([(4e3, -12e3), (4e3, -14e3), (-2e3, -14e3), (-2e3, -12e3)], **on("TUNNEL"))
    extra(space)
    document.saveas(folder / "section.dxf")
    (folder / "case.toml").write_text(CASE)
    return folder / "case.toml"


@pytest.mark.parametrize("tunnel", ["pieces", "bulge"])
def test_a_drawn_section_is_the_typed_one(tmp_path, tunnel):
    case = fem.load_case(drawn(tmp_path, tunnel))
    assert case.ground.surface == ((-20, 0), (0, 0), (20, 1)) and case.ground.water_table == ((-20, -2), (20, -2))
    assert tunnel_polygon(case.tunnels[0]).area == pytest.approx(VAULT, rel=1e-5)
    arch = {"tunnels.1.outline": None, "tunnels.1.shape": "arch", "tunnels.1.centre": [1, -12]}
    typed = fem.run(case.replace(arch | {"tunnels.1.radius": 3, "tunnels.1.legs": 2}))["dig"].linings["road"]
    results = fem.run(case, tmp_path / "out")
    assert results["dig"].linings["road"] == pytest.approx(typed, rel=0.02)
    (tmp_path / "section.dxf").unlink()
    saved = fem.load_results(tmp_path / "out")
    assert saved.case == case and "drawn in mm" in saved.sources["section.dxf"]


def test_a_circle_stays_a_circle(command, tmp_path):
    tunnel = fem.load_case(drawn(tmp_path, "circle")).tunnels[0]
    assert (tunnel.shape, tunnel.centre, tunnel.radius) == ("circle", (1, -12), 3)
    found = json.loads(command("inspect", tmp_path / "section.dxf", "--json")[1])
    assert found["units"] == "mm" and {line["layer"] for line in found["lines"]} == {
        "GROUND",
        "CLAY",
        "WATER",
        "TUNNEL",
    }


@pytest.mark.parametrize(
    "options, message",
    [
        ({"units": 0}, "does not state its units"),
        ({"extra": lambda space: space.add_line((0, 5e3), (1e3, 5e3), {"layer": "CLAY"})}, "2 separate lines"),
        ({"extra": lambda space: space.add_line((20e3, 1e3, 0), (21e3, 1e3, 900), {"layer": "GROUND"})}, "x-y plane"),
        ({"extra": lambda space: space.delete_entity(space.query("ARC").first)}, "does not close"),
        ({"extra": lambda space: space.delete_entity(space.query("INSERT").first)}, 'no layer "Water"'),
    ],
)
def test_a_doubtful_drawing_is_refused(command, tmp_path, options, message):
    code, printed = command("check", drawn(tmp_path, **options), "--out", tmp_path / "out")
    assert code == 2 and message in printed


def test_wrong_units_are_a_warning_and_can_be_overruled(tmp_path):
    path = drawn(tmp_path, units=6)
    path.write_text(CASE.replace('.dxf"', '.dxf"\nunits = "mm"'))
    assert "in place of the m that it states" in fem.run(fem.load_case(path)).warnings[0]
