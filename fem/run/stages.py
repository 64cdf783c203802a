"""The loop over stages."""

from collections.abc import Callable
from functools import cache
from importlib import metadata
from os import PathLike
from typing import cast

from fem.analyses import Context, Outcome, analyse, geostatic
from fem.analyses.context import StageFailure
from fem.audit import Auditor, misses
from fem.case import Case, Stage
from fem.case.checks import errors_in_file
from fem.case.sources import accounts
from fem.case.unused import unused_notes
from fem.errors import InputError, SolverFailure
from fem.linalg import solver_name
from fem.model.model import Model
from fem.model.state import State
from fem.results import Results, StageResult
from fem.results.capture import capture, mechanism_fields
from fem.results.failure import ConvergenceError
from fem.results.summary import blank_summary
from fem.run.output import Output
from fem.run.prepare import Models, prepare
from fem.version import VERSION

Progress = Callable[[str, float], None]


@cache
def _version(library: str) -> str:
    return metadata.version(library)


def versions() -> dict[str, str]:
    libraries = {name: _version(name) for name in ("scikit-fem", "gmsh", "numpy", "scipy", "numba")}
    return {"stratafem": VERSION, **libraries, "solver": solver_name()}


def _plan(case: Case) -> list[Stage | None]:
    """None is the geostatic state."""
    return [*([None] if case.has_ground else []), *case.sequence]


def _analyse(
    results: Results, models: Models | None, stage: Stage | None, state: State | None, progress: Progress
) -> Outcome:
    name, done = stage.name if stage else "geostatic", 0.0

    def advance(share: float) -> None:
        nonlocal done
        if done < (share := min(float(share), 1.0)):  # a search may lose ground, but its stage does not
            progress(name, done := share)

    model, limit_model = cast(Models, models or (None, None))
    context = Context(results.case, model, advance, limit_model, results)
    progress(name, 0.0)
    return analyse(context, stage, state) if stage else geostatic.analyse(context)


def _failure(model: Model | None, stage: Stage | None, error: SolverFailure) -> StageResult:
    name, kind = (stage.name, stage.type) if stage else ("geostatic", "geostatic")
    result = StageResult(name, blank_summary(kind))
    if isinstance(error, StageFailure) and error.result:
        result = error.result
    elif model and isinstance(error, StageFailure) and error.state is not None and len(error.state.x) == model.size:
        result = capture(name, kind, model, error.state)
        if result.fields and error.mechanism is not None:
            result.fields.values |= mechanism_fields(model, error.state, error.mechanism)
    result.summary |= {"share": error.share, "reason": error.message}
    return result


def run_case(case: Case, out: str | PathLike[str] | None, resume: bool, progress: Progress) -> Results:
    if not isinstance(case, Case):
        raise TypeError("fem.run takes a Case; read a file with fem.load_case first")
    if resume and out is None:
        raise InputError("there is nothing to resume without a results folder.")
    output = Output(out) if out is not None else None
    progress("mesh", 0.0)
    try:
        models, warnings = prepare(case)
    except SolverFailure as error:  # the rehearsal solves for the flow under a pumped pit
        failure = ConvergenceError(error.message)
        failure.results = Results(case, versions=versions())
        raise failure from None
    model = models[0] if models else None
    results = Results(case, warnings=warnings, versions=versions(), sources=accounts(case)[0], notes=unused_notes(case))
    results.folder = output.folder.path if output else None
    plan, done, state = _plan(case), 0, None
    if output:
        done, state = output.begin(results, model, plan, resume)
    auditor = Auditor(case)
    for stage, result in zip(plan[:done], results.everything, strict=True):
        auditor.audit(stage, result)  # later stages are judged on what has changed since these
    for number in range(done, len(plan)):
        stage = plan[number]
        try:
            with errors_in_file(case):
                result, state, _ = _analyse(results, models, stage, state, progress)
        except SolverFailure as error:
            results.failed = _failure(model, stage, error)
            if output:
                output.save(results, number, results.failed, None)
            failure = ConvergenceError(error.message, error.share)
            failure.stage, failure.results = results.failed.name, results
            raise failure from None
        if audit := auditor.audit(stage, result):
            result.summary["audit"] = audit
            result.warnings.extend(misses(audit))
        if stage is None:
            results.geostatic = result
        else:
            results.stages[stage.name] = result
        if output:
            output.save(results, number, result, state)
        progress(result.name, 1.0)
    return results
