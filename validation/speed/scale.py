"""Benchmarks that need no other program: a very large model, a parallel sweep, start-up, and the starter cases."""

import cProfile
import pstats
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from validation.models import CASES
from validation.speed.shared import Work, element_size

TargetRow = tuple[str, str, str, bool]  # what is measured, the result, the target, and whether the target is met

_CASE = """[materials.soil]
E = 1e5
nu = 0.3
unit_weight = 20
[ground]
surface = [[0, 0], [60, 0]]
layers = [{{ material = "soil", bottom = -30 }}]
[[loads]]
name = "strip"
x = [25, 35]
pressure = 100
[mesh]
size = {size}
[[stages]]
name = "load"
activate = ["strip"]
"""


def _write_large_case(folder: Path, unknowns: int) -> Path:
    """Write the case of an elastic block under a strip load, with about this many unknowns, and return its path."""
    (folder / "large.toml").write_text(_CASE.format(size=element_size(1800, unknowns, 3.98)))
    return folder / "large.toml"


def large(folder: Path, unknowns: int) -> Work:
    """Return the function that goes from the large case's file to its VTU files, and counts the displacements."""
    import fem

    path = _write_large_case(folder, unknowns)

    def work() -> float:
        fields = fem.run(fem.load_case(path), folder / "large")["load"].fields
        assert fields
        return 2 * len(fields.points)

    return work


def starter(folder: Path, name: str) -> Work:
    """Return the function that runs a starter case and saves its numbers. Its answer is the number of stages."""
    import fem

    return lambda: len(fem.run(fem.load_case(CASES / f"{name}.toml"), folder / name))


def _fraction_in_libraries(folder: Path) -> float:
    """Return the fraction of the time of a million unknowns that is spent inside Gmsh and the sparse solvers."""
    large(folder, 20_000)()  # loads the kernels
    profile = cProfile.Profile()
    profile.runcall(large(folder, 1_000_000))
    total = 0.0
    in_libraries = 0.0
    for (file, line, name), (_, _, seconds_without_calls, *_) in vars(pstats.Stats(profile))["stats"].items():
        total += seconds_without_calls
        if any(word in f"{file}:{line}:{name}" for word in ("gmsh.py", "pardiso.", "superlu", "SuperLU")):
            in_libraries += seconds_without_calls
    return in_libraries / total


def _time_command(*words: object) -> float:
    """Run `stratafem` with these arguments in a new process, and return its time in s."""
    start = time.perf_counter()
    subprocess.run([Path(sys.executable).with_name("stratafem"), *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - start


def targets(folder: Path) -> Iterator[TargetRow]:
    """Measure each target that needs no other program, and yield its row."""
    from validation.speed.timing import measure

    small, big = (measure("scale", "large", folder, unknowns) for unknowns in (100_000, 1_000_000))
    yield f"Case file to VTU, {big.answer} unknowns, cold", f"{big.cold:.1f} s", "under 60 s", big.cold < 60
    yield "Peak memory of that large run", f"{big.megabytes / 1024:.1f} GB", "under 6 GB", big.megabytes < 6 * 1024
    ratio = big.warm / small.warm
    yield (
        f"Warm time of the large run, over that of {small.answer} unknowns",
        f"{big.warm:.1f} s / {small.warm:.2f} s = {ratio:.1f}",
        "at most 20",
        ratio <= 20,
    )
    share = _fraction_in_libraries(folder)
    yield (
        "Share of the large run's time inside Gmsh, factorisation and solves",
        f"{share:.0%}",
        "at least 60%",
        share >= 0.6,
    )
    grid = "materials.fill.cohesion=" + ",".join(str(10 + i) for i in range(12))
    sweep = "sweep", CASES / "flood-plain.toml", "--vary", grid
    one, two = (_time_command(*sweep, "--workers", n, "--no-plots", "--out", folder / f"sweep{n}") for n in (1, 2))
    yield (
        "A sweep of 12 runs: time in one process over time in two, cold",
        f"{one:.1f} s / {two:.1f} s = {one / two:.2f}",
        "at least 1.7",
        one / two >= 1.7,
    )
    hanoi = "run", CASES / "hanoi.toml", "--out", folder / "hanoi"
    pairs = [(_time_command(*hanoi), _time_command(*hanoi, "--no-plots")) for _ in range(7)]
    drawn, bare = map(statistics.median, zip(*pairs, strict=True))
    measured = f"{drawn:.2f} s / {bare:.2f} s = {drawn / bare:.2f}"
    yield "The Hanoi command: time with pictures over without", measured, "at most 2", drawn <= 2 * bare
    start = statistics.median(_time_command("--help") for _ in range(5))
    yield "`stratafem --help`", f"{start:.2f} s", "under 0.5 s", start < 0.5


def starters(folder: Path) -> Iterator[str]:
    """Yield a table row for each starter case: its cold and warm times, in s, and its peak memory, in MB."""
    from validation.speed.timing import measure

    for path in sorted(CASES.glob("*.toml")):
        timing = measure("scale", "starter", folder, path.stem, max_warm_runs=1)
        yield f"| {path.stem} | {timing.cold:.1f} | {timing.warm:.1f} | {timing.megabytes:.0f} |"
