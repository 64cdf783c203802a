import io
import os
import subprocess
import sys

import numpy as np
from conftest import ROOT, SAND, SMALL, block
from matplotlib.colors import to_rgb
from PIL import Image
from pytest import approx

import fem
from fem.checks import curves_of
from fem.checks.context import check_contexts
from fem.isolation import isolated
from fem.plot import render, renderer
from fem.plot.marks import runs
from fem.plot.run_pictures import window
from fem.plot.scales import colour_scale
from fem.report.governing import governing_results
from fem.results.lines import STRESS_RISE_COLUMN, stress_rise
from fem.results.quantities import QUANTITIES


def checks(case):
    return {
        (check.formula, check.quantity.split(" at ")[0].split(" in ")[0].split(" of ")[0]): check
        for check in fem.hand_checks(fem.run(case))
    }


def test_a_wide_load_breaks_no_assumption_and_matches():
    stages = [
        {"name": "ramp", "type": "consolidation", "duration": "10 days", "activate": ["q"]},
        {"name": "wait", "type": "consolidation", "duration": "15 days"},
        {"name": "end"},
    ]
    found = checks(
        block(
            SAND | {"permeability": "1e-8 m/s"},
            4,
            10,
            {"water_table": 0},
            loads=[{"name": "q", "pressure": 50}],
            stages=stages,
            mesh={},
        )
    )
    assert {formula for formula, _ in found} == {
        "Osterberg (half-space)",
        "Terzaghi",
        "Sum of layers",
        "One-dimensional compression",
    }
    assert all(check.broken == () and abs(check.difference) < 3e-3 for check in found.values())


def test_a_half_model_is_mirrored():
    case = block(
        width=400,
        depth=400,
        loads=[{"name": "q", "x": [0, 5, 10], "pressure": [76, 76, 0]}],
        probes=[{"name": "p", "at": [3, -10]}],
        stages=[{"name": "s", "activate": ["q"]}],
        mesh={"refinement": 0.7},
    )
    check = checks(case)["Osterberg (half-space)", "rise"]
    assert (check.hand, check.fe, check.broken) == (approx(50.215, rel=1e-4), approx(50.215, rel=5e-3), ())


def test_hanoi_stands_beside_wang_and_penzien():
    found = checks(fem.load_case(ROOT / "cases" / "hanoi.toml").replace({"mesh.refinement": 0.5}))
    wang, penzien = found["Wang, no slip", "seismic thrust"], found["Penzien, no slip", "seismic thrust"]
    assert (wang.hand, penzien.hand, wang.fe) == approx((546.9, 126.23, 538), rel=3e-3)
    assert "too low" in penzien.note and wang.broken == ("the model's base or sides are within ten diameters",)


def test_a_station_stands_beside_the_racking_method():
    found = checks(fem.load_case(ROOT / "cases" / "station.toml").replace({"mesh.refinement": 0.4}))
    sway = found["Racking (Wang, Penzien), no slip", "sway"]
    assert "the ground round the tunnel is not uniform" in sway.broken and abs(sway.difference) < 0.3


def test_slices_take_traffic_and_the_required_density():
    case = fem.load_case(ROOT / "cases" / "railway.toml").replace({"mesh.refinement": 0.3, "stages.4": None})
    results = fem.run(case)
    assert fem.slices(results, "traffic")["bishop"].factor < 0.98 * fem.slices(results, "build")["bishop"].factor
    needed = [check.hand for check in fem.hand_checks(results) if "density" in check.formula]
    assert needed[0] == approx(17.27, abs=0.05)


def test_a_rendered_field_lands_where_its_window_says():
    square = np.array([[0, 0], [2, 0], [2, 1], [0, 1.0]]), np.array([[0, 1, 2], [0, 2, 3]])
    shot = render.FieldImage(*square, np.zeros(4), (0, 1), ["black", "white"], (0, 4, 0, 2), 200)
    first, second = (isolated(render.render, one) for one in (shot, shot._replace(window=(-2, 2, -3, 1))))
    for image, shape, centre in ((first, (100, 200), (74.5, 49.5)), (second, (200, 200), (24.5, 149.5))):
        dark = np.argwhere(image[..., 0] < 100)
        assert (
            image.shape[:2] == shape
            and dark.mean(axis=0) == approx(centre, abs=1)
            and len(dark) == approx(5000, rel=0.03)
        )


def test_without_opengl_the_numbers_and_the_report_are_kept(command, small, monkeypatch):
    monkeypatch.setattr(renderer, "_warm_up", os.abort)  # as VTK does, the child dies without a word
    small.write_text(SMALL[: SMALL.index('[[stages]]\nname = "build"')])
    code, printed = command("run", small, "--out", small.with_name("out"))
    assert code == 0 and "apt-get install libosmesa6" in printed
    assert fem.load_results(small.with_name("out")).complete and (small.with_name("out") / "section.png").exists()


