"""A study's finished runs, kept as they come, so that an interrupted study can go on."""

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
from fem.study.pool import SETTLED, Job, JobResult, answers
from fem.version import VERSION


class Journal:
    """Runs variants of a case. One whose inputs, files and version match a kept run is not run again."""

    def __init__(
        self,
        case: Case,
        folder: Folder | None,
        name: str,
        workers: int | None,
        scheduler: str | None,
        progress: Callable[[str, float], None] | None,
    ) -> None:
        self.case, self.name, self.pool, self.progress = case, name, (workers, scheduler), progress
        self.data = {key: value for key, value in case.to_dict().items() if key not in ("sweep", "fit")}
        self.digest = hashlib.sha256(json.dumps([self.data, VERSION], sort_keys=True).encode())
        self.kept: dict[str, JobResult] = {}
        self.path, self.reused = None, 0
        self.files: dict[Path, str] = {}
        if folder:
            file, lines = f"{name}.journal", []
            folder.reserve([file])
            if (folder.path / file).exists():
                lines = (
                    (folder.path / file).read_text("utf-8", "replace").split("\n")[:-1]
                )  # a kill may leave the last line torn
            self.kept = {key: JobResult(*answer) for key, answer in map(json.loads, lines)}
            self.path = folder.write(file, "".join(line + "\n" for line in lines))

    def _key(self, changes: dict[str, Json]) -> str:
        digest = self.digest.copy()
        digest.update(json.dumps(changes, sort_keys=True, default=str).encode())
        with suppress(StratafemError):  # such a variant fails whatever its files hold
            for path in named_files(self.case.replace(changes)):
                if path not in self.files:  # what cannot be known is never taken to be unchanged
                    self.files[path] = fingerprint(path) or uuid.uuid4().hex
                digest.update(self.files[path].encode())
        return digest.hexdigest()[:24]

    def run(self, variants: list[dict[str, Json]]) -> list[JobResult]:
        keys = [self._key(changes) for changes in variants]
        source = self.case.source or self.case.folder.absolute() / "case"
        jobs = {
            key: Job(self.data, source, changes)
            for key, changes in zip(keys, variants, strict=True)
            if key not in self.kept
        }
        self.reused += sum(key in self.kept for key in keys)
        for done, (key, answer) in enumerate(answers(jobs, *self.pool), 1):
            self.kept[key] = answer
            if self.path and answer.status in SETTLED:
                with self.path.open("a", encoding="utf-8") as file:
                    file.write(json.dumps([key, answer]) + "\n")
            if self.progress:
                self.progress(self.name, done / len(jobs))
        return [self.kept[key] for key in keys]
