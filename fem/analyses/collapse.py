"""The collapse stage: the factor on the loads that it activates at which the ground fails.

solvers/continuation.py finds the factor. If the ground first fails in a skin (a very shallow slip, as at the edge of a
load on sand), the soil round the skin is made stronger, and the search is repeated to find the deep mechanism too.
"""

import numpy as np

from fem.analyses.construction import place
from fem.analyses.context import Context, Outcome, StageFailure, no_progress
from fem.analyses.limit import (
    FIRST_SEARCH_PROGRESS,
    LimitOutcome,
    SearchResult,
    flow_label,
    limit_problem,
)
from fem.analyses.limit_stage import LimitSearch, find_limit
from fem.analyses.load_stepping import MIN_REFERENCE_LOAD, LoadStepper, require_standing
from fem.analyses.skin import DEEP_DEPTH, SKIN_DEPTH, GroundSurface, Slip, deep_search_report
from fem.arrays import Floats
from fem.case import Collapse
from fem.errors import SolverFailure
from fem.model.loads import total_force
from fem.model.model import Model
from fem.model.state import State
from fem.results.summary import Summary
from fem.solvers.continuation import Limit, LimitCurve, Progress, load_limit
from fem.triangle import POINTS

_STRENGTHENING = 1.3  # of the soil round a skin, each time; it is small so as to add little to the deep mechanism
_MAX_STRENGTHENINGS = 5  # the soil is by then nearly four times as strong
_SAME_LOAD = 1.05  # a deep mechanism that carries less than this times the skin's load is the same failure


def _collapse_load(
    model: Model, stage: Collapse, state: State, progress: Progress, factor_range: Floats | None = None
) -> tuple[Limit, float]:
    """Return the limit of the stage's loads, which `state` has in place, and the equilibrium error at that limit.

    `factor_range` (points, 2) bounds the divisor of each integration point's strength, which is otherwise 1.
    """
    forces = total_force(model, state, stage.activate)
    problem = limit_problem(model, stage, state, stage.flow_rule, reduction=1.0, factor_range=factor_range)
    problem.withhold(forces)
    system = problem.system

    # Davis's strength, or the undrained one, may be below the present stress. So find equilibrium without the loads.
    system.commit(system.respond(0 * forces))
    stepper = LoadStepper(problem)
    system.add_reference(MIN_REFERENCE_LOAD * problem.external)
    try:
        stepper.run(1)
    except StageFailure:
        raise StageFailure("the ground fails before the loads are applied. A safety stage gives its factor.") from None

    curve = LimitCurve(system, model.moving_nodes(state), 0.0)
    limit = load_limit(system, problem.external, forces, curve, stage.max_factor, progress)
    return limit, problem.equilibrium_error(limit.factors[-1] * forces)


def _can_have_skin(model: Model, stage: Collapse, slip: Slip) -> bool:
    """Return whether a small slip can be weaker than a large one.

    That needs a strength that rises with depth, and a flexible load: a rigid platen can only fail as a whole.
    """
    soil = model.materials[slip.materials[0]]
    strength_rises = soil.cohesion_gradient or (soil.unit_weight and (soil.sin_friction or soil.rock))
    all_rigid = {platen.name for platen in model.case.platens}.issuperset(stage.activate)
    return bool(strength_rises) and not all_rigid


def _deep_collapse(
    model: Model, stage: Collapse, surface: GroundSurface, skin: Limit, skin_depth: float, deep_depth: float
) -> tuple[SearchResult, Floats]:
    """Return the limit of a mechanism that reaches `skin_depth`, or the reason why none was found.

    The soil within `deep_depth` of each skin is made stronger, by degrees, until a deeper mechanism fails first.
    """
    state = surface.state
    factor_range = np.tile([0.0, 1.0], (POINTS * len(state.active), 1))
    limit = skin
    for _ in range(_MAX_STRENGTHENINGS):
        factor_range[surface.points_near_slip(limit.mechanism, deep_depth), 1] /= _STRENGTHENING
        try:
            limit, error = _collapse_load(model, stage, state, no_progress, factor_range)
        except SolverFailure as failure:
            return SearchResult(failure.message), factor_range
        if limit.factor is None or surface.slip(limit.mechanism).depth >= skin_depth:
            return SearchResult(limit, error), factor_range
    reason = f"a skin still fails first, at a factor of {limit.factor:.3g}, when the soil round it is much stronger."
    return SearchResult(reason), factor_range


def _with_loads(model: Model, stage: Collapse, state: State) -> State:
    """Return the state with the loads that grow in place."""
    return place(model, state, list(stage.activate), [])


def _search(context: Context, stage: Collapse, state: State) -> LimitOutcome:
    """Find the collapse load on one mesh. If a skin fails first, find that of the deep mechanism too."""
    model = context.model
    require_standing(state)
    state = _with_loads(model, stage, state)
    limit, error = _collapse_load(model, stage, state, lambda done: context.progress(FIRST_SEARCH_PROGRESS * done))
    values: Summary = {"flow_rule": flow_label(model, stage, state), "equilibrium_error": error}

    surface = GroundSurface(model, state, stage.activate)
    skin_depth = stage.least_depth or SKIN_DEPTH * surface.scale
    deep_depth = stage.least_depth or DEEP_DEPTH * surface.scale
    slip = surface.slip(limit.mechanism)
    is_skin = slip.depth < skin_depth and (stage.least_depth or _can_have_skin(model, stage, slip))
    if not (limit.factor and is_skin):
        return LimitOutcome(state, limit, values, [])
    deep, factor_range = _deep_collapse(model, stage, surface, limit, skin_depth, deep_depth)
    if deep.factor and deep.factor < _SAME_LOAD * limit.factor and not stage.least_depth:
        return LimitOutcome(state, limit, values, [])

    values |= {"load_factor_skin": limit.factor, "load_factor_deep": deep.factor, "least_depth": deep_depth}
    skin = f'A skin of "{model.names[slip.materials[0]]}", about {slip.depth:.2g} m thick, fails first'
    if not stage.least_depth:
        report = deep_search_report(deep.limit, deep_depth, "load factor", ".3g")
        return LimitOutcome(state, limit, values, [f"{skin}. {report}"], deep.limit)
    if deep.equilibrium_error is not None:
        values["equilibrium_error"] = deep.equilibrium_error
    warning = f"{skin}, at a load factor of {limit.factor:.3g}. It is left out, being shallower than least_depth."
    return LimitOutcome(state, deep.limit, values, [warning], factor_range=factor_range)


def analyse(context: Context, stage: Collapse, state: State) -> Outcome:
    """Run a collapse stage. The next stage starts from the same `state`, without this stage's loads."""
    method = LimitSearch[Collapse]("load_factor", _with_loads, _search)
    return Outcome(find_limit(context, stage, state, method), state)
