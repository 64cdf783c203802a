"""The results that every state of the ground has."""

from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats, Table, stacked
from fem.case.units import DAY
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.model.part import Envelope
from fem.model.state import State
from fem.results.lines import line_results, traverses
from fem.results.probes import Probes
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.results.summary import LIMITS, Summary, blank_summary, by_key

# Beyond this share of the model's height, movement is no longer small.
_SMALL = 0.1
_CRUSHED = 0.75


def capture(
    name: str,
    kind: str,
    model: Model,
    state: State,
    values: Summary | None = None,
    before: State | None = None,
    envelopes: Mapping[str, Envelope] | None = None,
) -> StageResult:
    """`before` is the state from which a seismic stage's increments count; `envelopes` hold its parts' extremes."""
    recovery = Recovery(model, state)
    fields = recovery.fields()
    movement = fields.values["displacement"]
    summary = blank_summary(kind) | {
        "probes": Probes(model, state).summary(recovery),
        "bolts": {},
        "tunnels": {},
        "max_settlement": float(max(0.0, -movement[:, 1].min())),
        "max_displacement": float(np.linalg.norm(movement, axis=1).max()),
        "max_p_excess": float(fields.values["p_excess"].max()),
        "time_days": state.time / DAY,
        "elements": len(fields.cells),
    }
    tables: dict[str, list[Table]] = {}
    if traverses(model.case):
        summary["lines"], along = line_results(model, state, fields)
        tables["lines"] = [along]
    for part in model.all_parts:
        found = part.findings(state, before)
        if envelopes and part.name in envelopes and part is model.parts[part.name]:
            found = envelopes[part.name].findings(found)
        for group, entry in found.summary.items():
            by_key(summary).setdefault(group, {})[found.name or part.keys.name] = entry
        for title, table in found.tables.items():
            tables.setdefault(title, []).append(table)
    summary |= values or {}
    for lining, forces in summary["linings"].items() if kind not in LIMITS else ():
        if forces.get("utilisation", 0) > 1:
            summary["warnings"].append(
                f'The lining of "{lining}" is overstressed: its utilisation is {forces["utilisation"]:.3g}.'
            )
    if not model.case.large_settlement and summary["max_displacement"] > _SMALL * np.ptp(fields.points[:, 1]):
        summary["warnings"].append(
            f"The ground moves {summary['max_displacement']:.3g} m, which is too far for "
            "small-strain theory. Check the stiffness and its unit."
        )
    if model.case.large_settlement and state.compaction.max() > _CRUSHED:
        summary["warnings"].append(
            f"Some soil loses {state.compaction.max():.0%} of its volume, which may be more than its pores. Its "
            "compression line does not hold so far."
        )
    return StageResult(name, summary, {title: stacked(rows) for title, rows in tables.items()}, fields)


def mechanism_fields(model: Model, state: State, mechanism: Floats) -> dict[str, Floats]:
    """Its movement and its shear strain, each scaled to a peak of 1."""
    recovery = Recovery(model, state)
    movement, band = recovery.vectors(mechanism), slip_strain(model, state, mechanism)
    return {
        "mechanism": movement / max(np.linalg.norm(movement, axis=1).max(), 1e-300),
        "shear_band": recovery.smoothed(band / max(band.max(), 1e-300)),
    }
