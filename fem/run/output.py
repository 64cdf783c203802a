"""Saving each stage of a run to its results folder, and resuming a run from the stages that are saved there.

A *plan* is the list of a run's stages in order, in which None stands for the geostatic state. A stage's *fingerprint*
is a hash of all the input on which its result depends. A saved stage is reused only if its fingerprint is unchanged.
"""

import hashlib
import json
import zipfile
from dataclasses import replace
from os import PathLike

from fem.case import Stage
from fem.case.stages.seismic import motions_of
from fem.errors import InputError
from fem.model.model import Model
from fem.model.state import State
from fem.results import Results, StageResult, load_results
from fem.results.checkpoint import CHECKPOINT, load_state, save_state
from fem.results.folder import Folder
from fem.results.store import COLLECTION, FIELDS, SUMMARY, save_stage, save_summary, stage_folder

# Files whose names start with these belong to other commands, such as `stratafem sweep`. A run never deletes them.
_OTHER_COMMANDS = ("sweep", "converge", "check", "lab-", "fit", "compare")
# The keys of a case that change no result. The stages are left out too, since each is hashed in its own turn.
_NOT_HASHED = ("stages", "title", "limits", "sweep", "fit")
_FINGERPRINT_LENGTH = 16  # hexadecimal digits


def _fingerprints(results: Results, model: Model | None, plan: list[Stage | None]) -> list[str]:
    """Return the fingerprint of each stage of the plan.

    The hash covers the case, the version of stratafem, the mesh, the probes' readings, and the stage itself with all
    earlier stages and their earthquake records.
    """
    case = results.case
    shared_input = {key: value for key, value in case.to_dict().items() if key not in _NOT_HASHED}
    digest = hashlib.sha256(json.dumps([shared_input, results.versions["stratafem"]], sort_keys=True).encode())
    if model:
        for array in (model.mesh.points, model.mesh.cells, model.natural_material):
            digest.update(array.tobytes())
    for probe in case.probes:
        if probe.readings:
            digest.update((case.folder / probe.readings).read_bytes())
    fingerprints = []
    for stage in plan:
        if stage:
            digest.update(stage.model_dump_json().encode())
            for motion in motions_of(stage).values():
                if motion.file:
                    digest.update((case.folder / motion.file).read_bytes())
        fingerprints.append(digest.hexdigest()[:_FINGERPRINT_LENGTH])
    return fingerprints


class RunOutput:
    """The writer of one run's results folder. Call `begin` once, and then `save` as each stage ends."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.folder = Folder(path)
        self.folder.reserve([SUMMARY, COLLECTION, "report.html"])
        self.fingerprints: list[str] = []  # one for each stage of the plan
        self.subfolders: list[str] = []  # one for each stage of the plan, such as "01-dig"
        self.reused_subfolders: list[str] = []  # those of the stages that a resumed run does not solve again
        self._old_files_removed = False

    def begin(
        self, results: Results, model: Model | None, plan: list[Stage | None], resume: bool
    ) -> tuple[int, State | None]:
        """Return how many stages of the plan are already solved, and the state of the model after the last of them.

        If `resume` is true, the saved stages that are still valid are added to `results`. `model` is None for a case
        without ground, and then there is no state.
        """
        self.fingerprints = _fingerprints(results, model, plan)
        first_number = 0 if model else 1  # the number 0 belongs to the geostatic state
        names = [stage.name if stage else "geostatic" for stage in plan]
        self.subfolders = [stage_folder(number, name) for number, name in enumerate(names, first_number)]
        self.folder.reserve(f"{subfolder}/{file}" for subfolder in self.subfolders for file in (FIELDS, CHECKPOINT))
        if not resume or not (self.folder.path / SUMMARY).exists():
            return 0, None
        state = self._reuse_saved_stages(results, plan, has_ground=model is not None)
        solved_count = len(self.reused_subfolders)
        if solved_count == len(plan):
            self._remove_old_files(results)
        return solved_count, state

    def _reuse_saved_stages(self, results: Results, plan: list[Stage | None], has_ground: bool) -> State | None:
        """Add the saved stages to `results`, up to the first that is changed or unreadable. Return the last state."""
        saved = load_results(self.folder.path)
        finished = [stage for stage in saved.everything[: len(plan)] if stage is not saved.failed]
        state = None
        for number, stage in enumerate(finished):
            if stage.summary.get("fingerprint") != self.fingerprints[number]:
                if number > 0:
                    break
                raise InputError(
                    "these results are of another case, mesh or version. Run without --resume to replace "
                    "them, or choose another folder.",
                    file=self.folder.path,
                )
            if has_ground:
                try:
                    state = load_state(self.folder.path / self.subfolders[number] / CHECKPOINT)
                except (OSError, ValueError, KeyError, zipfile.BadZipFile):
                    break
            self.reused_subfolders.append(self.subfolders[number])
            if plan[number] is None:
                results.geostatic = stage
            else:
                results.stages[stage.name] = stage
        return state

    def _remove_old_files(self, results: Results) -> None:
        """Delete the files of an earlier run, except those of the stages that this run reuses.

        This is done once, and only when this run has a finished stage to put in their place.
        """
        if self._old_files_removed:
            return
        reused = {stage.summary.get("folder") for stage in results.everything} & set(self.reused_subfolders)
        # The summary changes first, so that it never names a file that has been deleted.
        if reused:
            stages = {name: stage for name, stage in results.stages.items() if stage.summary.get("folder") in reused}
            save_summary(self.folder, replace(results, stages=stages, failed=None))
        else:
            self.folder.remove([SUMMARY])
        still_needed = (*reused, SUMMARY, COLLECTION)
        run_files = [name for name in self.folder.own if not name.startswith(_OTHER_COMMANDS)]
        self.folder.remove([name for name in run_files if name.split("/")[0] not in still_needed])
        self._old_files_removed = True

    def save(self, results: Results, number: int, stage: StageResult, state: State | None) -> None:
        """Write one stage's files, and then summary.json.

        `number` is the stage's index in the plan. `state` is saved so that a run can resume after this stage. It is
        None if the stage failed, or if the case has no ground.
        """
        self._remove_old_files(results)
        subfolder = self.subfolders[number]
        stage.summary["fingerprint"] = self.fingerprints[number]
        save_stage(self.folder, subfolder, stage)
        if state is not None:
            self.folder.write(f"{subfolder}/{CHECKPOINT}", lambda path: save_state(path, state))
        save_summary(self.folder, results)
