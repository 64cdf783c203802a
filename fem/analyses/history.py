"""The end of a construction history: what its stages found, gathered in one place."""

import numpy as np

from fem.analyses.context import Context, Outcome
from fem.arrays import stacked
from fem.case.stages.history import History
from fem.case.units import DAY
from fem.model.model import Model
from fem.model.state import State
from fem.results import StageResult
from fem.results.capture import capture


def analyse(context: Context, stage: History, state: State) -> Outcome:
    case, model = context.case, context.model
    done = [context.earlier[part.name] for part in case.sequence if case.written(part) is stage and part is not stage]
    waits = [result for result in done if result.type == "consolidation"]
    start = waits[0].summary["time_days"] - waits[0].summary["duration_days"]
    factors = [
        {"time_days": result.summary["time_days"], "factor_of_safety": result.factor_of_safety}
        for result in done
        if result.type == "safety"
    ]
    result = capture(
        stage.name, stage.type, model, state, {"duration_days": state.time / DAY - start, "safety": factors}
    )
    result.summary["factor_of_safety"] = min(filter(None, (row["factor_of_safety"] for row in factors)), default=None)
    result.summary["warnings"] = []  # its stages have given them
    result.tables["history"] = stacked([wait.tables["history"] for wait in waits])
    if stage.handover is not None:
        day = start + stage.seconds(stage.handover) / DAY
        before = [r for r in context.earlier.values() if r.fields and r.type in ("static", "consolidation")]
        _since([r for r in before if r.summary["time_days"] <= day + 1e-6][-1:], result, model, state)
    return Outcome(result, state)


def _since(handover: list[StageResult], result: StageResult, model: Model, state: State) -> None:
    """No stage ends at a handover that is at the very start."""
    nodes = np.unique(model.mesh.side_nodes(model.boundary("top", state.active, "")))
    then = sum(np.nan_to_num(stage.sample(model.mesh.points[nodes])["displacement"][:, 1]) for stage in handover)
    result.summary["settlement_after_handover"] = float((then - state.x[2 * nodes + 1]).max())
    for name, values in result.probes.items():
        was = (handover[0].probes[name]["uy"] if handover else None) or 0.0
        values["settlement_after_handover"] = None if values["uy"] is None else was - values["uy"]
