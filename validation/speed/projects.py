"""Time whole projects: randomly drawn ones, the everyday cases against an earlier release, and solver tolerances.

The everyday cases are the files in validation/cases/everyday. Each public generator yields the lines of one table of
docs/performance.md.
"""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import fem
from validation.models import OWN_CASES
from validation.speed.families import FAMILIES, project

SEEDS = range(20)
RELEASE = "d5d7528"  # the commit of the first release
# A script that times one case file after a coarse run has loaded the kernels. It prints [seconds, whether it finished].
_TIMED = """import json, sys, time, fem
def run(case):
    start = time.perf_counter()
    try:
        fem.run(case)
    except fem.ConvergenceError:
        return time.perf_counter() - start, False
    return time.perf_counter() - start, True
case = fem.load_case(sys.argv[1])
run(case.replace({"mesh.refinement": 0.15, "stages": case.to_dict()["stages"][:1]}))
print(json.dumps(run(case)))
"""


class Outcome(NamedTuple):
    """How long a run took, and why it stopped, if it did."""

    seconds: float
    failure: str = ""


def attempt(case: fem.Case) -> Outcome:
    """Run a case, and return its time and any failure to converge."""
    start = time.perf_counter()
    try:
        fem.run(case)
    except fem.ConvergenceError as error:
        seconds = time.perf_counter() - start
        return Outcome(seconds, f"{error}{_second_opinion(case, error.stage)}")
    return Outcome(time.perf_counter() - start)


def _second_opinion(case: fem.Case, failed_stage: str) -> str:
    """Return a sentence with the factor of safety of what the failed stage builds, to show whether the ground fails.

    It is empty for a case with tunnels, and for a stage that activates nothing.
    """
    stages = case.to_dict()["stages"]
    number = next((i for i, stage in enumerate(stages) if stage["name"] == failed_stage), None)
    if number is None or not stages[number].get("activate") or case.tunnels:
        return ""
    keys = {key: stages[number][key] for key in ("activate", "drainage") if key in stages[number]}
    check = case.replace({"stages": [*stages[:number], {"name": "check", "type": "safety"} | keys]})
    return f" A safety stage gives {fem.run(check)['check'].factor_of_safety:.2f}."


def generated() -> Iterator[str]:
    """Yield the table of how many projects of each family finish, and how soon. Failures are listed under it."""
    yield "| Family | Finished | Median, s | Longest, s |\n|---|--:|--:|--:|"
    failures = []
    for family in FAMILIES:
        attempt(project(family, 0).replace({"mesh.refinement": 0.2}))  # loads the kernels
        outcomes = [attempt(project(family, seed)) for seed in SEEDS]
        seconds = [outcome.seconds for outcome in outcomes]
        failures += [f"- {family} {seed}: {o.failure}" for seed, o in zip(SEEDS, outcomes, strict=True) if o.failure]
        finished = sum(not outcome.failure for outcome in outcomes)
        yield f"| {family} | {finished} of {len(SEEDS)} | {statistics.median(seconds):.1f} | {max(seconds):.1f} |"
    if failures:
        yield ""
        yield from failures


def _time_case(path: Path, source_folder: Path) -> tuple[float, str]:
    """Return a case's time in s, and its table cell, using the package `fem` that is in `source_folder`."""
    child = subprocess.run([sys.executable, "-c", _TIMED, path], cwd=source_folder, check=True, capture_output=True)
    seconds, finished = json.loads(child.stdout)
    return seconds, f"{seconds:.1f}" if finished else f"{seconds:.1f} (exit 3)"


def everyday(folder: Path) -> Iterator[str]:
    """Yield the table of each everyday case's time now and in the first release, which is unpacked into `folder`."""
    root = Path(__file__).parents[2]
    archive = subprocess.run(["git", "archive", RELEASE, "fem"], cwd=root, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    yield f"| Case | {RELEASE}, s | Now, s | Times faster |\n|---|--:|--:|--:|"
    times = {}
    for path in sorted((OWN_CASES / "everyday").glob("*.toml")):
        then, then_cell = _time_case(path, folder)
        now, now_cell = _time_case(path, root)
        times[path.stem] = then, now
        yield f"| {path.stem} | {then_cell} | {now_cell} | {then / now:.1f} |"
    for label, prefix, target in (("All", "", 5), ("The fills", "fill", 8)):
        chosen = [pair for name, pair in times.items() if name.startswith(prefix)]
        then = sum(seconds for seconds, _ in chosen)
        now = sum(seconds for _, seconds in chosen)
        verdict = "met" if then >= target * now else "**MISSED**"
        yield f"| **{label}** | {then:.0f} | {now:.0f} | **{then / now:.1f}**; target {target}: {verdict} |"


class _Answers(NamedTuple):
    """The main results of a set of runs, and their total time."""

    settlements: list[float]  # the greatest of each stage, in m, where it is over 1 mm
    lining_forces: list[float]  # the greatest moment and thrust of each lining in each stage
    seconds: float


def _answers(cases: list[fem.Case], tolerance: float) -> _Answers:
    """Run the cases without their safety stages, at one solver tolerance."""
    settlements, lining_forces = [], []
    seconds = 0.0
    for case in cases:
        stages = [stage for stage in case.to_dict()["stages"] if stage.get("type") != "safety"]
        start = time.perf_counter()
        results = fem.run(case.replace({"solver.tolerance": tolerance, "stages": stages}))
        seconds += time.perf_counter() - start
        for stage in results.values():
            if stage.summary["max_settlement"] > 1e-3:
                settlements.append(stage.summary["max_settlement"])
            for lining in stage.linings.values():
                lining_forces += [lining["max_moment"], lining["max_thrust"]]
    return _Answers(settlements, lining_forces, seconds)


def _differences(values: list[float], references: list[float]) -> list[float]:
    """Return the absolute difference of each value from its reference, as a fraction."""
    return [abs(value / reference - 1) for value, reference in zip(values, references, strict=True)]


def tolerances() -> Iterator[str]:
    """Yield the table of how far the results at looser solver tolerances are from those at a tolerance of 1e-5."""
    yield "| `solver.tolerance` | Settlement: median, worst | Lining forces: worst | Time, s |\n|--:|--:|--:|--:|"
    names = ("cutting", "fill", "railway", "strip", "tunnel-in")
    cases = [fem.load_case(path) for path in sorted((OWN_CASES / "everyday").glob("*")) if path.name.startswith(names)]
    tight = _answers(cases, 1e-5)
    for tolerance in (1e-2, 1e-3, 1e-4):
        loose = _answers(cases, tolerance)
        settlements = _differences(loose.settlements, tight.settlements)
        forces = _differences(loose.lining_forces, tight.lining_forces)
        yield (
            f"| {tolerance:g} | {statistics.median(settlements):.2%}, {max(settlements):.2%} | {max(forces):.2%} | "
            f"{loose.seconds:.0f} |"
        )
    yield f"| 1e-05 | | | {tight.seconds:.0f} |"
