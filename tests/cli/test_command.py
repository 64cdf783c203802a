import json
import subprocess
import sys

import pytest
from conftest import ROOT

import fem


def test_help_loads_no_heavy_library():
    script = "import sys, fem.cli; fem.cli.parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True
    ).stdout.split()
    assert not {"numpy", "pydantic", "numba", "pint"} & set(loaded)


def test_every_public_name_exists_and_run_stays_a_function():
    import fem.run.stages

    assert all(getattr(fem, name) for name in fem.__all__) and callable(fem.run)
    assert all(getattr(fem.analytical, name) for name in fem.analytical.__all__)


def test_new_check_and_schema(command, tmp_path):
    assert "hanoi" in command("new", "--list")[1]
    assert command("new", "roadway", tmp_path)[0] == 0
    assert command("new", "roadway", tmp_path)[0] == 2
    assert 'Did you mean "hanoi"' in command("new", "hanio")[1]
    assert command("check", tmp_path / "roadway.toml", "--out", tmp_path)[0] == 0 and (tmp_path / "check.png").exists()
    assert "materials" in json.loads(command("schema")[1])["properties"]
    assert command("run", tmp_path / "absent.toml")[0] == 2


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("road-on-peat", ["consolidation.png", "*/mechanism.png"]),
        ("sheet-pile", ["plate-1.png", "plate_envelopes.csv", "*/deformed-mesh.png"]),
        ("top-down-station", ["plate-5.png", "*/site.png", "*/sway.png"]),
        ("twin-tunnels", ["capacity-2.png", "line-2.png"]),
        ("rock-tunnel", ["capacity-2.png", "*/lining-1.png"]),
    ],
)
def test_starters_get_the_pictures_that_suit_them(name, files, tmp_path):
    results = fem.run(fem.load_case(ROOT / "cases" / f"{name}.toml").replace({"mesh.refinement": 0.25}))
    assert 'id="answers"' in fem.write_report(results, tmp_path).read_text()
    assert [pattern for pattern in files if not list(tmp_path.glob(pattern))] == []


@pytest.mark.parametrize(
    "name", ["embankment", "box", "hanoi-layered", "hanoi-dynamic", "drains", "trench", "staged-fill"]
)
def test_starters_that_no_comparison_runs(name, tmp_path):
    case = fem.load_case(ROOT / "cases" / f"{name}.toml").replace({"mesh.refinement": 0.25})
    if name == "hanoi-dynamic":
        case = case.replace({"stages.earthquake.motion.duration": "2 s"})
    elif name == "staged-fill":
        case = case.replace({"stages": case.to_dict()["stages"][:5]})
    results = fem.run(case)
    assert results.complete and fem.hand_checks(results)
    assert all((stage.summary.get("equilibrium_error") or 0) < 1e-4 for stage in results.values())
    assert 'id="answers"' in fem.write_report(results, tmp_path, pictures=False).read_text()
