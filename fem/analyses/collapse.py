"""The factor on chosen loads at which the ground collapses."""

import numpy as np

from fem.analyses.construction import place
from fem.analyses.context import Context, Outcome, Stalled
from fem.analyses.limit import Found, dilates_less, find_limit, limit_problem
from fem.analyses.ramp import Ramp, require_standing
from fem.case import Collapse
from fem.mechanics.continuation import follow
from fem.mechanics.loads import applied
from fem.mechanics.state import State


def _search(context: Context, stage: Collapse, state: State) -> Found:
    model, davis = context.model, stage.flow_rule == "davis"
    require_standing(state)
    state = place(model, state, list(stage.activate), [])
    forces = np.sum([applied(model, state, name) for name in stage.activate], axis=0)
    problem = limit_problem(model, stage, state, davis, reduction=1.0)
    system = problem.system
    problem.withhold(forces)
    system.commit(system.respond(0 * forces))
    try:  # Davis's strength, or the undrained one, may be below the stress that is there
        Ramp(problem).run(1)
    except Stalled:
        raise Stalled("the ground fails before the loads are applied. A safety stage gives its factor.") from None
    limit = follow(
        system,
        problem.external,
        forces,
        growing=True,
        factor=0.0,
        cap=stage.max_factor,
        nodes=len(model.mesh.points),
        progress=context.progress,
    )
    reduced = davis and dilates_less(limit_problem(model, stage, state, davis))
    return Found(
        problem,
        limit,
        {
            "flow_rule": "non-associated, by Davis's reduction" if reduced else "associated",
            "error": problem.equilibrium_error(limit.factors[-1] * forces),
        },
    )


def analyse(context: Context, stage: Collapse, state: State) -> Outcome:
    return Outcome(find_limit(context, stage, state, "load_factor", _search), state)
