"""Runs a safety, collapse or newmark stage: makes its search, finds its bounds, and gathers its result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fem.analyses.adaptation import refined_along
from fem.analyses.bounds import FactorKey, StageGround, find_bounds, report_bounds
from fem.analyses.context import Context, StageFailure
from fem.analyses.limit import LimitOutcome, flow_rule_matters, limit_laws, undrained_strengths
from fem.analyses.structural_failure import dilation_warnings, mechanism_warnings
from fem.analyses.transfer import transfer
from fem.arrays import Floats
from fem.case import Collapse, Safety
from fem.case.section import Section
from fem.case.stages import LimitStage
from fem.case.symmetry import axes_of_symmetry
from fem.limits.adapt import ProvedBounds
from fem.meshing.locate import locate
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.field import coupled_elements
from fem.results import Fields, StageResult
from fem.results.capture import build_stage_result, mechanism_fields
from fem.results.recovery import Recovery
from fem.results.summary import Number, Summary
from fem.triangle import POINTS

_SIDE_SPEED = 0.1  # of the mechanism's greatest speed: a side of the model that moves faster cuts the mechanism short
_BOUNDING = 2.0  # the work of the bounds, over that of one search

_Stage = TypeVar("_Stage", bound=LimitStage)


class LimitSearch(NamedTuple, Generic[_Stage]):
    """How one type of stage finds its limit on a mesh. Each function takes the state before the stage."""

    key: FactorKey  # which names the factor in the summary
    with_changes: Callable[[Model, _Stage, State], State]  # puts the stage's parts in place
    search: Callable[[Context, _Stage, State], LimitOutcome]


def _side_warnings(model: Model, fields: Fields) -> list[str]:
    """Warn if the mechanism in `fields` reaches a side of the model that is neither tied nor an axis of symmetry."""
    if model.support("left") == "tied":
        return []
    case = model.case
    x = model.mesh.points[:, 0]
    symmetric = (model.space.axisymmetric, False) if case.mesh.file else axes_of_symmetry(case, Section(case))
    far_sides = [side for side, is_axis in zip((x.min(), x.max()), symmetric, strict=True) if not is_axis]
    on_side = np.isclose(fields.points[:, :1], far_sides, rtol=0, atol=model.mesh.tolerance).any(axis=1)
    if np.linalg.norm(fields.values["mechanism"][on_side], axis=1).max(initial=0) <= _SIDE_SPEED:
        return []
    return [
        "The mechanism reaches a side of the model. Widen it, unless the failure is meant to be symmetric about that "
        "side."
    ]


def _soft_clay_warnings(model: Model, stage: LimitStage, state: State) -> list[str]:
    """Warn if a drained search takes saturated soft clay, which would be weaker in a quick failure."""
    saturated_soils = np.unique(state.material[coupled_elements(model, state)])
    if stage.drainage == "drained" and any(model.materials[i].needs_stress for i in saturated_soils):
        return [
            "Pore pressures are held, but soft clay builds up more as it shears. For a quick "
            'failure, set drainage = "undrained".'
        ]
    return []


def _on_other_mesh(values: Floats, source: Model, target: Model) -> Floats:
    """Return values at the source's integration points, read at the nearest one for each element of the target."""
    centroids = target.mesh.centroids
    elements, _ = locate(source.mesh, centroids, slack=0.5)
    nearest = np.linalg.norm(source.space.xy[elements] - centroids[:, None], axis=2).argmin(axis=1)
    return np.repeat(values[POINTS * elements + nearest], POINTS, axis=0)


def _associated_factor(model: Model, stage: LimitStage, outcome: LimitOutcome) -> float | None:
    """Return the finite-element factor with associated flow, if the stage has found one."""
    if isinstance(outcome.limit, str):
        return None
    if stage.flow_rule == "associated" or not flow_rule_matters(model, stage, outcome.state):
        return outcome.limit.factor
    return outcome.values.get("factor_of_safety_associated")


