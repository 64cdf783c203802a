"""What the safety and collapse stages share: the ground's limit state, on finer and finer meshes."""

from collections.abc import Callable
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from fem.analyses.context import Context, StageFailure
from fem.analyses.structural_failure import dilation_warnings, mechanism_warnings
from fem.analyses.transfer import transfer
from fem.arrays import Floats
from fem.case.section import Section
from fem.case.stages import LimitStage
from fem.case.symmetry import axes_of_symmetry
from fem.elements.operator import Operator
from fem.materials.law import FlowRule, Law, LimitRule, PointState
from fem.materials.mohr_coulomb import MohrCoulombLaw
from fem.materials.zoned import ZonedLaw
from fem.meshing import refine
from fem.meshing.convert import check_count
from fem.model.assembly import part_of, slip_strain, solid_of, structures
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements
from fem.parts import build_model
from fem.results import Fields, StageResult
from fem.results.capture import capture, mechanism_fields
from fem.results.recovery import Recovery
from fem.results.summary import FLOW_LABELS, Number, Summary
from fem.solvers.continuation import Limit
from fem.triangle import POINTS

_Stage = TypeVar("_Stage", bound=LimitStage)


class Found(NamedTuple):
    state: State  # from which the search began
    limit: Limit | str  # or why there is none
    values: Summary  # more for the summary
    warnings: list[str]


def _at_limit(
    model: Model, stage: LimitStage, state: State, flow_rule: FlowRule, factor_range: Floats | None = None
) -> Callable[[Operator, PointState], Law]:
    undrained = np.repeat(coupled_elements(model, state) & (stage.drainage == "undrained"), POINTS)
    ranges = np.tile([0, np.inf], (len(undrained), 1)) if factor_range is None else factor_range
    rule = LimitRule(flow_rule, undrained, ranges)
    return lambda op, points: op.law.at_limit(points, rule.at(op.rows) if op.continuum else LimitRule(flow_rule))


def limit_problem(
    model: Model,
    stage: LimitStage,
    state: State,
    flow_rule: FlowRule,
    *,
    reduction: float | None = None,
    factor_range: Floats | None = None,
    proportioned: bool = False,
) -> Problem:
    """The ground as a perfectly plastic body, under pore pressures that do not change."""
    at_limit = _at_limit(model, stage, state, flow_rule, factor_range)

    def adapt(operator: Operator, points: PointState) -> Law:
        law = at_limit(operator, points)
        law = law.proportioned(points) if proportioned else law
        return law if reduction is None else law.reduced(reduction)

    problem = Problem(model, state, adapt=adapt)
    problem.system.symmetric = True  # the reduced laws are associated, or are solved on their elastic stiffness
    return problem


def undrained_strengths(model: Model, stage: LimitStage, state: State) -> Floats:
    """Return the undrained strength that the stage gives each point of the mesh, in kPa; 0 where it is drained."""
    solid, strength = solid_of(model, state), np.zeros(POINTS * len(state.active))
    law = _at_limit(model, stage, state, "associated")(solid, part_of(state, SOIL, solid))
    assert isinstance(law, ZonedLaw)
    rows = np.arange(len(strength))[solid.rows]
    for soil, run in zip(law.laws, law.runs, strict=True):
        if isinstance(soil, MohrCoulombLaw):
            strength[rows[run]] = soil.cohesion
    return strength * np.repeat(coupled_elements(model, state), POINTS)


def dilates_less(model: Model, stage: LimitStage, state: State) -> bool:
    """Whether the flow rule changes anything."""
    adapt, operators = _at_limit(model, stage, state, "non-associated"), structures(model, state)
    operators[SOIL] = solid_of(model, state)
    return not all(adapt(op, part_of(state, name, op)).symmetric for name, op in operators.items() if len(op.dofs))


def flow_label(model: Model, stage: LimitStage, state: State) -> str:
    return FLOW_LABELS[stage.flow_rule if dilates_less(model, stage, state) else "associated"]


def _side_warnings(model: Model, fields: Fields) -> list[str]:
    """Warn if the mechanism reaches a side of the model that is no axis of symmetry."""
    case, x = model.case, model.mesh.points[:, 0]
    axes = (model.space.axisymmetric, False) if case.mesh.file else axes_of_symmetry(case, Section(case))
    far = [side for side, is_axis in zip((x.min(), x.max()), axes, strict=True) if not is_axis]
    on_side = np.isclose(fields.points[:, :1], far, rtol=0, atol=model.mesh.tolerance).any(axis=1)
    if (
        model.support("left") == "tied"
        or np.linalg.norm(fields.values["mechanism"][on_side], axis=1).max(initial=0) <= 0.1
    ):
        return []
    return [
        "The mechanism reaches a side of the model. Widen it, unless the failure is meant to be symmetric about that "
        "side."
    ]


def find_limit(
    context: Context,
    stage: _Stage,
    state: State,
    key: Literal["factor_of_safety", "load_factor"],
    search: Callable[[Context, _Stage, State], Found],
) -> StageResult:
    """The result shows the state from which the search began, with the mechanism. `key` names the factor."""
    levels: list[dict[str, Number]] = []
    model = context.limit_model
    for level in range(stage.refine + 1):

        def progress(share: float, level: int = level) -> None:
            context.progress((level + min(max(share, 0), 1)) / (stage.refine + 1))

        start, limit, values, warnings = search(
            Context(context.case, model, progress, model), stage, transfer(context.model, state, model, stage)
        )
        values[key] = None if isinstance(limit, str) else limit.factor
        levels.append({"elements": int(start.active.sum()), key: values[key]})
        if level == stage.refine or isinstance(limit, str) or limit.factor is None:
            break
        # The fewest elements that hold nine tenths of the slip.
        slip = slip_strain(model, start, limit.mechanism).mean(axis=1) * model.mesh.areas
        order = np.argsort(-slip)
        marked = model.mesh.mask(order[: np.searchsorted(np.cumsum(slip[order]), 0.9 * slip.sum()) + 1])
        check_count(len(marked) + 4 * marked.sum(), context.case.limits.elements)
        model = build_model(context.case, refine(model.uncut, marked))
    result = capture(
        stage.name, stage.type, context.model, state, values | {"levels": levels, "drainage": stage.drainage}
    )
    shown = Recovery(model, start)
    result.fields, result.summary["elements"] = shown.fields(), int(start.active.sum())
    if stage.drainage == "undrained":
        result.fields.values["undrained_strength"] = shown.smoothed(undrained_strengths(model, stage, start))
    result.warnings.extend(warnings)
    if isinstance(limit, str):
        failure = StageFailure(limit)
        failure.result = result
        raise failure
    result.tables["curve"] = {"displacement [m]": np.array(limit.displacements), "factor": np.array(limit.factors)}
    if limit.factor is None:
        result.warnings.append(f"Nothing fails: the ground still stands at a factor of {stage.max_factor:g}.")
        return result
    result.fields.values |= mechanism_fields(model, start, limit.mechanism)
    result.warnings.extend(mechanism_warnings(model, start, limit.mechanism) + _side_warnings(model, result.fields))
    if stage.flow_rule != "non-associated" and dilates_less(model, stage, start):
        result.warnings.extend(dilation_warnings(model, start, limit.mechanism))
    if stage.drainage == "drained" and any(
        model.materials[i].needs_stress for i in np.unique(start.material[coupled_elements(model, start)])
    ):
        result.warnings.append(
            "Pore pressures are held, but soft clay builds up more as it shears. For a quick "
            'failure, set drainage = "undrained".'
        )
    return result
