"""Writes the diagnosis of a stage that fails: where the ground is moving, and what the engineer might do about it.

A mechanism is the velocity of every unknown as the model fails, to an arbitrary scale.
"""

import numpy as np

from fem.analyses.structural_failure import MOVING, moving_structures, speeds
from fem.arrays import Floats
from fem.errors import quoted
from fem.model.assembly import slip_strain
from fem.model.problem import Problem
from fem.model.records import FailureState
from fem.model.roles import AdviceSource, FailureSource
from fem.model.water.field import coupled_elements, pore_pressures
from fem.solvers.system import TINY

_MIN_PORE_PRESSURE = 1.0  # kPa: less is too little to be blamed for a failure
_GENERAL_ADVICE = "A safety stage gives the margin."


def _structural_mechanism(names: list[str]) -> str:
    """Return the sentence that blames the named structures."""
    return f"The ground stands, but {quoted(names)} has become a mechanism."


def _extent(points: Floats, speed: Floats) -> str:
    """Return a clause that says which of the nodes at `points` move, and which moves fastest."""
    x, y = points[speed.argmax()]
    moving = points[speed > MOVING * speed.max()]
    left, low = moving.min(axis=0).round(1) + 0.0  # adding zero turns -0.0 into 0.0
    right, high = moving.max(axis=0).round(1) + 0.0
    return (
        f"The ground is moving between x = {left:g} and {right:g}, y = {low:g} and {high:g}, "
        f"fastest at ({x:.1f}, {y:.1f})"
    )


def why_nothing_stands(problem: Problem, mechanism: Floats | None) -> str:
    """Return what to look for when a model has no equilibrium, however strong its ground is."""
    model, state = problem.model, problem.start
    structures = [] if mechanism is None else moving_structures(model, state, mechanism)
    if structures:
        return _structural_mechanism(structures)
    if pore_pressures(model, state)[state.active].max() > _MIN_PORE_PRESSURE:
        return "Look for soil that is free to move, or for water pressure that exceeds the weight of cohesionless soil."
    return "Look for soil that is free to move, or that is pulled apart and has no strength in tension."


def diagnosis(problem: Problem, mechanism: Floats | None, changed: tuple[str, ...]) -> str:
    """Return sentences that say where a mechanism moves, and what may help.

    A part that has itself failed, such as an anchor that pulls out, gives the reason. If none has, the parts that the
    stage has added, which `changed` names, give advice.
    """
    if mechanism is None or not mechanism.any():
        return "Some part is free to move. Check the supports, and that no soil is left unattached."
    model = problem.model
    state = problem.state()
    elements = problem.solid.elements
    ground_speed, structure_speed = speeds(model, state, mechanism)
    fastest = max(ground_speed.max(), structure_speed)
    slip = (slip_strain(model, state, mechanism) * model.space.weights).sum(axis=1)[elements]  # of each element
    element_pressures = pore_pressures(model, state)[elements].mean(axis=1)
    pore_pressure = float(np.average(element_pressures, weights=slip + TINY))  # where the ground shears
    is_wet = pore_pressure > _MIN_PORE_PRESSURE
    is_undrained = bool(problem.flow and coupled_elements(model, state)[elements[slip.argmax()]])
    failing = FailureState(state, mechanism / fastest, ground_speed / fastest, is_wet, is_undrained)

    structures = moving_structures(model, state, mechanism)
    if structures:
        reasons = [part.failure_reason(failing) for part in model.parts_with_role(FailureSource, structures)]
        return " ".join([_structural_mechanism(structures), *filter(None, reasons)])

    soil = model.names[int(np.bincount(state.material[elements], slip).argmax())]
    where = f'{_extent(model.mesh.points, ground_speed)}, and shears most in "{soil}".'
    remarks = [part.failure_reason(failing) for part in model.placed(state, FailureSource)]
    if not any(remarks):
        remarks = [part.advice(failing) for part in model.parts_with_role(AdviceSource, changed)]
    if any(remarks):
        distinct = dict.fromkeys(filter(None, remarks))
        return " ".join([where, *distinct])
    if is_wet:
        water = f"The pore pressure there is about {pore_pressure:.0f} kPa. Check the water levels."
        return f"{where} {water} {_GENERAL_ADVICE}"
    return f"{where} {_GENERAL_ADVICE}"
