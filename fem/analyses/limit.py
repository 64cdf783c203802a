"""What the safety and collapse stages share: the ground's limit state, on finer and finer meshes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fem.analyses.context import Context
from fem.arrays import Floats
from fem.case.stages import LimitStage
from fem.materials.law import PointState, shear_strain
from fem.mechanics.continuation import Limit
from fem.mechanics.loads import holding
from fem.mechanics.model import Model
from fem.mechanics.problem import Problem
from fem.mechanics.solid import Solid
from fem.mechanics.state import State
from fem.meshing import refine
from fem.meshing.convert import check_count
from fem.results import StageResult
from fem.results.capture import capture
from fem.results.recovery import Recovery


class Found(NamedTuple):
    problem: Problem
    limit: Limit
    values: dict[str, Any]  # more for the summary


def limit_problem(
    model: Model, stage: LimitStage, state: State, davis: bool, reduction: float | None = None
) -> Problem:
    """The ground as a perfectly plastic body with associated flow, under pore pressures that do not change."""
    undrained = np.repeat(holding(model, state) & (stage.drainage == "undrained"), 3)

    def adapt(operator: Any, points: PointState) -> Any:
        law = operator.law.at_limit(points, undrained[operator.rows] if isinstance(operator, Solid) else None, davis)
        return law if reduction is None else law.reduced(reduction)

    problem = Problem(model, state, adapt=adapt)
    problem.system.symmetric = True  # as every reduced law is
    return problem


def dilates_less(problem: Problem) -> bool:
    """Whether Davis's reduction changes anything."""
    laws = [law for op in problem.system.operators.values() for law in getattr(op.law, "laws", [op.law])]
    return not all(law.symmetric for law in laws)


def _shear_band(problem: Problem, mechanism: Floats) -> Floats:
    """Shear strain at every point of the mesh, scaled to a peak of 1."""
    band = np.zeros(3 * len(problem.start.active))
    band[problem.solid.rows] = shear_strain(problem.solid.strains(mechanism))
    return band / max(band.max(), 1e-300)


def find_limit(
    context: Context, stage: LimitStage, state: State, key: str, search: Callable[[Context, Any, State], Found]
) -> StageResult:
    """The result shows the state from which the search began, with the mechanism. `key` names the factor."""
    levels = []
    for level in range(stage.refine + 1):
        model = context.model
        problem, limit, values = search(context, stage, state)
        levels.append({"elements": int(problem.start.active.sum()), key: limit.factor})
        band = _shear_band(problem, limit.mechanism)
        if level == stage.refine or limit.factor is None:
            break
        # The fewest elements that hold nine tenths of the slip.
        slip = band.reshape(-1, 3).mean(axis=1) * model.mesh.areas
        order = np.argsort(-slip)
        marked = model.mesh.mask(order[: np.searchsorted(np.cumsum(slip[order]), 0.9 * slip.sum()) + 1])
        check_count(len(marked) + 4 * marked.sum(), context.case.limits.elements)
        context, state = context.replay(refine(model.uncut, marked))
    values[key] = limit.factor
    result = capture(
        stage.name,
        stage.type,
        model,
        state,
        levels=levels,
        equilibrium_error=values.pop("error"),
        drainage=stage.drainage,
        **values,
    )
    result.tables["curve"] = {"displacement [m]": np.array(limit.displacements), "factor": np.array(limit.factors)}
    assert result.fields
    if limit.factor is None:
        result.warnings.append(f"Nothing fails: the ground still stands at a factor of {stage.max_factor:g}.")
        return result
    shown = Recovery(model, problem.start)
    if not np.array_equal(problem.start.active, state.active):
        result.fields = shown.fields()
    movement = shown.vectors(limit.mechanism)
    result.fields.values["mechanism"] = movement / np.linalg.norm(movement, axis=1).max()
    result.fields.values["shear_band"] = shown.smoothed(band)
    sides = model.mesh.side_nodes(np.concatenate([model.mesh.edges["left"], model.mesh.edges["right"]]))
    if (
        model.support("left") != "tied"
        and np.linalg.norm(result.fields.values["mechanism"][np.isin(shown.nodes, sides)], axis=1).max(initial=0) > 0.1
    ):
        result.warnings.append(
            "The mechanism reaches a side of the model. Widen it, unless the failure is meant to be "
            "symmetric about that side."
        )
    if stage.drainage == "drained" and any(
        model.materials[i].model == "cam-clay" for i in np.unique(state.material[holding(model, state)])
    ):
        result.warnings.append(
            "Pore pressures are held, but soft Cam-clay builds up more as it shears. For a quick "
            'failure, set drainage = "undrained".'
        )
    return result
