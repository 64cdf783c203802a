"""The lengthwise stage: a tunnel along its axis, under a travelling wave, a fault offset or an end force.

The tunnel is a beam and a bar on springs (see model/tube.py). The ground's movement is imposed on the springs' far
ends. "Along" and "across" are the directions along the tunnel's axis x and square to it. Forces are for the whole
cross-section, in kN and kNm. docs/theory/earthquakes.md gives the equations.
"""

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

_LOAD_STEPS = 10  # up to the full load, since springs yield and joints open on the way
_STEPS_PER_CYCLE = 72  # a step of 5 degrees misses the peak of a sine by at most 0.1 %
_CYCLES = 2  # only the last counts, so that yielding springs have settled into their loop
_ANY_CYCLES = 0.1  # an arbitrary instant, at which to see in which directions a wave moves the ground
_DECIMALS = 15  # rounding to these makes cos(90 degrees) exactly zero
_PLASTIC_MOVEMENT = 1  # the column of a spring's history that holds it

_TO_ENDS = np.array([TO_START, TO_START[::-1]])  # extrapolates from a beam's two integration points to its two ends


def _ground_movement(stage: Lengthwise, x: Floats, cycles: float) -> Floats:
    """Return the ground's displacement [along, across] in m at the nodes `x`, which is (elements, 3 nodes).

    A wave gives A sin(2 pi (x / L - cycles)), where L is its apparent wavelength along the tunnel. A fault moves the
    ground on each side by half of its offset.
    """
    if wave := stage.wave:
        angle = np.radians(wave.incidence) + (np.pi / 2 if wave.kind == "S" else 0)  # of the particles' motion
        displacement = wave.amplitude * np.sin(2 * np.pi * (x / stage.apparent_wavelength - cycles))
        return displacement[..., None] * np.round([np.cos(angle), np.sin(angle)], _DECIMALS)
    if fault := stage.fault:
        side = np.sign(x[:, 2:] - fault.x)  # that of each element's middle node, so that the step is sharp
        return np.broadcast_to(side / 2, x.shape)[..., None] * [fault.along, fault.across]
    return np.zeros((*x.shape, 2))


def _check_directions(stage: Lengthwise, tube: TubeModel, where: str) -> list[str]:
    """Refuse a load that acts in a direction without springs. A wave only earns a warning, which is returned."""
    ground_moves = _ground_movement(stage, tube.x, _ANY_CYCLES).any(axis=(0, 1))
    is_loaded = ground_moves | (np.array(stage.end_force or (0, 0)) != 0)
    warnings = []
    for name, loaded, supported in zip(("along", "across"), is_loaded, tube.directions, strict=True):
        if supported or not loaded:
            continue
        if not stage.wave:
            message = f"the load acts {name} the axis, but no reach has `{name}` springs. Add them."
            raise InputError(message, f"{where}.ground")
        warnings.append(f"No reach has `{name}` springs, so the wave's effect {name} the axis is left out.")
    return warnings


def _end_values(tube: TubeModel) -> Floats:
    """Return a row [along, across, axial force, shear, moment] for each of the two ends of each element."""
    system = tube.system
    displacements = system.x[tube.dofs[:, :2, :2]].reshape(-1, 2)
    forces = _TO_ENDS @ system.points[Member("tube")].stress.reshape(-1, 2, 3)
    return np.column_stack([displacements, forces.reshape(-1, 3)])


def _solve(context: Context, stage: Lengthwise, tube: TubeModel) -> Floats:
    """Apply the load, and return the `_end_values`. Under a wave they are the greatest sizes in its last cycle."""
    system = tube.system
    load = np.zeros(system.size)
    load[tube.dofs[-1, 1, :2]] = stage.end_force or 0
    # Each step has a fraction of the full load, and the number of the wave's cycles that have passed.
    steps = [(step / _LOAD_STEPS, 0.0) for step in range(1, _LOAD_STEPS + 1)]
    if stage.wave:
        steps += [(1.0, step / _STEPS_PER_CYCLE) for step in range(1, _CYCLES * _STEPS_PER_CYCLE + 1)]

    envelope = np.zeros(0)
    for number, (fraction, cycles) in enumerate(steps):
        done = number / len(steps)
        motion = np.zeros(system.size)
        motion[tube.ground] = fraction * _ground_movement(stage, tube.x, cycles) - system.x[tube.ground]
        if not equilibrate(system, fraction * load, motion):
            raise StageFailure(f"the springs find no equilibrium beyond {done:.0%} of the stage.", done)
        sizes = np.abs(_end_values(tube))
        in_last_cycle = cycles > _CYCLES - 1
        envelope = np.maximum(envelope, sizes) if in_last_cycle else sizes
        context.progress(done)
    return envelope if stage.wave else _end_values(tube)


def analyse(context: Context, stage: Lengthwise, state: State) -> Outcome:
    """Run a lengthwise stage. The ground's `state`, if there is one, passes through unchanged."""
    where = context.case.key_of(stage)
    tube = TubeModel(stage, context.case.limits.elements, where)
    warnings = _check_directions(stage, tube, where)
    along, across, axial, shear, moment = _solve(context, stage, tube).T
    table = {
        "x [m]": tube.x[:, :2].ravel(),
        "along [m]": along,
        "across [m]": across,
        "axial force [kN]": axial,
        "shear [kN]": shear,
        "moment [kNm]": moment,
    }
    columns = {"max_axial_force": axial, "max_shear": shear, "max_moment": moment, "max_deflection": across}
    maxima = {name: float(np.abs(column).max()) for name, column in columns.items()}
    summary = blank_summary(stage.type) | {"tube": maxima}

    system = tube.system
    if springs := system.operators.get(Member("across")):
        has_yielded = system.points[Member("across")].history[:, _PLASTIC_MOVEMENT] != 0
        summary["tube"]["yielded_length"] = float(springs.weights[has_yielded].sum())
    if Member("layer") in system.operators:
        warnings.append(
            "The shear layer resists the tunnel's own curvature and not its movement against the ground, "
            "as in the published two-parameter formula, so it can only lower the forces."
        )
    return Outcome(StageResult(stage.name, summary | {"warnings": warnings}, {"tube": table}), state)
