"""Time one program of a race in a process of its own, so that its start-up and its memory are measured too.

`measure` starts this module as that process. The process writes its result to the file timing.json.
"""

import json
import resource
import statistics
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from fem.arrays import Json

_WARM_BUDGET = 60.0  # seconds of warm runs after which no more are started


class Timing(NamedTuple):
    """The answer of one program, and what it cost."""

    answer: Json
    cold: float  # s, from starting the process to the first answer
    warm: float  # s: the median of the later runs
    runs: int  # how many runs that median is of
    megabytes: float  # the peak memory


def measure(race: str, side: str, folder: Path, variant: Json, max_warm_runs: int = 5) -> Timing:
    """Return the timing of the function named `side`, such as "ours" or "peer", in the module `race`.

    After the first run there are at most `max_warm_runs` warm runs.
    """
    command = [
        sys.executable,
        "-m",
        __name__,
        race,
        side,
        str(folder),
        json.dumps(variant),
        str(max_warm_runs),
        str(time.time()),
    ]
    child = subprocess.run(command, capture_output=True, text=True)
    if child.returncode:
        raise RuntimeError(f"{race}.{side} failed:\n{child.stderr[-2000:]}")
    return Timing(*json.loads((folder / "timing.json").read_text()))


def _time_in_this_process(race: str, side: str, folder: str, variant: str, max_warm_runs: str, started: str) -> None:
    """Do the timed runs in this process. The arguments come from the command line that `measure` builds."""
    work = getattr(import_module(f"validation.speed.{race}"), side)(Path(folder), json.loads(variant))
    start = time.perf_counter()
    answer = work()
    first = time.perf_counter() - start
    cold = time.time() - float(started)
    warm = [first] if first > _WARM_BUDGET and side == "peer" else []  # start-up is negligible in so long a run
    while len(warm) < int(max_warm_runs) and sum(warm) < _WARM_BUDGET:
        start = time.perf_counter()
        work()
        warm.append(time.perf_counter() - start)
    # `getrusage` for this process starts from its parent's size, so the high-water mark is read from /proc instead.
    peak_kb = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    if side == "peer":  # a peer may do its work in a child process
        peak_kb = max(peak_kb, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
    megabytes = peak_kb / 1024
    Path(folder, "timing.json").write_text(json.dumps([answer, cold, statistics.median(warm), len(warm), megabytes]))


if __name__ == "__main__":
    _time_in_this_process(*sys.argv[1:])
