"""Tells a skin from a deep mechanism, and keeps a skin out of a search.

A skin is a very shallow slip, as on a slope of sand or at the edge of a load on sand. It often has the least factor,
but is seldom the failure that matters. A mechanism is the velocity of every unknown at failure, to an arbitrary scale.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem.arrays import Floats, Ints
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.model.state import State
from fem.solvers.continuation import Limit
from fem.triangle import POINTS

# Fractions of `GroundSurface.scale`. There is a gap between them, so that a deep search does not find the skin again.
SKIN_DEPTH = 1 / 8  # a slip that is shallower is a skin
DEEP_DEPTH = 1 / 5  # a deep mechanism is sought below this

# The shearing at a point is its volume times the square of its shear strain rate, which picks out the slip band.
_MIN_SHEARING = 1e-3  # of the greatest: points with less are only noise
_SHEARING_ABOVE = 0.9  # a slip's depth has this fraction of the shearing above it, so stray points do not count
_MIN_MATERIAL_SHEARING = 0.05  # of the total: a material with less is only touched by the slip
_CORE_STRAIN = 0.3  # of the greatest shear strain rate: points with more are the core of a slip
_STRAIGHT = 1e-6  # m: vertices this close to a straight line are dropped from the surface, for speed
_NO_SURFACE = 1e30  # m: the depth of every point in a model that has no top


class Slip(NamedTuple):
    """Where a mechanism shears."""

    depth: float  # m below the surface, above which nine tenths of the shearing lies
    materials: Ints  # the numbers of the materials in which it shears, the one with the most shearing first


def _widest_load(model: Model, state: State, names: tuple[str, ...]) -> float | None:
    """Return the width in m of the widest surface load among the named parts, or None if there is no such load."""
    loads = [name for name in names if model.case.parts[name].scalable and name in state.sides]
    widths = [np.ptp(model.mesh.points[model.mesh.side_nodes(state.sides[name]), 0]) for name in loads]
    return max(widths, default=None)


class GroundSurface:
    """The top of the ground in a state, from which the depth of a slip is measured.

    `scale` is the size in m of what may fail. It is the height of the surface's relief, or on level ground the width of
    the widest load. In a collapse stage, `growing_loads` names the loads that are factored, and their width is used.
    """

    def __init__(self, model: Model, state: State, growing_loads: tuple[str, ...] = ()) -> None:
        self.model = model
        self.state = state
        mesh = model.mesh
        ends = mesh.points[mesh.side_nodes(model.boundary("top", state.active, ""))[:, :2]]  # (sides, 2 ends, [x, y])
        self._line = shapely.line_merge(shapely.multilinestrings(ends)).simplify(_STRAIGHT) if len(ends) else None

        relief = float(np.ptp(ends[..., 1])) if len(ends) else 0.0
        width = _widest_load(model, state, growing_loads or state.placed)
        is_level = relief <= mesh.tolerance
        if is_level or (growing_loads and width is not None):
            model_height = np.ptp(mesh.points[:, 1])
            self.scale = float(min(width or 0.0, model_height))
        else:
            self.scale = relief

    def _depths(self, points: Ints) -> Floats:
        """Return the distance in m from each of the numbered integration points to the nearest part of the surface."""
        xy = self.model.space.xy.reshape(-1, 2)[points]
        return np.nan_to_num(shapely.distance(self._line, shapely.points(xy)), nan=_NO_SURFACE)

    def slip(self, mechanism: Floats) -> Slip:
        """Return how deep a mechanism shears, and in which materials. If no soil shears, the depth is infinite."""
        shearing = (slip_strain(self.model, self.state, mechanism) ** 2 * self.model.space.weights).ravel()
        points = np.flatnonzero(shearing > _MIN_SHEARING * shearing.max())
        if not len(points):
            return Slip(np.inf, points)
        shearing = shearing[points]
        depths = self._depths(points)
        downward = np.argsort(depths)
        deepest = downward[np.searchsorted(np.cumsum(shearing[downward]), _SHEARING_ABOVE * shearing.sum())]
        by_material = np.bincount(self.state.material[points // POINTS], shearing)
        material_count = (by_material > _MIN_MATERIAL_SHEARING * by_material.sum()).sum()
        return Slip(float(depths[deepest]), np.argsort(-by_material)[:material_count])

    def points_near_slip(self, mechanism: Floats, distance: float) -> Ints:
        """Return the integration points that lie within `distance`, in m, of where a mechanism shears most."""
        xy = self.model.space.xy.reshape(-1, 2)
        strain = slip_strain(self.model, self.state, mechanism).ravel()
        core = xy[strain > _CORE_STRAIN * strain.max()]
        distances, _ = KDTree(core).query(xy)
        return np.flatnonzero(distances < distance)

    def with_skin_held(self, factor_range: Floats, skin: Slip, depth: float, factor: float) -> Floats:
        """Return `factor_range` with the strength of the skin's soils, down to `depth`, divided by at most `factor`.

        `factor_range` (points, 2) has the least and the greatest divisor of each integration point's strength. A
        `factor` that only just holds the skin adds little resistance to a deep mechanism that crosses it.
        """
        points = np.flatnonzero(np.repeat(np.isin(self.state.material, skin.materials), POINTS))
        points = points[self._depths(points) < depth]
        held = factor_range.copy()
        held[points] = np.minimum(held[points], factor)
        return held


def deep_search_report(deep: Limit | str, depth: float, factor_name: str, factor_format: str) -> str:
    """Return the end of the warning about a skin, which reports the search for a mechanism below `depth`, in m.

    `deep` is that mechanism's limit, or the reason why the search failed.
    """
    if isinstance(deep, str):
        report = f"The search for a deeper mechanism failed: {deep}"
    elif deep.factor is None:
        report = f"Nothing fails below {depth:.2g} m."
    else:
        report = f"The {factor_name} of a mechanism deeper than {depth:.2g} m is {deep.factor:{factor_format}}."
    return f"{report} To leave shallow slips out, set least_depth."
