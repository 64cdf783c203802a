"""What the safety, collapse and newmark stages share: a search for the limit state, on finer and finer meshes.

In such a search the ground is perfectly plastic, and its pore pressures do not change. The flow rule is "associated",
"davis" (associated, with Davis's reduced strength) or "non-associated" (with the dilation as given). A mechanism is the
velocity of every unknown at failure, to an arbitrary scale. docs/theory/safety.md gives the equations.
"""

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
from fem.meshing.convert import check_element_count
from fem.model.assembly import point_state_of, slip_strain, soil_operator, structures
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements
from fem.parts import build_model
from fem.results import Fields, StageResult
from fem.results.capture import build_stage_result, mechanism_fields
from fem.results.recovery import Recovery
from fem.results.summary import FLOW_LABELS, Number, Summary
from fem.solvers.continuation import Limit
from fem.triangle import POINTS

FIRST_SEARCH_PROGRESS = 0.8  # of a stage's progress bar; the rest is kept for the search below a shallow slip

_REFINED_SLIP = 0.9  # the fewest elements that hold this fraction of the slip are refined; the rest is scattered
_ADDED_ELEMENTS = 4  # about this many for each refined element: three from quartering it, and one beside it
_SIDE_SPEED = 0.1  # of the mechanism's greatest speed: a side of the model that moves faster cuts the mechanism short

_Stage = TypeVar("_Stage", bound=LimitStage)


class SearchResult(NamedTuple):
    """What one run of a solver's limit search has found."""

    limit: Limit | str  # the limit, or a sentence that says why none was found
    equilibrium_error: float | None = None  # at the limit: the unbalanced force over the forces that act

    @property
    def factor(self) -> float | None:
        """The factor at failure; None if the search broke down, or if nothing failed."""
        return None if isinstance(self.limit, str) else self.limit.factor


class LimitOutcome(NamedTuple):
    """What a stage reports from all of its searches on one mesh."""

    state: State  # from which the search began, with the stage's parts in place
    limit: Limit | str  # the limit, or a sentence that says why none was found
    values: Summary  # further entries for the stage's summary
    warnings: list[str]


def _limit_laws(
    model: Model, stage: LimitStage, state: State, flow_rule: FlowRule, factor_range: Floats | None = None
) -> Callable[[Operator, PointState], Law]:
    """Return a function that gives the perfectly plastic law of an operator, from the state of its points."""
    is_undrained = np.repeat(coupled_elements(model, state) & (stage.drainage == "undrained"), POINTS)
    if factor_range is None:
        factor_range = np.tile([0, np.inf], (len(is_undrained), 1))
    soil_rule = LimitRule(flow_rule, is_undrained, factor_range)

    def limit_law(operator: Operator, points: PointState) -> Law:
        rule = soil_rule.at(operator.rows) if operator.continuum else LimitRule(flow_rule)
        return operator.law.for_limit_analysis(points, rule)

    return limit_law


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
    """Return the equations of the ground as a perfectly plastic body, under pore pressures that do not change.

    `reduction` divides the strength once and for all. `factor_range` (points, 2) has the least and the greatest number
    by which each integration point's strength may be divided. If `proportioned`, the stiffness is made proportional to
    the strength, which speeds up a search and does not change its limit.
    """
    limit_law = _limit_laws(model, stage, state, flow_rule, factor_range)

    def adapt(operator: Operator, points: PointState) -> Law:
        law = limit_law(operator, points)
        if proportioned:
            law = law.with_proportional_stiffness(points)
        return law if reduction is None else law.reduced(reduction)

    problem = Problem(model, state, adapt=adapt)
    problem.system.symmetric = True  # the reduced laws are associated, or are solved on their elastic stiffness
    return problem


