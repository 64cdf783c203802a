"""Building a stage's result from the solved model: the fields, the probes, the parts' forces, and the warnings.

Every type of stage that has ground calls `build_stage_result`. A *model* is the case on its mesh. A *state*
holds the model's displacements, stresses and pore pressures at one moment. A *part* is one named item of the case,
such as a wall.
"""

import numpy as np

from fem.arrays import Floats
from fem.case.units import DAY
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.model.state import State
from fem.results.fields import Fields
from fem.results.gather import GaugeEnvelope, gather
from fem.results.lines import line_results, traverses
from fem.results.probes import Probes
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.results.summary import Summary, as_plain_dict, blank_summary

_SMALL_MOVEMENT = 0.1  # of the model's height: a greater displacement is too large for small-strain theory
_GREATEST_VOLUME_LOSS = 0.75  # soil that loses a greater share of its volume may have no pores left
_FLOW_STRAIN = 0.2  # a greater plastic shear strain shows that the soil flows, and is not only soft
_LOCAL_AREA = 0.002  # of the model's area: a movement that is confined to less is local
_TINY = 1e-300  # the least divisor, so that a mechanism without movement gives zeros


def _large_movement_warnings(fields: Fields) -> list[str]:
    """Return a warning, with the likely cause, if the ground moves too far for small-strain theory."""
    movement = np.linalg.norm(fields.values["displacement"], axis=1)
    greatest = movement.max()
    model_height = np.ptp(fields.points[:, 1])
    if greatest <= _SMALL_MOVEMENT * model_height:
        return []
    x, y = fields.points[movement.argmax()]
    finding = f"The ground moves {greatest:.3g} m near ({x:.1f}, {y:.1f}), which is too far for small-strain theory."
    plastic_strain = fields.values.get("plastic_strain", np.zeros(1))
    if plastic_strain.max() < _FLOW_STRAIN:
        return [f"{finding} Check the stiffness and its unit."]
    moving_cells = movement[fields.cells].max(axis=1) > greatest / 2
    if fields.mesh.areas[moving_cells].sum() < _LOCAL_AREA * fields.mesh.areas.sum():
        return [
            f"{finding} Only a few elements of yielding soil are squeezed out there, as at the edge of a footing. That "
            "movement depends on the mesh, so do not use max_displacement."
        ]
    return [f"{finding} The soil yields there. Check its strength and the load, and the stiffness and its unit."]


def build_stage_result(
    name: str,
    kind: str,
    model: Model,
    state: State,
    values: Summary | None = None,
    before: State | None = None,
    histories: list[GaugeEnvelope] | None = None,
) -> StageResult:
    """Return the result of a stage that has ended in `state`.

    Parameters
    ----------
    name, kind
        The stage's name, and its type, such as "static".
    model, state
        The case on its mesh, and its state at the end of the stage.
    values
        The entries of the summary that belong to this type of stage. They replace common entries with the same key.
    before
        In an earthquake stage, the static state from which the changes of the structures' forces are measured.
    histories
        In a dynamic stage, the extreme forces that each structure reached during the shaking.
    """
    recovery = Recovery(model, state)
    fields = recovery.fields()
    displacement = fields.values["displacement"]
    summary = blank_summary(kind) | {
        "probes": Probes(model, state).summary(recovery),
        "bolts": {},
        "tunnels": {},
        "max_settlement": float(max(0.0, -displacement[:, 1].min())),
        "max_heave": float(max(0.0, displacement[:, 1].max())),
        "max_displacement": float(np.linalg.norm(displacement, axis=1).max()),
        "max_p_excess": float(fields.values["p_excess"].max()),
        "time_days": state.time / DAY,
        "elements": len(fields.cells),
    }
    part_groups, tables = gather(model, state, before, histories)
    as_plain_dict(summary).update(part_groups)
    if traverses(model.case):
        summary["lines"], tables["lines"] = line_results(model, state, fields)
    summary |= values or {}
    if not model.case.large_settlement:
        summary["warnings"] += _large_movement_warnings(fields)
    elif state.compaction.max() > _GREATEST_VOLUME_LOSS:
        summary["warnings"].append(
            f"Some soil loses {state.compaction.max():.0%} of its volume, which may be more than its pores. Its "
            "compression line does not hold at so large a strain. Check the soil's compressibility and the load."
        )
    return StageResult(name, summary, tables, fields)


def mechanism_fields(model: Model, state: State, mechanism: Floats) -> dict[str, Floats]:
    """Return the nodal fields that show a failure mechanism, which is given as a movement of every unknown.

    "mechanism" is the movement (nodes, 3), scaled so that the fastest node of the ground or of a structure moves by 1.
    "shear_band" is the shear strain of that movement, divided by its peak at the integration points.
    """
    recovery = Recovery(model, state)
    movement = recovery.vectors(mechanism)
    shear_strain = slip_strain(model, state, mechanism)
    ground_peak = np.linalg.norm(movement, axis=1).max()
    structure_peaks = [np.hypot(*mechanism[nodes.dofs].T).max(initial=0) for nodes in model.structures(state)]
    return {
        "mechanism": movement / max(ground_peak, *structure_peaks, _TINY),
        "shear_band": recovery.smoothed(shear_strain / max(shear_strain.max(), _TINY)),
    }
