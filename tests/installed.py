"""Try the built wheel as a user gets it: without extras, in a new environment, outside the checkout.

`make wheel` runs this script. It is not a pytest module, because pytest puts the checkout on the import path.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COLUMN = """
[materials.clay]
E = 3000
nu = 0.3
unit_weight = 18
permeability = "1e-8 m/s"
[ground]
surface = [[0, 0], [10, 0]]
water_table = 0
layers = [{ material = "clay", bottom = -10 }]
[mesh]
size = 3
[[loads]]
name = "fill"
pressure = 50
[[probes]]
name = "top"
at = [5, 0]
readings = "readings.csv"
[[stages]]
name = "load"
drainage = "undrained"
activate = ["fill"]
[[stages]]
name = "wait"
type = "consolidation"
duration = "400 days"
"""
READINGS = "time [day],settlement [mm]\n50,38\n100,53\n200,73\n400,92\n"  # synthetic


class Installation:
    def __init__(self, folder):
        self.environment, self.work = folder / "environment", folder / "work"
        self.variables = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "NUMBA", "XDG_CACHE", "MPL", "DISPLAY", "WAYLAND"))
        }
        self.called = set()
        self.work.mkdir()
        build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        (wheel,) = folder.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            assert {name.split("/")[0].split("-")[0] for name in archive.namelist()} == {"fem", "stratafem"}
        subprocess.run([sys.executable, "-m", "venv", self.environment], check=True)
        self.run(self.environment / "bin" / "pip", "install", "--quiet", wheel)

    def run(self, *words, code=0, **variables):
        done = subprocess.run(words, cwd=self.work, env=self.variables | variables, capture_output=True, text=True)
        printed = done.stdout + done.stderr
        assert done.returncode == code and "Traceback" not in printed, f"{words} ended in {done.returncode}:\n{printed}"
        return printed

    def stratafem(self, *words, prefix=(), **options):
        self.called.add(words[0])
        return self.run(*prefix, self.environment / "bin" / "stratafem", *words, **options)

    def has_report(self, folder):
        complete = json.loads((self.work / folder / "summary.json").read_text())["complete"]
        return complete and 'id="answers"' in (self.work / folder / "report.html").read_text()


def run_read_only(installed):
    """Neither the package nor the home can be written. This comes first, while nothing has been compiled."""
    home = installed.work / "home"
    home.mkdir()
    installed.stratafem("new", "embankment", "read-only.toml")
    # The superuser ignores permissions, unless it gives up that right.
    prefix = ("setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-dac_override") if os.geteuid() == 0 else ()
    subprocess.run(["chmod", "-R", "a-w", installed.environment, home], check=True)
    try:
        printed = installed.stratafem("run", "read-only.toml", prefix=prefix, HOME=str(home))
    finally:
        subprocess.run(["chmod", "-R", "u+w", installed.environment, home], check=True)
    assert "NUMBA_CACHE_DIR" in printed and installed.has_report("out/read-only")
    assert not list(installed.environment.rglob("fem/**/*.nbi")) and not list(home.iterdir())


def run_starters(installed):
    def run(name):
        installed.stratafem("new", name, name)
        installed.stratafem("run", f"{name}/{name}.toml")
        assert installed.has_report(f"out/{name}"), name

    names = [line.split()[0] for line in installed.stratafem("new", "--list").splitlines() if line.strip()]
    assert sorted(names) == sorted(path.stem for path in (ROOT / "cases").glob("*.toml"))
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, names))


def call_every_subcommand(installed):
    (installed.work / "column.toml").write_text(COLUMN)
    (installed.work / "readings.csv").write_text(READINGS)
    shutil.copy(ROOT / "tests" / "files" / "site.ags", installed.work)
    installed.stratafem("check", "column.toml")
    installed.stratafem("run", "column.toml")
    installed.stratafem("run", "column.toml", "--resume")
    installed.stratafem("report", "out/column")
    installed.stratafem("compare", "out/flood-plain", "out/flood-plain-berm")
    installed.stratafem("inspect", "column.toml")
    installed.stratafem("converge", "column.toml")
    installed.stratafem("sweep", "column.toml", "--vary", "materials.clay.E=2000,4000")
    installed.stratafem("fit", "column.toml", "--vary", "materials.clay.E")
    installed.stratafem("lab", "embankment/embankment.toml")
    assert "materials" in json.loads(installed.stratafem("schema"))["properties"]
    assert "no display" in installed.stratafem("view", "out/column", code=1)
    assert "pip install" in installed.stratafem("inspect", "site.ags", code=1)  # its reader is an extra
    offered = set(re.findall(r"^    (\w+) ", installed.stratafem("--help"), re.MULTILINE))
    assert "run" in offered and offered <= installed.called, offered - installed.called


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        installation = Installation(Path(temporary))
        for step in (run_read_only, run_starters, call_every_subcommand):
            step(installation)
            print(f"installed wheel: {step.__name__.replace('_', ' ')}: done", flush=True)
