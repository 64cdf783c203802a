"""Where failing ground is moving, and what its engineer might do about it."""

import numpy as np

from fem.analyses.structural_failure import MOVING, moving_structures, speeds
from fem.arrays import Floats
from fem.errors import quoted
from fem.model.assembly import slip_strain
from fem.model.part import FailureState
from fem.model.problem import Problem
from fem.model.roles import (
    AdviceSource,
    FailureSource,
)
from fem.model.water.field import coupled_elements, pore_pressures

_MARGIN = "A safety stage gives the margin."


def why_nothing_stands(problem: Problem, mechanism: Floats | None) -> str:
    """Return what to look for when a model has no equilibrium, however strong its ground is."""
    model, state = problem.model, problem.start
    if mechanism is not None and (names := moving_structures(model, state, mechanism)):
        return f"The ground stands, but {quoted(names)} has become a mechanism."
    if pore_pressures(model, state)[state.active].max() > 1:
        return "Look for soil that is free to move, or for water pressure that exceeds the weight of cohesionless soil."
    return "Look for soil that is free to move, or that is pulled apart and has no strength in tension."


def diagnosis(problem: Problem, mechanism: Floats | None, changed: tuple[str, ...]) -> str:
    """Return where a mechanism moves, and what may help. `changed` names the parts that the stage has brought in."""
    model, state = problem.model, problem.state()
    if mechanism is None or not mechanism.any():
        return "Some part is free to move. Check the supports, and that no soil is left unattached."
    mesh, elements = model.mesh, problem.solid.elements
    speed, of_structures = speeds(model, state, mechanism)
    fastest = max(speed.max(), of_structures)
    slip = (slip_strain(model, state, mechanism) * model.space.weights).sum(axis=1)[elements]
    water = float(np.average(pore_pressures(model, state)[elements].mean(axis=1), weights=slip + 1e-300))
    undrained = bool(problem.flow and coupled_elements(model, state)[elements[slip.argmax()]])
    failing = FailureState(state, mechanism / fastest, speed / fastest, water > 1, undrained)
    if names := moving_structures(model, state, mechanism):
        reasons = [part.failure_reason(failing) for part in model.having(FailureSource, names)]
        return " ".join(filter(None, [f"The ground stands, but {quoted(names)} has become a mechanism.", *reasons]))
    x, y = mesh.points[speed.argmax()]
    moving = mesh.points[speed > MOVING * speed.max()]
    soil = model.names[int(np.bincount(state.material[elements], slip).argmax())]
    (left, low), (right, high) = moving.min(axis=0).round(1) + 0.0, moving.max(axis=0).round(1) + 0.0
    where = (
        f"The ground is moving between x = {left:g} and {right:g}, y = {low:g} and {high:g}, "
        f'fastest at ({x:.1f}, {y:.1f}), and shears most in "{soil}".'
    )
    reasons = [part.failure_reason(failing) for part in model.placed(state, FailureSource)]
    advice = [part.advice(failing) for part in model.having(AdviceSource, changed)]
    said = list(dict.fromkeys(filter(None, reasons if any(reasons) else advice)))
    if not said and water > 1:
        return f"{where} The pore pressure there is about {water:.0f} kPa. Check the water levels. {_MARGIN}"
    return " ".join([where, *(said or [_MARGIN])])
