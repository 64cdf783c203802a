"""The factor of safety, by strength reduction."""

from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from threading import Event
from typing import NamedTuple, get_args

import numpy as np

from fem.analyses.construction import constructed
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.diagnosis import why_nothing_stands
from fem.analyses.limit import Found, dilates_less, find_limit, flow_label, limit_problem
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.skin import DEEP, SKIN, Slip, Surface
from fem.arrays import Floats
from fem.case import Safety
from fem.case.stages.limit import StrengthReductionStage
from fem.elements.operator import Operator
from fem.errors import SolverFailure
from fem.materials.elastic import UnyieldingLaw
from fem.materials.law import FlowRule, Law, PointState
from fem.model.assembly import structures
from fem.model.loads import weight_times
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.state import State
from fem.results.summary import Summary
from fem.solvers.continuation import Limit, Path
from fem.solvers.reduction import NoEquilibrium, Progress, flow_limit, rest_limit
from fem.solvers.settings import SolverSettings
from fem.triangle import POINTS

_BELOW_DAVIS = 0.9  # a factor that is less than this share of Davis's shows that his reduction does not hold


class _Result(NamedTuple):
    limit: Limit | str  # or why there is none
    error: float | None = None

    @property
    def factor(self) -> float | None:
        return None if isinstance(self.limit, str) else self.limit.factor


_Search = Callable[[Progress], _Result]


def _together(first: _Search, second: _Search, progress: Progress) -> tuple[_Result, _Result]:
    """Two searches, on two cores."""
    stopped = Event()

    def watch(share: float) -> None:
        if stopped.is_set():
            raise CancelledError

    with ThreadPoolExecutor(1) as pool:
        try:
            beside = pool.submit(second, watch)
            return first(progress), beside.result()
        finally:
            stopped.set()


class _Ground(NamedTuple):
    """With the least and most by which each point's strength may be divided."""

    model: Model
    stage: StrengthReductionStage
    state: State
    factor_range: Floats
    kh: float

    def search(self, rule: FlowRule, low: float | None = None, high: float | None = None) -> _Search:
        """Non-associated flow is searched between `low` and `high`."""
        model, stage, state, factor_range, kh = self
        steady = rule != "non-associated"
        problem = limit_problem(model, stage, state, rule, factor_range=factor_range, proportioned=True)
        system, load = problem.system, problem.external
        load = load + weight_times(model, state, lambda y: np.array([kh, 0.0])) if kh else load
        path = Path(system, model.moving_nodes(state), state.reduction)

        def run(progress: Progress) -> _Result:
            try:
                if steady:
                    limit = flow_limit(system, load, path, stage.max_factor, progress)
                else:
                    bounds = low or 0.7 * (high or state.reduction), high or stage.max_factor
                    limit = rest_limit(system, load, path, min(bounds), bounds[1], stage.max_factor, progress)
            except NoEquilibrium as error:
                return _Result(f"{error.message} {why_nothing_stands(problem, error.mechanism)}")
            except SolverFailure as error:
                return _Result(error.message)
            return _Result(limit, problem.equilibrium_error(load - problem.external))

        return run

    def factors(self, progress: Progress) -> dict[FlowRule, _Result]:
        """By the stage's flow rule, and by those that give more. Davis's factor too, since the search starts there."""
        rule = self.stage.flow_rule
        if not dilates_less(self.model, self.stage, self.state):
            return dict.fromkeys(get_args(FlowRule), self.search("associated")(progress))
        part = 0.4 if rule == "non-associated" else 1.0
        if rule == "associated":
            associated, davis = _together(self.search("associated"), self.search("davis"), progress)
        else:
            davis, associated = _together(
                self.search("davis"), self.search("associated"), lambda share: progress(part * share)
            )
        found: dict[FlowRule, _Result] = {"davis": davis, "associated": associated}
        closed = (
            davis.factor
            and associated.factor
            and associated.factor < (1 + SolverSettings.factor_resolution) * davis.factor
        )
        if rule == "non-associated" and (closed or (davis.factor is None and not isinstance(davis.limit, str))):
            found[rule] = davis
        elif rule == "non-associated":
            result = self.search(rule, davis.factor, associated.factor)(
                lambda share: progress(part + (1 - part) * share)
            )
            # Where the ground was never let flow, the mechanism is the associated one, just beyond.
            if (
                result.factor
                and isinstance(result.limit, Limit)
                and isinstance(associated.limit, Limit)
                and not result.limit.mechanism.any()
            ):
                result = result._replace(limit=result.limit._replace(mechanism=associated.limit.mechanism))
            found[rule] = result
        return found


def _factor_range(model: Model, stage: StrengthReductionStage, state: State) -> Floats:
    case, kept = model.case, np.zeros(len(state.active), bool)
    for name in stage.keep_strength:
        if name in case.materials:
            kept |= state.material == model.names.index(name)
        else:
            for part in case.expand((name,)):
                kept[model.elements(part)] |= state.material[model.elements(part)] == model.names.index(
                    case.earthworks[part].material or ""
                )
    return np.where(np.repeat(kept, POINTS)[:, None], 1.0, [0, np.inf])


