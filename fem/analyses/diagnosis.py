"""Where failing ground is moving, and what its engineer might do about it."""

import numpy as np

from fem.arrays import Floats
from fem.model.assembly import slip_strain
from fem.model.part import Failing
from fem.model.problem import Problem
from fem.model.water.field import coupled_elements, pore_pressures

_MARGIN = "A safety stage gives the margin."


def diagnosis(problem: Problem, mechanism: Floats | None, changed: tuple[str, ...]) -> str:
    """`changed` names the parts that the stage has brought in."""
    model, state = problem.model, problem.state()
    if mechanism is None or not mechanism.any():
        return "Some part is free to move. Check the supports, and that no soil is left unattached."
    mesh, elements = model.mesh, problem.solid.elements
    speed = np.hypot(*mechanism[: 2 * len(mesh.points)].reshape(-1, 2).T)
    x, y = mesh.points[speed.argmax()]
    moving = mesh.points[speed > 0.2 * speed.max()]
    slip = (slip_strain(model, state, mechanism) * model.space.weights).sum(axis=1)[elements]
    soil = model.names[int(np.bincount(state.material[elements], slip).argmax())]
    (left, low), (right, high) = moving.min(axis=0).round(1) + 0.0, moving.max(axis=0).round(1) + 0.0
    where = (
        f"The ground is moving between x = {left:g} and {right:g}, y = {low:g} and {high:g}, "
        f'fastest at ({x:.1f}, {y:.1f}), and shears most in "{soil}".'
    )
    water = float(np.average(pore_pressures(model, state)[elements].mean(axis=1), weights=slip + 1e-300))
    undrained = bool(problem.flow and coupled_elements(model, state)[elements[slip.argmax()]])
    failing = Failing(state, speed / speed.max(), water > 1, undrained)
    advice = dict.fromkeys(filter(None, (model.parts[name].advice(failing) for name in changed)))
    advice = dict.fromkeys(filter(None, (part.trouble(failing) for part in model.placed(state)))) or advice
    if not advice and water > 1:
        return f"{where} The pore pressure there is about {water:.0f} kPa. Check the water levels. {_MARGIN}"
    return " ".join([where, *advice] if advice else [where, _MARGIN])