def undrained_strengths(model: Model, stage: LimitStage, state: State) -> Floats:
    """Return the undrained strength that the stage gives each integration point, in kPa; 0 where it is drained."""
    solid = soil_operator(model, state)
    law = _limit_laws(model, stage, state, "associated")(solid, point_state_of(state, SOIL, solid))
    assert isinstance(law, ZonedLaw)
    strength = np.zeros(POINTS * len(state.active))
    rows = np.arange(len(strength))[solid.rows]
    for soil, run in zip(law.laws, law.runs, strict=True):
        if isinstance(soil, MohrCoulombLaw):
            strength[rows[run]] = soil.cohesion
    return strength * np.repeat(coupled_elements(model, state), POINTS)


def flow_rule_matters(model: Model, stage: LimitStage, state: State) -> bool:
    """Return whether any soil or interface dilates less than its friction angle, so that the flow rules differ."""
    limit_law = _limit_laws(model, stage, state, "non-associated")
    operators = structures(model, state)
    operators[SOIL] = soil_operator(model, state)
    laws = (limit_law(op, point_state_of(state, name, op)) for name, op in operators.items() if len(op.dofs))
    return not all(law.symmetric for law in laws)


def flow_label(model: Model, stage: LimitStage, state: State) -> str:
    """Return the summary's words for the flow rule that the stage's factor is really based on."""
    return FLOW_LABELS[stage.flow_rule if flow_rule_matters(model, stage, state) else "associated"]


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


def _refined(context: Context, model: Model, state: State, mechanism: Floats) -> Model:
    """Return the model on a mesh that is refined where the mechanism shears."""
    slip = slip_strain(model, state, mechanism).mean(axis=1) * model.mesh.areas
    most_first = np.argsort(-slip)
    count = np.searchsorted(np.cumsum(slip[most_first]), _REFINED_SLIP * slip.sum()) + 1
    marked = model.mesh.mask(most_first[:count])
    check_element_count(len(marked) + _ADDED_ELEMENTS * marked.sum(), context.case.limits.elements)
    return build_model(context.case, refine(model.uncut, marked))


def find_limit(
    context: Context,
    stage: _Stage,
    state: State,
    key: Literal["factor_of_safety", "load_factor"],
    search: Callable[[Context, _Stage, State], LimitOutcome],
) -> StageResult:
    """Run `search` on the limit mesh, and again after each of the stage's refinements. Return the stage's result.

    `key` names the factor in the summary. The result's fields show the state from which the last search began, with its
    mechanism. If that search finds no limit, the `StageFailure` that is raised still carries a result.
    """
    levels: list[dict[str, Number]] = []
    model = context.limit_model
    for level in range(stage.refine + 1):

        def progress(fraction: float, level: int = level) -> None:
            context.progress((level + min(max(fraction, 0), 1)) / (stage.refine + 1))

        level_context = Context(context.case, model, progress, model)
        start, limit, values, warnings = search(level_context, stage, transfer(context.model, state, model, stage))
        values[key] = None if isinstance(limit, str) else limit.factor
        levels.append({"elements": int(start.active.sum()), key: values[key]})
        if level == stage.refine or isinstance(limit, str) or limit.factor is None:
            break
        model = _refined(context, model, start, limit.mechanism)

    values = values | {"levels": levels, "drainage": stage.drainage}
    result = build_stage_result(stage.name, stage.type, context.model, state, values)
    recovery = Recovery(model, start)
    result.fields = recovery.fields()
    result.summary["elements"] = int(start.active.sum())
    if stage.drainage == "undrained":
        result.fields.values["undrained_strength"] = recovery.smoothed(undrained_strengths(model, stage, start))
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
    result.warnings.extend(mechanism_warnings(model, start, limit.mechanism))
    result.warnings.extend(_side_warnings(model, result.fields))
    if stage.flow_rule != "non-associated" and flow_rule_matters(model, stage, start):
        result.warnings.extend(dilation_warnings(model, start, limit.mechanism))
    result.warnings.extend(_soft_clay_warnings(model, stage, start))
    return result