def _skin_warning(model: Model, slip: Slip, skin: float, depth: float, deep: _Result, left_out: bool) -> str:
    name, soil = model.names[slip.materials[0]], model.materials[slip.materials[0]]
    what = f'A skin of "{name}"{"" if soil.cohesion else ", which has no cohesion,"} about {slip.depth:.2g} m thick'
    if left_out:
        return f"{what} fails first, at a factor of {skin:.3f}. It is left out, being shallower than least_depth."
    if isinstance(deep.limit, str):
        rest = f"The search for a deeper mechanism failed: {deep.limit}"
    elif deep.factor is None:
        rest = f"Nothing fails below {depth:.2g} m."
    else:
        rest = f"The factor of a mechanism deeper than {depth:.2g} m is {deep.factor:.3f}."
    return f"{what} fails first. {rest} To leave shallow slips out, set least_depth."


def structure_collapses(model: Model, stage: StrengthReductionStage, state: State) -> str:
    """Return why a structure that the stage has changed fails even in ground that cannot; "" if none does.

    No factor on the strength of the ground describes such a failure.
    """
    limited = any(np.isfinite(operator.law.capacity).any() for operator in structures(model, state).values())
    if not (limited and (stage.activate or stage.deactivate)):
        return ""

    def unbreakable(operator: Operator, points: PointState) -> Law:
        return UnyieldingLaw(operator.law.elastic(points)) if operator.law.slips else operator.law

    try:
        LoadStepper(Problem(model, state, adapt=unbreakable), changed=stage.activate).run(4)
    except StageFailure as stall:
        return f"there is no equilibrium at any strength of the ground. {stall.diagnosis}"
    return ""


def least_factor(context: Context, stage: StrengthReductionStage, state: State, kh: float = 0.0) -> Found:
    """Under a horizontal force of `kh` times the weight."""
    model, rule = context.model, stage.flow_rule
    state = constructed(model, stage, state)
    if collapse := structure_collapses(model, stage, state):
        return Found(
            state,
            collapse,
            {
                "flow_rule": flow_label(model, stage, state),
                "factor_of_safety_davis": None,
                "factor_of_safety_associated": None,
            },
            [],
        )
    ground, surface = _Ground(model, stage, state, _factor_range(model, stage, state), kh), Surface(model, state)
    found = ground.factors(lambda share: context.progress(0.8 * share))
    values: Summary = {}
    warnings = []
    first = found[rule]
    if first.factor and not isinstance(first.limit, str):
        slip, shallow = surface.slip(first.limit.mechanism), stage.least_depth or SKIN * surface.scale
        if shallow <= slip.depth < 2 * shallow and isinstance(steady := found["associated"].limit, Limit):
            slip = surface.slip(steady.mechanism)  # ground that has only begun to flow shows its band less sharply
        if slip.depth < shallow:
            depth = stage.least_depth or DEEP * surface.scale
            # Davis's factor is the least, so the skin stands at it by every flow rule.
            holds = 0.97 * (found["davis"].factor or first.factor)
            deeper = ground._replace(factor_range=surface.held(ground.factor_range, slip, depth, holds))
            deep = deeper.factors(lambda share: context.progress(0.8 + 0.2 * share))
            values = {
                "factor_of_safety_skin": first.factor,
                "factor_of_safety_deep": deep[rule].factor,
                "least_depth": depth,
            }
            warnings.append(_skin_warning(model, slip, first.factor, depth, deep[rule], bool(stage.least_depth)))
            found = deep if stage.least_depth else found
    for other in ("davis", "associated"):
        if other != rule and isinstance(reason := found[other].limit, str) and found[other] is not found[rule]:
            warnings.append(f'The search with flow_rule = "{other}" failed: {reason}')
    values["factor_of_safety_davis"], values["factor_of_safety_associated"] = (
        found["davis"].factor,
        found["associated"].factor,
    )
    own, davis = found[rule].factor, found["davis"].factor
    if rule == "non-associated" and own and davis and own < _BELOW_DAVIS * davis:
        warnings.append(
            f"The factors by Davis's reduction ({davis:.3g}) and with associated flow are far above this one. They let "
            "the soil dilate, which adds strength where it is confined, as beside a lifted wall. Do not use them."
        )
    label = flow_label(model, stage, state)
    return Found(
        state, found[rule].limit, values | {"flow_rule": label, "equilibrium_error": found[rule].error}, warnings
    )


def analyse(context: Context, stage: Safety, state: State) -> Outcome:
    result = find_limit(context, stage, state, "factor_of_safety", least_factor)
    if result.factor_of_safety is not None and result.factor_of_safety < 1:
        warning = "The factor of safety is below 1: the ground fails as it stands."
        if state.reduction == 1 and not (stage.activate or stage.deactivate or stage.drainage == "undrained"):
            warning += " The stage before found equilibrium, so it is at its limit, and a finer mesh may not stand."
        result.warnings.append(warning)
    return Outcome(result, state)
