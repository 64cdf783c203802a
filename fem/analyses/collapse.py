"""The factor on chosen loads at which the ground collapses."""

import numpy as np

from fem.analyses.construction import place
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.limit import Found, find_limit, flow_label, limit_problem
from fem.analyses.load_stepping import LoadStepper, require_standing
from fem.analyses.skin import DEEP, SKIN, Slip, Surface
from fem.arrays import Floats
from fem.case import Collapse
from fem.errors import SolverFailure
from fem.model.loads import total_force
from fem.model.model import Model
from fem.model.state import State
from fem.results.summary import Summary
from fem.solvers.continuation import Limit, Path, follow
from fem.solvers.reduction import Progress
from fem.triangle import POINTS

_STRENGTHENING = 1.3  # by which the soil round a skin is made stronger, each time that a skin still fails first
_MOST_HOLDS = 5
_SAME_LOAD = 1.05  # a deep mechanism that carries no more than this times the skin's load is the same failure


def _collapse(
    model: Model, stage: Collapse, state: State, progress: Progress, factor_range: Floats | None = None
) -> tuple[Limit, float]:
    """Return the limit of the loads that the stage has placed, and the equilibrium error there."""
    forces = total_force(model, state, stage.activate)
    problem = limit_problem(model, stage, state, stage.flow_rule, reduction=1.0, factor_range=factor_range)
    system = problem.system
    problem.withhold(forces)
    system.commit(system.respond(0 * forces))
    ramp = LoadStepper(problem)
    system.expect(0.01 * problem.external)
    try:  # Davis's strength, or the undrained one, may be below the stress that is there
        ramp.run(1)
    except StageFailure:
        raise StageFailure("the ground fails before the loads are applied. A safety stage gives its factor.") from None
    path = Path(system, model.moving_nodes(state), 0.0)
    limit = follow(system, problem.external, forces, path, stage.max_factor, progress)
    return limit, problem.equilibrium_error(limit.factors[-1] * forces)


def _can_have_skin(model: Model, stage: Collapse, slip: Slip) -> bool:
    """A small slip is weaker than a large one only where the strength rises with depth, and under a flexible load."""
    soil = model.materials[slip.materials[0]]
    rises = bool(soil.cohesion_gradient or (soil.unit_weight and (soil.sin_friction or soil.rock)))
    return rises and not {platen.name for platen in model.case.platens}.issuperset(stage.activate)


def _deep_collapse(
    model: Model, stage: Collapse, state: State, surface: Surface, skin: Limit, shallow: float, depth: float
) -> tuple[Limit, float] | str:
    """Return the limit of a mechanism that is no skin, or the reason why none was found.

    The soil within `depth` of each skin is made stronger, by degrees, until a deeper mechanism fails first.
    """
    factor_range, limit = np.tile([0.0, 1.0], (POINTS * len(state.active), 1)), skin
    for _ in range(_MOST_HOLDS):
        factor_range[surface.round_slip(limit.mechanism, depth), 1] /= _STRENGTHENING
        try:
            limit, error = _collapse(model, stage, state, lambda share: None, factor_range)
        except SolverFailure as failure:
            return failure.message
        if limit.factor is None or surface.slip(limit.mechanism).depth >= shallow:
            return limit, error
    return f"a skin still fails first, at a factor of {limit.factor:.3g}, when the soil round it is much stronger."


def _search(context: Context, stage: Collapse, state: State) -> Found:
    model = context.model
    require_standing(state)
    state = place(model, state, list(stage.activate), [])
    limit, error = _collapse(model, stage, state, lambda share: context.progress(0.8 * share))
    values: Summary = {"flow_rule": flow_label(model, stage, state), "equilibrium_error": error}
    surface = Surface(model, state, stage.activate)
    shallow, depth = stage.least_depth or SKIN * surface.scale, stage.least_depth or DEEP * surface.scale
    slip = surface.slip(limit.mechanism)
    if not (limit.factor and slip.depth < shallow and (stage.least_depth or _can_have_skin(model, stage, slip))):
        return Found(state, limit, values, [])
    deep = _deep_collapse(model, stage, state, surface, limit, shallow, depth)
    deep_factor = None if isinstance(deep, str) else deep[0].factor
    if deep_factor and deep_factor < _SAME_LOAD * limit.factor and not stage.least_depth:
        return Found(state, limit, values, [])
    values |= {"load_factor_skin": limit.factor, "load_factor_deep": deep_factor, "least_depth": depth}
    skin = f'A skin of "{model.names[slip.materials[0]]}", about {slip.depth:.2g} m thick, fails first'
    if stage.least_depth:
        warning = f"{skin}, at a load factor of {limit.factor:.3g}. It is left out, being shallower than least_depth."
        if isinstance(deep, str):
            return Found(state, deep, values, [warning])
        return Found(state, deep[0], values | {"equilibrium_error": deep[1]}, [warning])
    if isinstance(deep, str):
        rest = f"The search for a deeper mechanism failed: {deep}"
    elif deep_factor is None:
        rest = f"Nothing fails below {depth:.2g} m."
    else:
        rest = f"The load factor of a mechanism deeper than {depth:.2g} m is {deep_factor:.3g}."
    return Found(state, limit, values, [f"{skin}. {rest} To leave shallow slips out, set least_depth."])


def analyse(context: Context, stage: Collapse, state: State) -> Outcome:
    return Outcome(find_limit(context, stage, state, "load_factor", _search), state)
