"""The results folder, and going on after an interruption."""

import errno
import json
import signal
import subprocess
import sys

import meshio
import numpy as np
import pytest
from conftest import ROOT, SMALL

import fem
from fem.results.folder import Folder


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def same_numbers(first, second):
    return all(
        first[name].probes == second[name].probes and first[name].linings == second[name].linings for name in first
    )


def test_results_read_back_whole(small):
    out = small.with_name("out")
    results = fem.run(fem.load_case(small), out)
    read = fem.load_results(out)
    assert read.summary == json.loads(json.dumps(results.summary)) and read.case == results.case
    for before, after in zip(results.everything, read.everything, strict=True):
        np.testing.assert_equal(after.tables, before.tables)
        np.testing.assert_equal(after.fields.values, before.fields.values)
    stage = json.loads((out / "summary.json").read_text())["stages"]["earthquake"]
    assert list(stage["probes"]["axis"]) == ["ux", "uy", "sxx", "syy", "szz", "sxy", "p", "p_excess"]
    assert {"max_thrust", "max_moment", "max_shear", "max_thrust_increment"} <= set(stage["linings"]["metro"])
    assert stage["factor_of_safety"] is None
    assert meshio.read(out / "04-earthquake" / "fields.vtu").cells[0].type == "triangle6"
    assert (out / "results.pvd").read_text().count("<DataSet") == 5
    assert read["wait"].to_pyvista().n_cells == read["wait"].summary["elements"]


def test_results_of_format_1_still_open():
    results = fem.load_results(ROOT / "tests" / "format-1" / "results")
    assert results.case == fem.load_case(ROOT / "tests" / "format-1" / "case.toml")
    again = fem.run(results.case)
    assert results["wait"].probes["top"]["uy"] == pytest.approx(again["wait"].probes["top"]["uy"], rel=0.02)
    assert results["wait"].sample((0.5, 0))["displacement"][0, 1] == pytest.approx(
        results["wait"].tables["history"]["uy [m]"][-1]
    )


def test_names_stay_text(small):
    small.write_text(SMALL.replace('"wait"', '"../../up/$(x):<b>"').replace('"axis"', '"=1+1"'))
    fem.run(fem.load_case(small), small.with_name("out"))
    assert sorted(path.name for path in small.parent.iterdir()) == ["out", "small.toml"]
    assert "\n'=1+1," in (small.with_name("out") / "03-up-x-b" / "probes.csv").read_text()
    assert set(fem.load_results(small.with_name("out"))["../../up/$(x):<b>"].tables["history"]["probe"]) == {"=1+1"}


def test_a_run_touches_only_its_own_files(command, small):
    out = small.with_name("out")
    assert command("run", small, "--out", out, "--no-plots")[0] == 0
    mine = [out / "notes.txt", out / "03-wait" / "mine.csv"]
    for path in mine:
        path.write_text("keep")
    before = contents(out)
    small.write_text(SMALL.replace("radius = 2", "radius = 20"))
    assert command("run", small, "--out", out)[0] == 2 and contents(out) == before
    small.write_text(SMALL.replace('"wait"', '"renamed"'))
    assert command("run", small, "--out", out, "--no-plots")[0] == 0
    assert all(path.read_text() == "keep" for path in mine) and not (out / "03-wait" / "fields.vtu").exists()
    small.with_name("report.html").write_text("keep")
    code, printed = command("run", small, "--out", small.parent)
    assert code == 2 and "will not be replaced" in printed and small.with_name("report.html").read_text() == "keep"


def test_a_tampered_list_of_files_deletes_nothing_outside(small):
    out = small.with_name("out")
    out.mkdir()
    (out / ".stratafem-files.json").write_text(json.dumps(["../small.toml", str(small)]))
    fem.run(fem.load_case(small), out)
    assert small.exists()


@pytest.mark.parametrize("how, code", [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_resume_after_a_signal_gives_the_same_answer(small, how, code):
    out = small.with_name("out")
    script = f"""import os, signal, sys, fem.cli, fem.cli.console as console
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(self, name, share):
    if name == "wait" and share > 0.1:
        os.kill(os.getpid(), {int(how)})
console.Progress.__call__ = interrupt
sys.exit(fem.cli.main(sys.argv[1:]))"""
    child = subprocess.run(
        [sys.executable, "-c", script, "run", small, "--out", out], capture_output=True, text=True, cwd=ROOT
    )
    assert child.returncode == code and "Traceback" not in child.stderr
    assert list(fem.load_results(out)) == ["dig", "build"]
    started = []
    resumed = fem.run(fem.load_case(small), out, resume=True, progress=lambda name, share: started.append(name))
    assert "build" not in started and same_numbers(fem.run(fem.load_case(small)), resumed)


def test_resume_after_a_full_disk(command, small, monkeypatch):
    out, write = small.with_name("out"), Folder._replace

    def until_full(self, name, content):
        def torn(path):
            path.write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

        write(self, name, torn if name == "03-wait/state.npz" else content)

    with monkeypatch.context() as patch:
        patch.setattr(Folder, "_replace", until_full)
        code, printed = command("run", small, "--out", out)
    assert code == 1 and "--resume" in printed
    assert list(fem.load_results(out)) == ["dig", "build"] and not list(out.rglob("*draft*"))
    assert command("run", small, "--out", out, "--resume", "--no-plots")[0] == 0
    assert same_numbers(fem.run(fem.load_case(small)), fem.load_results(out))


def test_resume_redoes_what_changed_and_refuses_another_case(small):
    case, out = fem.load_case(small), small.with_name("out")
    fem.run(case, out)
    changed, started = case.replace({"stages.wait.duration": "2 months"}), set()
    resumed = fem.run(changed, out, resume=True, progress=lambda name, share: started.add(name))
    assert started == {"mesh", "wait", "earthquake"} and same_numbers(fem.run(changed), resumed)
    with pytest.raises(fem.InputError, match="another case"):
        fem.run(case.replace({"materials.clay.E": 4000}), out, resume=True)
    assert same_numbers(resumed, fem.load_results(out))
