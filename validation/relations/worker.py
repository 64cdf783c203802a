"""Runs one case through the public interface alone, so that an earlier release of the package can run it too."""

import json
import sys
from contextlib import suppress
from pathlib import Path

import fem
from fem.arrays import Json


class _Stopped(Exception):
    """Stops a run, as a user might."""


def _run_until(case: fem.Case, out: Path, stage: str) -> None:
    def stop(name: str, share: float) -> None:
        if name.startswith(stage):
            raise _Stopped

    with suppress(_Stopped):
        fem.run(case, out, progress=stop)


def summaries(keys: dict[str, Json], folder: str, stopped_in: str) -> tuple[dict[str, Json], str]:
    """Return the summary of each stage that finishes, and why any other does not."""
    source, out = Path(folder, "case.toml"), Path(folder, "out") if stopped_in else None
    try:
        case = fem.Case.from_dict(keys, source)
        if out:
            _run_until(case, out, stopped_in)
        results, failure = fem.run(case, out, resume=bool(out)), ""
    except fem.ConvergenceError as error:
        results, failure = error.results, str(error)
    except fem.InputError as error:
        return {}, "refused: " + str(error).replace(f"{source}: ", "")
    return {name: stage.summary for name, stage in results.items()}, failure


if __name__ == "__main__":
    print(json.dumps(summaries(*json.load(sys.stdin))))
