"""The safety stage: the factor of safety F, by which the ground's strength must be divided for it to fail.

Up to three factors are found, one for each flow rule. Associated flow gives an upper bound, and Davis's reduction a
lower estimate. The factor with the dilation as given ("non-associated") is then sought between those two. If the ground
first fails in a skin (a very shallow slip), all is repeated with the skin held, to find the deep mechanism too.
solvers/reduction.py has the searches, and docs/theory/safety.md the equations.
"""

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event
from typing import NamedTuple, get_args

import numpy as np

from fem.analyses.construction import with_stage_changes
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.diagnosis import why_nothing_stands
from fem.analyses.limit import (
    FIRST_SEARCH_PROGRESS,
    LimitOutcome,
    SearchResult,
    flow_label,
    flow_rule_matters,
    limit_problem,
)
from fem.analyses.limit_stage import LimitSearch, find_limit
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.skin import DEEP_DEPTH, SKIN_DEPTH, GroundSurface, Slip, deep_search_report
from fem.arrays import Floats
from fem.case import Safety
from fem.case.stages.limit import StrengthReductionStage
from fem.elements.operator import Operator
from fem.errors import SolverFailure
from fem.materials.elastic import UnyieldingLaw
from fem.materials.law import FlowRule, Law, PointState
from fem.model.assembly import structures
from fem.model.loads import body_forces
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.state import State
from fem.results.summary import Summary
from fem.solvers.continuation import Limit, LimitCurve, Progress
from fem.solvers.reduction import NoEquilibrium, flow_limit, rest_limit
from fem.solvers.settings import SolverSettings
from fem.triangle import POINTS

_BELOW_DAVIS = 0.9  # a factor below this fraction of Davis's is beyond the scatter: his reduction does not hold there
_ASSUMED_DAVIS = 0.7  # of the associated factor, if Davis's is missing: his is up to 30 % lower in sand
_BOUNDS_PROGRESS = 0.4  # the part of the progress that the two bounds take, if the non-associated search follows
_DOUBTFUL_DEPTH = 2  # a slip within this many times a skin's depth may be a blurred skin
_SKIN_MARGIN = 0.97  # a skin is held at this fraction of its factor, so that it stands in spite of the search's error
_STRUCTURE_STEPS = 4  # load steps to test the structures alone; few will do, since the ground is then elastic

_Search = Callable[[Progress], SearchResult]  # a search that is ready to run
_Results = dict[FlowRule, SearchResult]


def _in_parallel(first: _Search, second: _Search, progress: Progress) -> tuple[SearchResult, SearchResult]:
    """Run two searches on two threads. The first reports the progress, and if it is interrupted the second stops."""
    stopped = Event()

    def stop_if_asked(fraction: float) -> None:
        if stopped.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(second, stop_if_asked)
            return first(progress), future.result()
        finally:
            stopped.set()


