"""The warning that a water table has been lowered faster than the soil could drain.

Consolidation drains only the water that the soil's compression releases. For the water table to fall, the pores must
empty too, which the model leaves out. The time that this needs is estimated as

    t = n dh / k_v + n L^2 / (k_h H)

The first term is for drainage under gravity. The second is for the water to flow away sideways (Boussinesq's equation),
and is left out where the water table falls nearly evenly across the whole model. Here n is the porosity, dh the fall of
the water table, L the mean width of the soil that drains, and H the depth of the water that flows, all lengths in m.
k_h and k_v are the horizontal and vertical permeabilities, in m/s.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats
from fem.case import Material
from fem.case.units import DAY
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import sum_above
from fem.model.water.field import below_water

_USUAL_POROSITY = 0.3  # for soil that is given neither a porosity nor a void ratio
_LEAST_FALL = 0.5  # m: a thinner layer of soil that is still draining changes little
_EVEN_FALL = 0.5  # the fall counts as even if it is at least this fraction of its greatest value everywhere
_LINES = 200  # the number of vertical lines on which the fall is measured
_DAYS_BEFORE_YEARS = 1000  # a longer time is written in years
_DAYS_IN_YEAR = 365.25


class _Drainage(NamedTuple):
    """How long one soil needs to drain."""

    seconds: float
    fall: float  # the greatest fall of the water table within the soil, in m
    material: str


def drawdown_warnings(model: Model, state: State) -> list[str]:
    """Return a warning if the ground has consolidated toward a water table that cannot have fallen so far yet."""
    yet_to_drain = state.active & state.saturated & ~below_water(state.steady)
    if state.undrained or not yet_to_drain.any():
        return []
    drainages = [_drainage(model, state, index, yet_to_drain) for index in np.unique(state.material[yet_to_drain])]
    slowest = max((drainage for drainage in drainages if drainage is not None), default=None)
    elapsed = state.time - state.lowered_at
    if slowest is None or slowest.seconds <= elapsed:
        return []
    return [
        f'The water table in "{slowest.material}" is lowered by up to {slowest.fall:.1f} m in {_duration(elapsed)}, '
        f"but the soil needs about {_duration(slowest.seconds)} to drain that much. Its pore pressure is too low, so "
        "safety is overstated. Enter the water table that the soil will really have at that time, or lower it in an "
        "undrained stage."
    ]


def _drainage(model: Model, state: State, index: int, yet_to_drain: Bools) -> _Drainage | None:
    """Return the time that material number `index` needs to empty its pores in the elements `yet_to_drain`.

    Return None if the soil is free-draining or has no permeability, or if the fall is too small to matter.
    """
    mesh = model.mesh
    soil = model.materials[index]
    in_soil = state.material == index
    draining = yet_to_drain & in_soil
    falls = _thickness_on_verticals(model, draining)
    dh = falls.max()
    k_h, k_v = soil.conductivity
    if soil.free_draining or not k_v or dh < _LEAST_FALL:
        return None
    n = _porosity(soil)
    seconds = n * dh / k_v
    if falls.min() < _EVEN_FALL * dh:
        base_of_soil = mesh.points[mesh.cells[state.active & in_soil], 1].min()
        L = mesh.areas[draining].sum() / dh
        H = mesh.centroids[draining, 1].max() - base_of_soil
        seconds += n * L**2 / (k_h * H)
    return _Drainage(seconds, dh, model.names[index])


def _thickness_on_verticals(model: Model, elements: Bools) -> Floats:
    """Return the total thickness of the marked elements, in m, on vertical lines spread evenly across the model."""
    mesh = model.mesh
    left, base = mesh.points.min(axis=0)
    right = mesh.points[:, 0].max()
    middles_of_strips = np.linspace(left, right, 2 * _LINES + 1)[1::2]
    points_on_base = np.column_stack([middles_of_strips, np.full(_LINES, base)])
    return sum_above(mesh, np.where(elements, 0, -1), np.ones(len(elements)), points_on_base)


def _porosity(soil: Material) -> float:
    """Return the soil's porosity as given, or else from its void ratio, or else a usual value."""
    if soil.porosity:
        return soil.porosity
    return soil.e0 / (1 + soil.e0) if soil.e0 else _USUAL_POROSITY


def _duration(seconds: float) -> str:
    """Return a time as text with two significant figures, such as "1 day" or "4.5 years"."""
    count = seconds / DAY
    unit = "day"
    if count >= _DAYS_BEFORE_YEARS:
        count /= _DAYS_IN_YEAR
        unit = "year"
    rounded = np.format_float_positional(count, precision=2, fractional=False, trim="-")
    return f"1 {unit}" if rounded == "1" else f"{rounded} {unit}s"
