"""Run the benchmarks, and rewrite their tables in docs/performance.md."""

import argparse
import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path

from validation.speed import projects, scale, solvers
from validation.speed.timing import Timing, measure

RACES = ("slope", "history", "column", "consolidation", "elastic")
PAGE = Path(__file__).parents[2] / "docs" / "performance.md"


def race(name: str, folder: Path) -> Iterator[str]:
    """Run every variant of a race, and yield a table row for each program. Stop if their answers disagree."""
    module = import_module(f"validation.speed.{name}")
    for variant in module.VARIANTS:
        size = module.prepare(folder, variant)
        ours, peer = (measure(name, side, folder, variant) for side in ("ours", "peer"))
        exact = module.exact(variant) if hasattr(module, "exact") else peer.answer
        if max(abs(side.answer / exact - 1) for side in (ours, peer)) > module.AGREEMENT:
            raise SystemExit(f"{name}: the answers disagree: {ours.answer}, {peer.answer} and {exact}")
        ratio = peer.warm / ours.warm
        verdict = f"**{ratio:.3g} times**; target {module.TARGET}: {'met' if ratio >= module.TARGET else '**MISSED**'}"
        yield _race_row(f"{module.TITLE.format(variant)} ({size})", "stratafem", ours, verdict)
        yield _race_row("", f"{module.PEER} {metadata.version(module.PACKAGE)}", peer, "")


def _race_row(title: str, program: str, timing: Timing, verdict: str) -> str:
    return (
        f"| {title} | {program} | {timing.answer:.6g} | {timing.warm:.3g} ({timing.runs}) | {timing.cold:.3g} | "
        f"{timing.megabytes:.0f} | {verdict} |"
    )


def table(name: str, folder: Path) -> Iterator[str]:
    """Run one part of the benchmarks in an empty `folder`, and yield its lines. "machine" describes the hardware."""
    if name in RACES:
        yield (
            "| Work | Program | Answer | Warm, s (runs) | Cold, s | Peak MB | Speed against the peer "
            "|\n|---|---|--:|--:|--:|--:|---|"
        )
        yield from race(name, folder)
    elif name == "targets":
        yield "| What | Measured | Target | |\n|---|--:|---|---|"
        yield from (
            f"| {what} | {measured} | {target} | {'met' if met else '**MISSED**'} |"
            for what, measured, target, met in scale.targets(folder)
        )
    elif name == "starters":
        yield "| Starter case | Cold, s | Warm, s | Peak MB |\n|---|--:|--:|--:|"
        yield from scale.starters(folder)
    elif name == "projects":
        yield from projects.generated()
    elif name == "everyday":
        yield from projects.everyday(folder)
    elif name == "tolerances":
        yield from projects.tolerances()
    elif name == "solvers":
        yield "| Solver | Analyse and factor, s | Factor again, s | Matrices |\n|---|--:|--:|---|"
        yield from solvers.solvers()
    else:
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        yield (
            f"Measured on {os.cpu_count()} cores of {processor[1] if processor else platform.machine()}, with "
            f"Python {platform.python_version()}."
        )


def main() -> None:
    """Run the chosen parts. Each replaces the text between its `<!-- name -->` and `<!-- end -->` on the page."""
    parts = ("everyday", "projects", "tolerances", *RACES, "targets", "starters", "solvers")
    parser = argparse.ArgumentParser(prog="python -m validation.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"only these of: {', '.join(parts)}")
    chosen = parser.parse_args().parts or parts
    if sys.platform != "linux" or set(chosen) - set(parts):
        parser.error(f"the benchmarks need Linux, and their parts are: {', '.join(parts)}")
    for name in ("machine", *chosen):
        with tempfile.TemporaryDirectory() as folder:
            lines = []
            for line in table(name, Path(folder)):
                print(line, flush=True)
                lines.append(line)
        before, marker, rest = PAGE.read_text("utf-8").partition(f"<!-- {name} -->\n")
        PAGE.write_text(before + marker + "\n".join(lines) + "\n" + rest[rest.index("<!-- end -->") :], "utf-8")


if __name__ == "__main__":
    main()