def _scaled(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress callback for a task that covers the range from `start` to `end` of `progress`."""
    return lambda fraction: progress(start + (end - start) * fraction)


class _StrengthReduction(NamedTuple):
    """The ground whose factors of safety are sought."""

    model: Model
    stage: StrengthReductionStage
    state: State  # with the stage's parts in place
    factor_range: Floats  # (points, 2): the least and the greatest divisor of each integration point's strength
    kh: float  # the horizontal force as a fraction of the weight, positive to the right

    def prepare(self, rule: FlowRule, low: float | None = None, high: float | None = None) -> _Search:
        """Return the search for one flow rule. That of non-associated flow lies between `low` and `high`, if known."""
        model, stage, state = self.model, self.stage, self.state
        problem = limit_problem(model, stage, state, rule, factor_range=self.factor_range, proportioned=True)
        system = problem.system
        load = problem.external
        if self.kh:
            load = load + body_forces(model, state, lambda y: np.array([self.kh, 0.0]))
        curve = LimitCurve(system, model.moving_nodes(state), state.reduction)
        upper = high or stage.max_factor
        lower = min(low or _ASSUMED_DAVIS * (high or state.reduction), upper)

        def run(progress: Progress) -> SearchResult:
            try:
                if rule == "non-associated":
                    limit = rest_limit(system, load, curve, lower, upper, stage.max_factor, progress)
                else:
                    limit = flow_limit(system, load, curve, stage.max_factor, progress)
            except NoEquilibrium as error:
                return SearchResult(f"{error.message} {why_nothing_stands(problem, error.mechanism)}")
            except SolverFailure as error:
                return SearchResult(error.message)
            return SearchResult(limit, problem.equilibrium_error(load - problem.external))

        return run

    def search(self, progress: Progress) -> _Results:
        """Return the results by Davis's reduction, with associated flow, and by the stage's own flow rule."""
        rule = self.stage.flow_rule
        if not flow_rule_matters(self.model, self.stage, self.state):
            return dict.fromkeys(get_args(FlowRule), self.prepare("associated")(progress))
        if rule == "associated":
            associated, davis = _in_parallel(self.prepare("associated"), self.prepare("davis"), progress)
        else:
            bounds_progress = _scaled(progress, 0, _BOUNDS_PROGRESS) if rule == "non-associated" else progress
            davis, associated = _in_parallel(self.prepare("davis"), self.prepare("associated"), bounds_progress)
        results: _Results = {"davis": davis, "associated": associated}
        if rule == "non-associated":
            results[rule] = self._between(davis, associated, _scaled(progress, _BOUNDS_PROGRESS, 1))
        return results

    def _between(self, davis: SearchResult, associated: SearchResult, progress: Progress) -> SearchResult:
        """Return the result for non-associated flow, from those of its two bounds."""
        if isinstance(davis.limit, Limit) and davis.factor is None:
            return davis  # nothing fails even at the lower estimate
        resolution = SolverSettings.factor_resolution
        if davis.factor and associated.factor and associated.factor < (1 + resolution) * davis.factor:
            return davis  # the bounds leave no gap to search

        result = self.prepare("non-associated", davis.factor, associated.factor)(progress)
        limit = result.limit
        if result.factor and isinstance(limit, Limit) and isinstance(associated.limit, Limit):
            never_flowed = not limit.mechanism.any()
            if never_flowed:  # the ground stood right up to the associated factor, so it fails by that mechanism
                return result._replace(limit=limit._replace(mechanism=associated.limit.mechanism))
        return result


def _factor_range(model: Model, stage: StrengthReductionStage, state: State) -> Floats:
    """Return the least and the greatest divisor of each integration point's strength: both 1 in `keep_strength`."""
    case = model.case
    is_kept = np.zeros(len(state.active), bool)
    for name in stage.keep_strength:
        if name in case.materials:
            is_kept |= state.material == model.names.index(name)
            continue
        for earthwork in case.expand((name,)):
            elements = model.elements(earthwork)
            material = model.names.index(case.earthworks[earthwork].material or "")
            is_kept[elements] |= state.material[elements] == material  # only where its own soil is in place
    return np.where(np.repeat(is_kept, POINTS)[:, None], 1.0, [0, np.inf])


def _find_skin(surface: GroundSurface, stage: StrengthReductionStage, results: _Results) -> Slip | None:
    """Return the slip by the stage's own flow rule if it is a skin, and None if it is deep or nothing fails."""
    limit = results[stage.flow_rule].limit
    if isinstance(limit, str) or not limit.factor:
        return None
    skin_depth = stage.least_depth or SKIN_DEPTH * surface.scale
    slip = surface.slip(limit.mechanism)
    associated = results["associated"].limit
    if skin_depth <= slip.depth < _DOUBTFUL_DEPTH * skin_depth and isinstance(associated, Limit):
        slip = surface.slip(associated.mechanism)  # steady flow shows the band more sharply than its onset does
    return slip if slip.depth < skin_depth else None


def _skin_warning(model: Model, skin: Slip, factor: float, depth: float, deep: SearchResult, left_out: bool) -> str:
    """Return the warning about a skin that fails at `factor`. `deep` is the search below `depth`, in m."""
    material = skin.materials[0]
    remark = "" if model.materials[material].cohesion else ", which has no cohesion,"
    subject = f'A skin of "{model.names[material]}"{remark} about {skin.depth:.2g} m thick'
    if left_out:
        return f"{subject} fails first, at a factor of {factor:.3f}. It is left out, being shallower than least_depth."
    return f"{subject} fails first. {deep_search_report(deep.limit, depth, 'factor', '.3f')}"


def _bound_warnings(rule: FlowRule, results: _Results) -> list[str]:
    """Warn if the search for a bound has failed, or if the factor by the stage's `rule` lies well below both bounds."""
    warnings = []
    for other in ("davis", "associated"):
        reason = results[other].limit
        if isinstance(reason, str) and results[other] is not results[rule]:
            warnings.append(f'The search with flow_rule = "{other}" failed: {reason}')
    factor = results[rule].factor
    davis = results["davis"].factor
    if rule == "non-associated" and factor and davis and factor < _BELOW_DAVIS * davis:
        warnings.append(
            f"The factors by Davis's reduction ({davis:.3g}) and with associated flow are far above this one. They let "
            "the soil dilate, which adds strength where it is confined, as beside a lifted wall. Do not use them."
        )
    return warnings


def structure_collapses(model: Model, stage: StrengthReductionStage, state: State) -> str:
    """Return why a structure fails under the stage's changes even in ground that cannot yield; "" if none does.

    No factor on the strength of the ground describes such a failure.
    """
    can_yield = any(np.isfinite(operator.law.capacity).any() for operator in structures(model, state).values())
    if not (can_yield and (stage.activate or stage.deactivate)):
        return ""

    def with_elastic_ground(operator: Operator, points: PointState) -> Law:
        return UnyieldingLaw(operator.law.elastic(points)) if operator.law.slips else operator.law

    try:
        LoadStepper(Problem(model, state, adapt=with_elastic_ground), changed=stage.activate).run(_STRUCTURE_STEPS)
    except StageFailure as failure:
        return f"there is no equilibrium at any strength of the ground. {failure.diagnosis}"
    return ""


def factor_of_safety(context: Context, stage: StrengthReductionStage, state: State, kh: float = 0.0) -> LimitOutcome:
    """Make the stage's changes, and find the factors of safety on one mesh.

    A horizontal force of `kh` times the weight acts too, positive to the right. A skin's factor is the stage's own,
    unless the stage has a `least_depth`.
    """
    model = context.model
    rule = stage.flow_rule
    state = with_stage_changes(model, stage, state)
    values: Summary = {}
    if reason := structure_collapses(model, stage, state):
        values["flow_rule"] = flow_label(model, stage, state)
        values["factor_of_safety_davis"] = values["factor_of_safety_associated"] = None
        return LimitOutcome(state, reason, values, [])

    ground = _StrengthReduction(model, stage, state, _factor_range(model, stage, state), kh)
    surface = GroundSurface(model, state)
    results = ground.search(_scaled(context.progress, 0, FIRST_SEARCH_PROGRESS))
    warnings = []
    deep_limit: Limit | str = ""
    factor_range = ground.factor_range
    first_factor = results[rule].factor
    skin = _find_skin(surface, stage, results)
    if skin and first_factor:
        depth = stage.least_depth or DEEP_DEPTH * surface.scale
        # Davis's factor is normally the least, so the skin stands at it by every flow rule.
        holding_factor = _SKIN_MARGIN * (results["davis"].factor or first_factor)
        held_range = surface.with_skin_held(ground.factor_range, skin, depth, holding_factor)
        deep = ground._replace(factor_range=held_range).search(_scaled(context.progress, FIRST_SEARCH_PROGRESS, 1))
        values["factor_of_safety_skin"] = first_factor
        values["factor_of_safety_deep"] = deep[rule].factor
        values["least_depth"] = depth
        warnings.append(_skin_warning(model, skin, first_factor, depth, deep[rule], bool(stage.least_depth)))
        if stage.least_depth:
            results, factor_range = deep, held_range
        else:
            deep_limit = deep[rule].limit

    values["factor_of_safety_davis"] = results["davis"].factor
    values["factor_of_safety_associated"] = results["associated"].factor
    values["flow_rule"] = flow_label(model, stage, state)
    values["equilibrium_error"] = results[rule].equilibrium_error
    warnings += _bound_warnings(rule, results)
    return LimitOutcome(state, results[rule].limit, values, warnings, deep_limit, factor_range)


def analyse(context: Context, stage: Safety, state: State) -> Outcome:
    """Run a safety stage. The next stage starts from the same `state`, without this stage's changes."""
    method = LimitSearch[Safety]("factor_of_safety", with_stage_changes, factor_of_safety)
    result = find_limit(context, stage, state, method)
    if result.factor_of_safety is not None and result.factor_of_safety < 1:
        warning = "The factor of safety is below 1: the ground fails as it stands."
        is_unchanged = not (stage.activate or stage.deactivate or stage.drainage == "undrained")
        if state.reduction == 1 and is_unchanged:
            warning += " The stage before found equilibrium, so it is at its limit, and a finer mesh may not stand."
        result.warnings.append(warning)
    return Outcome(result, state)
