"""Runs a case for a relation, with this checkout or with another copy of the package."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from fem.arrays import Json
from validation.relations import worker


class Job(NamedTuple):
    """A case, and how it is to be run."""

    keys: dict[str, Json]
    files: dict[str, bytes] = {}  # that it reads, by their names
    stopped_in: str = ""  # the stage at whose start it is stopped, and then resumed
    solver: str = ""  # for STRATAFEM_SOLVER


class Outcome(NamedTuple):
    """The summaries of the stages that finished, and why any other did not."""

    stages: dict[str, Json]
    failure: str


def run(job: Job, package: Path | None = None) -> Outcome:
    """Run a job. `package` is a folder that holds another `fem`."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in job.files.items():
            Path(folder, name).write_bytes(content)
        if not (package or job.solver):
            return Outcome(*worker.summaries(job.keys, folder, job.stopped_in))
        settings = {"PYTHONPATH": str(package or ""), "STRATAFEM_SOLVER": job.solver}
        done = subprocess.run(
            [sys.executable, "-P", worker.__file__],
            input=json.dumps([job.keys, folder, job.stopped_in]),
            env=os.environ | {name: value for name, value in settings.items() if value},
            cwd=folder,
            capture_output=True,
            text=True,
        )
        return Outcome({}, f"crashed: {done.stderr[-300:]}") if done.returncode else Outcome(*json.loads(done.stdout))
