"""The end of a history stage: it gathers the results of the stages that the history was expanded into.

A history gives a programme of construction against time. The case expands it into consolidation and safety stages,
which have all been run by now. Nothing is solved here.
"""

import numpy as np

from fem.analyses.context import Context, Outcome
from fem.arrays import stacked
from fem.case.stages.history import History
from fem.case.units import DAY
from fem.model.model import Model
from fem.model.state import State
from fem.results import StageResult
from fem.results.capture import build_stage_result
from fem.results.summary import Summary
from fem.triangle import SIDES

_SAME_DAY = 1e-6  # days: two times that differ by less differ only by rounding

_INSIDE = 1e-4  # of the way from a node to the centroid of its element


def _result_at(context: Context, day: float) -> StageResult | None:
    """Return the last static or consolidation result up to `day`, or None if no such stage had ended by then."""
    for result in reversed(list(context.earlier.values())):
        moves_ground = result.fields and result.type in ("static", "consolidation")
        if moves_ground and result.summary["time_days"] <= day + _SAME_DAY:
            return result
    return None


def _add_settlement_since(handover: StageResult | None, result: StageResult, model: Model, state: State) -> None:
    """Add to `result` the settlement in m between the handover and `state`: the surface's greatest, and each probe's.

    `handover` is None if the handover is at the very start, when nothing had moved.
    """
    mesh, sides = model.mesh, model.boundary("top", state.active, "")
    nodes = mesh.side_nodes(sides).ravel()
    # Each node is read from just inside its own element, since the ground on the other side of a wall moves apart.
    inward = np.repeat(mesh.centroids[sides // SIDES], 3, axis=0) - mesh.points[nodes]
    uy_at_handover = np.zeros(len(nodes))
    if handover:
        uy_at_handover = np.nan_to_num(handover.sample(mesh.points[nodes] + _INSIDE * inward)["displacement"][:, 1])
    result.summary["settlement_after_handover"] = float((uy_at_handover - state.x[2 * nodes + 1]).max())
    for name, probe in result.probes.items():
        earlier_uy = handover.probes[name]["uy"] if handover else None  # None too if it lay in fill not yet placed
        probe["settlement_after_handover"] = None if probe["uy"] is None else (earlier_uy or 0.0) - probe["uy"]


def analyse(context: Context, stage: History, state: State) -> Outcome:
    """Return the whole history's curves, its factors of safety and its settlement after handover."""
    case, model = context.case, context.model
    substages = [other for other in case.sequence if case.written(other) is stage and other is not stage]
    results = [context.earlier[substage.name] for substage in substages]
    consolidations = [result for result in results if result.type == "consolidation"]
    start_day = consolidations[0].summary["time_days"] - consolidations[0].summary["duration_days"]
    safety = [
        {"time_days": result.summary["time_days"], "factor_of_safety": result.factor_of_safety}
        for result in results
        if result.type == "safety"
    ]
    factors = [row["factor_of_safety"] for row in safety]

    values: Summary = {"duration_days": state.time / DAY - start_day, "safety": safety}
    result = build_stage_result(stage.name, stage.type, model, state, values)
    result.summary["factor_of_safety"] = min(filter(None, factors), default=None)
    result.summary["warnings"] = []  # the stages of the history have given them already
    result.tables["history"] = stacked([consolidation.tables["history"] for consolidation in consolidations])
    if stage.handover is not None:
        handover_day = start_day + stage.seconds(stage.handover) / DAY
        _add_settlement_since(_result_at(context, handover_day), result, model, state)
    return Outcome(result, state)
