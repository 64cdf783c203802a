"""The loop that takes a case through its stages.

Each stage is solved from the *state* (stresses, displacements and pore pressures) that the stage before it left. Its
result is then audited by statics, and saved. Throughout this module, a stage of None stands for the geostatic state,
which is solved first.
"""

from collections.abc import Callable
from functools import cache
from importlib import metadata
from os import PathLike
from typing import cast

from fem.analyses import Context, Outcome, analyse, geostatic
from fem.analyses.context import StageFailure
from fem.audit import Auditor, audit_warnings
from fem.case import Case, Stage
from fem.case.checks import errors_in_file
from fem.case.sources import file_notes_and_warnings
from fem.case.unused import unused_notes
from fem.errors import InputError, SolverFailure
from fem.linalg import solver_name
from fem.model.model import Model
from fem.model.state import State
from fem.results import Results, StageResult
from fem.results.capture import build_stage_result, mechanism_fields
from fem.results.failure import ConvergenceError
from fem.results.summary import blank_summary
from fem.run.output import RunOutput
from fem.run.prepare import Models, prepare
from fem.version import VERSION

# A function that takes the name of a stage, and the share of that stage which is done, from 0 to 1.
Progress = Callable[[str, float], None]

_NUMERICAL_LIBRARIES = ("scikit-fem", "gmsh", "numpy", "scipy", "numba")


@cache
def _installed_version(library: str) -> str:
    return metadata.version(library)


def versions() -> dict[str, str]:
    """Return the versions of stratafem and of its numerical libraries, and the name of the linear solver in use."""
    libraries = {name: _installed_version(name) for name in _NUMERICAL_LIBRARIES}
    return {"stratafem": VERSION, **libraries, "solver": solver_name()}


def _plan(case: Case) -> list[Stage | None]:
    """Return the stages to solve, in order. A case that has ground starts with None, for the geostatic state."""
    if case.has_ground:
        return [None, *case.sequence]
    return list(case.sequence)


def _solve_stage(
    results: Results, models: Models | None, stage: Stage | None, state: State | None, progress: Progress
) -> Outcome:
    """Solve one stage from `state`. `results` holds the case, and the stages that are already solved."""
    name = stage.name if stage else "geostatic"
    reported_share = 0.0

    def report_progress(share: float) -> None:
        """Pass on only a share that has grown. A search for failure may step back, but a progress bar must not."""
        nonlocal reported_share
        share = min(float(share), 1.0)
        if share > reported_share:
            reported_share = share
            progress(name, share)

    # A case without ground has no models, and its stages never ask for one.
    model, limit_model = cast(Models, models or (None, None))
    context = Context(results.case, model, report_progress, limit_model, results)
    progress(name, 0.0)
    if stage is None:
        return geostatic.analyse(context)
    return analyse(context, stage, state)


def _failed_stage_result(model: Model | None, stage: Stage | None, error: SolverFailure) -> StageResult:
    """Return what is known of a stage that found no equilibrium.

    The result always has the reason, and the share of the stage that was carried. If the error holds the last state in
    equilibrium, the result also has the fields of that state, and those of the failure mechanism.
    """
    name = stage.name if stage else "geostatic"
    stage_type = stage.type if stage else "geostatic"
    result = StageResult(name, blank_summary(stage_type))
    if isinstance(error, StageFailure):
        if error.result:
            result = error.result
        elif model and error.state is not None and len(error.state.x) == model.size:  # not a state on a finer mesh
            result = build_stage_result(name, stage_type, model, error.state)
            if result.fields and error.mechanism is not None:
                result.fields.values |= mechanism_fields(model, error.state, error.mechanism)
    result.summary |= {"share": error.share, "reason": error.message}
    return result


def run_case(case: Case, out: str | PathLike[str] | None, resume: bool, progress: Progress) -> Results:
    """Solve, audit and save every stage of a case. `fem.run` describes the arguments and the errors."""
    if not isinstance(case, Case):
        raise TypeError("fem.run takes a Case; read a file with fem.load_case first")
    if resume and out is None:
        raise InputError("there is nothing to resume without a results folder. Give the folder as `out`.")
    output = RunOutput(out) if out is not None else None
    progress("mesh", 0.0)
    try:
        models, warnings = prepare(case)
    except SolverFailure as error:  # the check of the input solves for the flow under a pumped pit
        failure = ConvergenceError(error.message)
        failure.results = Results(case, versions=versions())
        raise failure from None
    model = models[0] if models else None
    sources, _ = file_notes_and_warnings(case)
    results = Results(case, warnings=warnings, versions=versions(), sources=sources, notes=unused_notes(case))

    plan = _plan(case)
    reused_count = 0
    state = None
    if output:
        results.folder = output.folder.path
        reused_count, state = output.begin(results, model, plan, resume)
    auditor = Auditor(case)
    # The audit of a stage needs the changes since the earlier stages, so the auditor must see the reused ones too.
    for stage, result in zip(plan[:reused_count], results.everything, strict=True):
        auditor.audit(stage, result)

    for number in range(reused_count, len(plan)):
        stage = plan[number]
        try:
            with errors_in_file(case):
                result, state, _ = _solve_stage(results, models, stage, state, progress)
        except SolverFailure as error:
            results.failed = _failed_stage_result(model, stage, error)
            if output:
                output.save(results, number, results.failed, None)
            failure = ConvergenceError(error.message, error.share)
            failure.stage = results.failed.name
            failure.results = results
            raise failure from None
        if audit := auditor.audit(stage, result):
            result.summary["audit"] = audit
            result.warnings.extend(audit_warnings(audit))
        if stage is None:
            results.geostatic = result
        else:
            results.stages[stage.name] = result
        if output:
            output.save(results, number, result, state)
        progress(result.name, 1.0)
    return results
