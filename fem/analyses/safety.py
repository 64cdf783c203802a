"""The factor of safety, by strength reduction."""

import numpy as np

from fem.analyses.construction import install, place
from fem.analyses.context import Context, Outcome, Stalled
from fem.analyses.limit import Found, dilates_less, find_limit, limit_problem
from fem.case import Safety
from fem.case.timeline import changes
from fem.mechanics.continuation import Limit, follow
from fem.mechanics.newton import newton
from fem.mechanics.problem import Problem
from fem.mechanics.state import State


def _foothold(context: Context, stage: Safety, state: State, davis: bool) -> tuple[State, float]:
    """An equilibrium to start from, and its factor: below 1 if need be."""
    factor = state.reduction * 0.8
    while factor > 1e-3:
        problem = limit_problem(context.model, stage, state, davis, factor)
        system, load = problem.system, problem.external
        system.reference = float(np.linalg.norm(system.constraints.reduce(load)))
        system.commit(system.respond(0 * load))
        if solution := newton(system, load, iterations=12):
            system.commit(solution.trial)
            return problem.state(), factor
        factor /= 2.5
    raise Stalled(
        "the ground has no equilibrium at any strength, as when water pressure exceeds the weight of "
        "cohesionless soil. Check the unit weights and the water levels."
    )


def _reduce(context: Context, stage: Safety, problem: Problem, factor: float, after: Limit | None = None) -> Limit:
    return follow(
        problem.system,
        problem.external,
        problem.external,
        growing=False,
        factor=factor,
        cap=stage.max_factor,
        nodes=len(context.model.mesh.points),
        after=after,
        progress=context.progress,
    )


def _search(context: Context, stage: Safety, state: State) -> Found:
    model = context.model
    added, removed = changes(context.case, stage, state.placed)
    state = install(model, place(model, state, added, removed), added)
    davis = stage.flow_rule == "davis"
    start, factor = _foothold(context, stage, state, davis)
    # The laws come from the state before the search, since an undrained strength depends on its stress.
    problem = limit_problem(model, stage, state, davis)
    problem.move_to(start)
    limit = _reduce(context, stage, problem, factor)
    values = {
        "flow_rule": "associated",
        "factor_of_safety_associated": limit.factor,
        "error": problem.equilibrium_error(),
    }
    if davis and dilates_less(problem):
        values["flow_rule"] = "non-associated, by Davis's reduction"
        if limit.factor is not None:
            associated = limit_problem(model, stage, state, davis=False)
            associated.move_to(problem.state())
            values["factor_of_safety_associated"] = _reduce(context, stage, associated, limit.factor, limit).factor
    return Found(problem, limit, values)


def analyse(context: Context, stage: Safety, state: State) -> Outcome:
    result = find_limit(context, stage, state, "factor_of_safety", _search)
    if result.factor_of_safety is not None and result.factor_of_safety < 1:
        result.warnings.append("The factor of safety is below 1: the ground fails as it stands.")
    return Outcome(result, state)
