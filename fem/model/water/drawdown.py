"""Whether a water table has been lowered faster than the soil could drain."""

import numpy as np

from fem.case import Material
from fem.case.units import DAY
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import sum_above
from fem.model.water.field import below_water

_USUAL_POROSITY = 0.3  # for soil that is given neither a porosity nor a void ratio
_LEAST_FALL = 0.5  # m: a thinner layer of soil that is still draining changes little
_LINES = 200  # the vertical lines on which its thickness is measured


def _porosity(soil: Material) -> float:
    return soil.porosity or (soil.e0 / (1 + soil.e0) if soil.e0 else _USUAL_POROSITY)


def drawdown_warnings(model: Model, state: State) -> list[str]:
    """Warn if the ground has consolidated toward a water table that cannot have fallen so far yet.

    Consolidation drains only the water that the soil's compression releases. To lower the water table by dh, the pores
    must empty too. That takes at least n dh / k_v under gravity, and about n L^2 / (k_h H) more for the water to flow
    sideways (Boussinesq's equation). Here n is the porosity, L the mean width of the soil that drains, and H the
    depth of the water that flows. The second time is left out where the water table falls evenly everywhere.
    """
    mesh = model.mesh
    draining = state.active & state.saturated & ~below_water(state.steady)
    if state.undrained or not draining.any():
        return []
    (left, base), (right, _) = mesh.points.min(axis=0), mesh.points.max(axis=0)
    feet = np.column_stack([np.linspace(left, right, 2 * _LINES + 1)[1::2], np.full(_LINES, base)])
    slowest: tuple[float, float, str] | None = None
    for index in np.unique(state.material[draining]):
        soil, cells = model.materials[index], draining & (state.material == index)
        thickness = sum_above(mesh, np.where(cells, 0, -1), np.ones(len(cells)), feet)
        (k_h, k_v), fall = soil.conductivity, thickness.max()
        if soil.free_draining or not k_v or fall < _LEAST_FALL:
            continue
        seconds = _porosity(soil) * fall / k_v
        if thickness.min() < 0.5 * fall:
            own_base = mesh.points[mesh.cells[state.active & (state.material == index)], 1].min()
            width, depth = mesh.areas[cells].sum() / fall, mesh.centroids[cells, 1].max() - own_base
            seconds += _porosity(soil) * width**2 / (k_h * depth)
        slowest = max(slowest or (0.0, 0.0, ""), (seconds, fall, model.names[index]))
    elapsed = state.time - state.lowered_at
    if slowest is None or slowest[0] <= elapsed:
        return []
    seconds, fall, name = slowest
    return [
        f'The water table in "{name}" is lowered by up to {fall:.1f} m in {_duration(elapsed)}, but the soil needs '
        f"about {_duration(seconds)} to drain that much. Its pore pressure is too low, so safety is overstated. Enter "
        "the water table that the soil will really have at that time, or lower it in an undrained stage."
    ]


def _duration(seconds: float) -> str:
    count, unit = (seconds / DAY, "day") if seconds < 1000 * DAY else (seconds / DAY / 365.25, "year")
    rounded = np.format_float_positional(count, precision=2, fractional=False, trim="-")
    return f"1 {unit}" if rounded == "1" else f"{rounded} {unit}s"
