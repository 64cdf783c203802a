"""The record of a study's finished runs, which lets an interrupted study go on where it stopped.

A variant is a set of changes to the case's dotted keys. The journal file has one line of JSON for each finished
variant: a hash of everything that decides its result, and that result.
"""

import hashlib
import json
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fem.arrays import Json
from fem.case import Case
from fem.case.sources import fingerprint, named_files
from fem.errors import StratafemError
from fem.results.folder import Folder
from fem.study.pool import REUSABLE, Job, JobResult, run_jobs
from fem.version import VERSION

_KEY_DIGITS = 24  # hexadecimal digits of a run's hash: 96 bits, so that two runs never share one


class Journal:
    """Runs variants of one case, but not those whose inputs, files and version match a run that has finished.

    With a `folder`, finished runs are saved in its file `name`.journal; without one, they are kept only in memory.
    `workers` is the number of local processes, and `scheduler` the address of a Dask cluster to use instead. After each
    run, `progress` is called with `name` and the share of the current batch that is done.
    """

    def __init__(
        self,
        case: Case,
        folder: Folder | None,
        name: str,
        workers: int | None,
        scheduler: str | None,
        progress: Callable[[str, float], None] | None,
    ) -> None:
        self.finished: dict[str, JobResult] = {}  # by the hash of each run
        self.reused = 0  # how many of the variants that were asked for had already been run
        self._case = case
        self._name = name
        self._workers = workers
        self._scheduler = scheduler
        self._progress = progress
        # The study's own table does not affect any run, so changing it must not discard the finished ones.
        self._case_data = {key: value for key, value in case.to_dict().items() if key not in ("sweep", "fit")}
        self._case_hash = hashlib.sha256(json.dumps([self._case_data, VERSION], sort_keys=True).encode())
        self._file_hashes: dict[Path, str] = {}
        self._path = self._open(folder) if folder else None

    def _open(self, folder: Folder) -> Path:
        """Read the runs that the folder's journal holds, and return the path at which to append more."""
        file_name = f"{self._name}.journal"
        folder.reserve([file_name])
        path = folder.path / file_name
        text = path.read_text("utf-8", "replace") if path.exists() else ""
        whole_lines = text.split("\n")[:-1]  # a process that was killed may have left half of the last line
        for key, result in map(json.loads, whole_lines):
            self.finished[key] = JobResult(*result)
        return folder.write(file_name, "".join(line + "\n" for line in whole_lines))

    def _hash_of_file(self, path: Path) -> str:
        """Return the hash of a mesh, record or table. If that cannot be known, return one that matches no other."""
        if path not in self._file_hashes:
            self._file_hashes[path] = fingerprint(path) or uuid.uuid4().hex
        return self._file_hashes[path]

    def _hash_of_run(self, changes: dict[str, Json]) -> str:
        """Return the hash of the case, the program's version, one variant's changes, and the files that it reads."""
        digest = self._case_hash.copy()
        digest.update(json.dumps(changes, sort_keys=True, default=str).encode())
        with suppress(StratafemError):  # an invalid variant fails whatever its files hold
            for path in named_files(self._case.replace(changes)):
                digest.update(self._hash_of_file(path).encode())
        return digest.hexdigest()[:_KEY_DIGITS]

    def run(self, variants: list[dict[str, Json]]) -> list[JobResult]:
        """Return the outcome of each variant, in order. Those that have not been run before are run in parallel."""
        keys = [self._hash_of_run(changes) for changes in variants]
        source = self._case.source or self._case.folder.absolute() / "case"  # file names count from its folder
        jobs = {}
        for key, changes in zip(keys, variants, strict=True):
            if key in self.finished:
                self.reused += 1
            else:
                jobs[key] = Job(self._case_data, source, changes)
        for done, (key, result) in enumerate(run_jobs(jobs, self._workers, self._scheduler), 1):
            self.finished[key] = result
            if self._path and result.status in REUSABLE:
                with self._path.open("a", encoding="utf-8") as file:
                    file.write(json.dumps([key, result]) + "\n")
            if self._progress:
                self._progress(self._name, done / len(jobs))
        return [self.finished[key] for key in keys]
