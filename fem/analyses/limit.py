"""What the safety, collapse and newmark stages share: the ground as a perfectly plastic body.

In such a search the ground is perfectly plastic, and its pore pressures do not change. The flow rule is "associated",
"davis" (associated, with Davis's reduced strength) or "non-associated" (with the dilation as given). A mechanism is the
velocity of every unknown at failure, to an arbitrary scale. docs/theory/safety.md gives the equations.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.case.stages import LimitStage
from fem.elements.operator import Operator
from fem.materials.law import FlowRule, Law, LimitRule, PointState
from fem.materials.mohr_coulomb import MohrCoulombLaw
from fem.materials.zoned import ZonedLaw
from fem.model.assembly import point_state_of, soil_operator, structures
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements
from fem.results.summary import FLOW_LABELS, Summary
from fem.solvers.continuation import Limit
from fem.triangle import POINTS

FIRST_SEARCH_PROGRESS = 0.8  # of a stage's progress bar; the rest is kept for the search below a shallow slip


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
    other: Limit | str = ""  # the deep mechanism, if the stage's own is a skin
    factor_range: Floats | None = None  # the limits on each point's strength reduction under which it was found

    @property
    def limits(self) -> list[Limit]:
        """The limits at which something fails: the stage's own, and the deep one."""
        return [limit for limit in (self.limit, self.other) if isinstance(limit, Limit) and limit.factor]


def limit_laws(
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
    limit_law = limit_laws(model, stage, state, flow_rule, factor_range)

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
    law = limit_laws(model, stage, state, "associated")(solid, point_state_of(state, SOIL, solid))
    assert isinstance(law, ZonedLaw)
    strength = np.zeros(POINTS * len(state.active))
    rows = np.arange(len(strength))[solid.rows]
    for soil, run in zip(law.laws, law.runs, strict=True):
        if isinstance(soil, MohrCoulombLaw):
            strength[rows[run]] = soil.cohesion
    return strength * np.repeat(coupled_elements(model, state), POINTS)


def flow_rule_matters(model: Model, stage: LimitStage, state: State) -> bool:
    """Return whether any soil or interface dilates less than its friction angle, so that the flow rules differ."""
    limit_law = limit_laws(model, stage, state, "non-associated")
    operators = structures(model, state)
    operators[SOIL] = soil_operator(model, state)
    laws = (limit_law(op, point_state_of(state, name, op)) for name, op in operators.items() if len(op.dofs))
    return not all(law.symmetric for law in laws)


def flow_label(model: Model, stage: LimitStage, state: State) -> str:
    """Return the summary's words for the flow rule that the stage's factor is really based on."""
    return FLOW_LABELS[stage.flow_rule if flow_rule_matters(model, stage, state) else "associated"]
