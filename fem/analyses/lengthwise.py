"""A tunnel along its axis, under a travelling wave, a fault offset or an end force."""

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.arrays import Floats
from fem.case import Lengthwise
from fem.elements.beam import TO_START
from fem.elements.operator import Member
from fem.errors import InputError
from fem.model.state import State
from fem.model.tube import TubeModel
from fem.results import StageResult
from fem.results.summary import blank_summary
from fem.solvers.equilibrium import equilibrate

_LOADING, _CYCLE = 10, 72  # steps to the full load, and to one passage of a wave


def _ground_movement(stage: Lengthwise, x: Floats, phase: float) -> Floats:
    """[along, across] at each element's nodes."""
    if wave := stage.wave:
        angle = np.radians(wave.incidence) + (np.pi / 2 if wave.kind == "S" else 0)
        shape = wave.amplitude * np.sin(2 * np.pi * (x / stage.apparent_wavelength - phase))
        return shape[..., None] * np.round([np.cos(angle), np.sin(angle)], 15)
    if fault := stage.fault:
        return (np.sign(x[:, 2:] - fault.x) / 2 + 0 * x)[..., None] * [fault.along, fault.across]
    return np.zeros((*x.shape, 2))


def analyse(context: Context, stage: Lengthwise, state: State) -> Outcome:
    where = context.case.key_of(stage)
    tube = TubeModel(stage, context.case.limits.elements, where)
    system, load, warnings = tube.system, np.zeros(tube.system.size), []
    load[tube.dofs[-1, 1, :2]] = stage.end_force or 0
    acting = _ground_movement(stage, tube.x, 0.1).any(axis=(0, 1)) | (load[tube.dofs[-1, 1, :2]] != 0)
    for name, acts, held in zip(("along", "across"), acting, tube.directions, strict=True):
        if acts and not held and not stage.wave:
            raise InputError(
                f"the load acts {name} the axis, but no reach has `{name}` springs. Add them.", f"{where}.ground"
            )
        if acts and not held:
            warnings.append(f"No reach has `{name}` springs, so the wave's effect {name} the axis is left out.")
    # A wave passes twice, and the second passage counts, so that yielding springs have settled into their cycle.
    path = [(step / _LOADING, 0.0) for step in range(1, _LOADING + 1)]
    path += [(1.0, step / _CYCLE) for step in range(1, 2 * _CYCLE + 1)] if stage.wave else []
    peak = None
    for step, (share, phase) in enumerate(path):
        motion = np.zeros(system.size)
        motion[tube.ground] = share * _ground_movement(stage, tube.x, phase) - system.x[tube.ground]
        if not equilibrate(system, share * load, motion):
            raise StageFailure(
                f"the springs find no equilibrium beyond {step / len(path):.0%} of the stage.", step / len(path)
            )
        forces = (
            np.array([TO_START, TO_START[::-1]]) @ system.points[Member("tube")].stress.reshape(-1, 2, 3)
        ).reshape(-1, 3)
        now = np.column_stack([system.x[tube.dofs[:, :2, :2]].reshape(-1, 2), forces])
        peak = now if peak is None or phase <= 1 else np.where(np.abs(now) > np.abs(peak), now, peak)
        context.progress(step / len(path))
    assert peak is not None
    along, across, axial, shear, moment = (np.abs(peak) if stage.wave else peak).T
    table = {
        "x [m]": tube.x[:, :2].ravel(),
        "along [m]": along,
        "across [m]": across,
        "axial force [kN]": axial,
        "shear [kN]": shear,
        "moment [kNm]": moment,
    }
    values = {"max_axial_force": axial, "max_shear": shear, "max_moment": moment, "max_deflection": across}
    summary = blank_summary(stage.type) | {"tube": {name: float(np.abs(v).max()) for name, v in values.items()}}
    if bed := system.operators.get(Member("across")):
        summary["tube"]["yielded_length"] = float(bed.weights[system.points[Member("across")].history[:, 1] != 0].sum())
    if Member("layer") in system.operators:
        warnings.append(
            "The shear layer resists the tunnel's own curvature and not its movement against the ground, "
            "as in the published two-parameter formula, so it can only lower the forces."
        )
    return Outcome(StageResult(stage.name, summary | {"warnings": warnings}, {"tube": table}), state)