def test_pictures_of_the_other_stage_types(tmp_path):
    soil = {
        "model": "mohr-coulomb",
        "Vs": 150,
        "nu": 0.3,
        "unit_weight": 19,
        "cohesion": 25,
        "friction": 20,
        "dilation": 20,
        "permeability": "1e-6 m/s",
    }
    stages = [
        {
            "name": "flow",
            "type": "seepage",
            "heads": [{"boundary": "left", "head": -2}, {"boundary": "right", "head": -7}],
        },
        {"name": "safety", "type": "safety"},
        {
            "name": "shake",
            "type": "dynamic",
            "frames": 3,
            "motion": {"synthetic": "ricker", "pga": "0.05 g", "frequency": "3 Hz", "duration": "0.5 s"},
        },
        {
            "name": "fault",
            "type": "lengthwise",
            "tube": {"diameter": 6, "thickness": 0.3, "E": 3e7},
            "x": [-50, 50],
            "fault": {"across": 0.1},
            "ground": [{"across": {"modulus": 1e4}}],
        },
    ]
    case = block(
        soil,
        ground={"surface": [[0, 0], [6, 0], [12, -4], [20, -4]]},
        stages=stages,
        probes=[{"name": "p", "at": [3, 0]}],
        mesh={"refinement": 0.25},
    )
    fem.run(case, tmp_path)
    fem.write_report(fem.load_results(tmp_path))
    made = {path.name for path in tmp_path.rglob("*")}
    assert {"flow-net.png", "mechanism.png", "curve.png", "motion.png", "tube.png", "hand_checks.csv"} <= made
    assert Image.open(io.BytesIO((tmp_path / "03-shake" / "animation.gif").read_bytes())).n_frames == 3


def test_the_viewer_steps_through_stages_and_fields(small, command, monkeypatch):
    out = small.with_name("out")
    fem.run(fem.load_case(small), out)
    script = """import sys, fem, pyvista; pyvista.OFF_SCREEN = True
from fem.plot.viewer import Viewer
viewer = Viewer(fem.load_results(sys.argv[1]), "build")
for steps in ((0, 0), (0, 1), (2, 0)):
    viewer.step(*steps); print(*viewer.plotter.scalar_bars.keys())"""
    shown = subprocess.run([sys.executable, "-c", script, out], capture_output=True, text=True, cwd=ROOT).stdout
    assert shown.splitlines() == ["settlement [m]", "total displacement [m]", "shear stress sxy [kPa]"]
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("sys.platform", "linux")
    code, printed = command("view", out)
    assert code == 1 and "no display" in printed


def _loaded_column(pressure=50):
    keys = {"loads": [{"name": "q", "pressure": pressure}], "stages": [{"name": "s", "activate": ["q"]}]}
    return block(SAND, 4, 10, lines=[{"name": "down", "x": 2}], **keys)


def test_error_bars_are_shown_only_for_the_case_that_was_studied(tmp_path):
    estimate, _ = fem.converge(_loaded_column(), tmp_path, workers=1)
    (answer,) = governing_results(results := fem.run(_loaded_column(), tmp_path), fem.hand_checks(results))
    assert (answer.value, answer.check.hand) == approx([1e3 * estimate.value] * 2, rel=1e-6)
    assert answer.bar == approx(1e3 * estimate.error, abs=1e-6)
    assert "±" in fem.write_report(results, pictures=False).read_text()
    assert "±" not in fem.write_report(fem.run(_loaded_column(60), tmp_path), pictures=False).read_text()


def test_the_curves_on_a_line_are_the_fields_where_the_formulas_hold():
    stages = [
        {"name": "s", "activate": ["q"], "drainage": "undrained"},
        {"name": "t", "type": "consolidation", "duration": "9 days"},
    ]
    keys = {"loads": [{"name": "q", "pressure": 50}], "lines": [{"name": "down", "x": 2}], "stages": stages, "mesh": {}}
    results = fem.run(block(SAND | {"permeability": "1e-8 m/s"}, 4, 10, {"water_table": 0}, **keys))
    rows = results["t"].tables["lines"]
    rows |= {STRESS_RISE_COLUMN: stress_rise(results.geostatic, rows)}
    curves = curves_of(check_contexts(results))["t"]
    assert [curve.label for curve in curves] == ["Osterberg", "Terzaghi"]
    for curve in curves:
        assert curve.values == approx(np.interp(curve.along, rows["distance [m]"], rows[curve.column]), abs=0.5)


def test_a_signed_field_is_white_at_zero():
    scale = colour_scale(QUANTITIES["sxy"], np.linspace(-10, 40, 2001), np.zeros((2001, 2)), (-1, 1, -1, 1))
    middles = np.linspace(*scale.limits, 2 * len(scale.colours) + 1)[1::2]
    red, _, blue = np.array([to_rgb(colour) for colour in scale.colours]).T
    assert ((red > blue) == (middles > 0)).all() and min(red[np.abs(middles) < 2]) > 0.9


def test_pictures_show_a_shallow_tunnels_surface_and_close_in_on_a_deep_one():
    shallow, deep = (
        fem.run(fem.load_case(ROOT / "cases" / f"{name}.toml").replace({"mesh.refinement": 0.4}))
        for name in ("hanoi", "roadway")
    )
    assert window(shallow)[3] == 0 and window(deep)[1] - window(deep)[0] < 45
    (arch,) = runs(table := deep["drive"].tables["linings"])
    assert table["y [m]"][arch[[0, -1]]] == approx([0, 0], abs=1e-6)


def test_a_stage_plots_itself(tmp_path):
    fem.run(_loaded_column(), tmp_path)
    script = """import sys, fem
stage = fem.load_results(sys.argv[1])["s"]
plotter = stage.plot("uy", deformed=True, mesh=True, screenshot=sys.argv[1] + "/uy.png")
print(*plotter.scalar_bars.keys(), plotter.actors["field"].mapper.scalar_range[0] / stage.summary["max_settlement"])
stage.plot("uz")"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.strip() == "upward displacement [m] -1.0" and 'no field "uz"' in done.stderr
    pixels = np.array(Image.open(tmp_path / "uy.png"), int)
    assert (pixels[..., 2] > pixels[..., 0] + 50).mean() > 0.05  # downward is blue