class _Run(Generic[_Stage]):
    """One stage as it runs: its searches and its bounds, which share the stage's progress bar."""

    def __init__(self, context: Context, stage: _Stage, state: State, method: LimitSearch[_Stage]) -> None:
        self.context, self.stage, self.state, self.method = context, stage, state, method
        self._work = stage.refine + 1 + (_BOUNDING if getattr(stage, "bounds", False) else 0)
        self._done = 0.0

    def _next_task(self, work: float) -> Callable[[float], None]:
        """Return the progress callback of the next task, which takes this much work."""
        start, self._done = self._done, self._done + work
        return lambda share: self.context.progress((start + work * min(max(share, 0), 1)) / self._work)

    def search(self) -> tuple[Model, LimitOutcome, list[dict[str, Number]]]:
        """Return the last model, the outcome on it, and the factor after each of the stage's own refinements."""
        key, model = self.method.key, self.context.limit_model
        levels: list[dict[str, Number]] = []
        while True:
            state = transfer(self.context.model, self.state, model, self.stage)
            context = Context(self.context.case, model, self._next_task(1.0), model)
            outcome = self.method.search(context, self.stage, state)
            factor = None if isinstance(outcome.limit, str) else outcome.limit.factor
            levels.append({"elements": int(outcome.state.active.sum()), key: factor})
            if len(levels) > self.stage.refine or factor is None:
                return model, outcome, levels
            model = refined_along(model, outcome)

    def bounds(self, model: Model, outcome: LimitOutcome) -> ProvedBounds | str:
        """Return the bounds of the factor that the search on `model` has found, or what they do not cover."""
        context, stage = self.context, self.stage
        assert isinstance(stage, Safety | Collapse)

        def ground_on(target: Model) -> StageGround:
            state = self.method.with_changes(target, self.stage, transfer(context.model, self.state, target, stage))
            limits = None if outcome.factor_range is None else _on_other_mesh(outcome.factor_range, model, target)
            return StageGround(state, limit_laws(target, stage, state, "associated", limits))

        own = [limit.factor for limit in outcome.limits]
        estimate = _associated_factor(model, stage, outcome) or next(iter(own), None) or stage.max_factor
        return find_bounds(replace(context, progress=self._next_task(_BOUNDING)), stage, ground_on, estimate)


def _result(
    context: Context, stage: LimitStage, state: State, model: Model, outcome: LimitOutcome, values: Summary
) -> StageResult:
    """Return the result of a search on `model`. Its fields show the state from which that search began."""
    start, limit = outcome.state, outcome.limit
    result = build_stage_result(stage.name, stage.type, context.model, state, outcome.values | values)
    recovery = Recovery(model, start)
    result.fields = recovery.fields()
    result.summary["elements"] = int(start.active.sum())
    if stage.drainage == "undrained":
        result.fields.values["undrained_strength"] = recovery.smoothed(undrained_strengths(model, stage, start))
    result.warnings.extend(outcome.warnings)
    if isinstance(limit, str):
        failure = StageFailure(limit)
        failure.result = result
        raise failure

    result.tables["curve"] = {"displacement [m]": np.array(limit.displacements), "factor": np.array(limit.factors)}
    if limit.factor is None:
        result.warnings.append(f"Nothing fails: the ground still stands at a factor of {stage.max_factor:g}.")
        return result
    result.fields.values |= mechanism_fields(model, start, limit.mechanism)
    result.warnings.extend(mechanism_warnings(model, start, limit.mechanism))
    result.warnings.extend(_side_warnings(model, result.fields))
    if stage.flow_rule != "non-associated" and flow_rule_matters(model, stage, start):
        result.warnings.extend(dilation_warnings(model, start, limit.mechanism))
    result.warnings.extend(_soft_clay_warnings(model, stage, start))
    return result


def find_limit(context: Context, stage: _Stage, state: State, method: LimitSearch[_Stage]) -> StageResult:
    """Return a stage's result. If its search finds no limit, the `StageFailure` that is raised still carries one."""
    run = _Run(context, stage, state, method)
    model, outcome, levels = run.search()
    values: Summary = {"levels": levels, "drainage": stage.drainage}
    values[method.key] = levels[-1][method.key]
    result = _result(context, stage, state, model, outcome, values)
    if isinstance(stage, Safety | Collapse) and stage.bounds:
        associated = _associated_factor(model, stage, outcome)
        report_bounds(result, stage, method.key, run.bounds(model, outcome), associated)
    return result
