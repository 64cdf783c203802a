"""The results that every state of the ground has."""

import numpy as np

from fem.arrays import Floats
from fem.case.units import DAY
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.model.state import State
from fem.results.fields import Fields
from fem.results.gather import Extremes, gather
from fem.results.lines import line_results, traverses
from fem.results.probes import Probes
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.results.summary import Summary, blank_summary, by_key

# Beyond this share of the model's height, movement is no longer small.
_SMALL = 0.1
_CRUSHED = 0.75  # the loss of volume beyond which soil may have no pores left
_FLOWING = 0.2  # a plastic strain that shows the soil to flow
_LOCAL = 0.002  # of the model's area: a movement that is confined to less is local


def _large_movement_warnings(fields: Fields) -> list[str]:
    """Warn of movement that is too large for small-strain theory, and name its cause."""
    movement, small = np.linalg.norm(fields.values["displacement"], axis=1), _SMALL * np.ptp(fields.points[:, 1])
    greatest, (x, y) = movement.max(), fields.points[movement.argmax()]
    if greatest <= small:
        return []
    start = f"The ground moves {greatest:.3g} m near ({x:.1f}, {y:.1f}), which is too far for small-strain theory."
    moved = movement[fields.cells].max(axis=1) > greatest / 2
    if fields.values.get("plastic_strain", np.zeros(1)).max() < _FLOWING:
        return [f"{start} Check the stiffness and its unit."]
    if fields.mesh.areas[moved].sum() < _LOCAL * fields.mesh.areas.sum():
        return [
            f"{start} Only a few elements of yielding soil are squeezed out there, as at the edge of a footing. That "
            "movement depends on the mesh, so do not use max_displacement."
        ]
    return [f"{start} The soil yields there. Check its strength and the load, and the stiffness and its unit."]


def capture(
    name: str,
    kind: str,
    model: Model,
    state: State,
    values: Summary | None = None,
    before: State | None = None,
    histories: list[Extremes] | None = None,
) -> StageResult:
    """`before` is the state from which a seismic stage's increments count; `histories` hold its parts' extremes."""
    recovery = Recovery(model, state)
    fields = recovery.fields()
    movement = fields.values["displacement"]
    summary = blank_summary(kind) | {
        "probes": Probes(model, state).summary(recovery),
        "bolts": {},
        "tunnels": {},
        "max_settlement": float(max(0.0, -movement[:, 1].min())),
        "max_heave": float(max(0.0, movement[:, 1].max())),
        "max_displacement": float(np.linalg.norm(movement, axis=1).max()),
        "max_p_excess": float(fields.values["p_excess"].max()),
        "time_days": state.time / DAY,
        "elements": len(fields.cells),
    }
    groups, tables = gather(model, state, before, histories)
    by_key(summary).update(groups)
    if traverses(model.case):
        summary["lines"], tables["lines"] = line_results(model, state, fields)
    summary |= values or {}
    if not model.case.large_settlement:
        summary["warnings"] += _large_movement_warnings(fields)
    if model.case.large_settlement and state.compaction.max() > _CRUSHED:
        summary["warnings"].append(
            f"Some soil loses {state.compaction.max():.0%} of its volume, which may be more than its pores. Its "
            "compression line does not hold so far."
        )
    return StageResult(name, summary, tables, fields)


def mechanism_fields(model: Model, state: State, mechanism: Floats) -> dict[str, Floats]:
    """Its movement and its shear strain, each scaled to a peak of 1."""
    recovery = Recovery(model, state)
    movement, band = recovery.vectors(mechanism), slip_strain(model, state, mechanism)
    of_structures = [np.hypot(*mechanism[nodes.dofs].T).max(initial=0) for nodes in model.structures(state)]
    return {
        "mechanism": movement / max(np.linalg.norm(movement, axis=1).max(), *of_structures, 1e-300),
        "shear_band": recovery.smoothed(band / max(band.max(), 1e-300)),
    }
