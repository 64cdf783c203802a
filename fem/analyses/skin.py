"""Shallow slips: telling one from a deep mechanism, and keeping it out of a search."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fem.arrays import Floats, Ints
from fem.model.assembly import slip_strain
from fem.model.model import Model
from fem.model.state import State
from fem.triangle import POINTS

# As shares of `Surface.scale`: a skin is shallower than the first, and a deep slip lies below the second.
SKIN, DEEP = 1 / 8, 1 / 5


class Slip(NamedTuple):
    depth: float  # above which nine tenths of the shearing lies
    materials: Ints  # in which it shears, the most first


class Surface:
    """The top of the ground in a state. If loads are `growing` to collapse, their width is the size of what fails."""

    def __init__(self, model: Model, state: State, growing: tuple[str, ...] = ()) -> None:
        self.model, self.state = model, state
        ends = model.mesh.points[model.mesh.side_nodes(model.boundary("top", state.active, ""))[:, :2]]
        loads = [name for name in growing or state.placed if model.case.parts[name].scalable and name in state.sides]
        widths = [np.ptp(model.mesh.points[model.mesh.side_nodes(state.sides[name]), 0]) for name in loads]
        relief = float(np.ptp(ends[..., 1])) if len(ends) else 0.0
        # The size of what may fail. On level sand the very edge of a load gives way first, in a slip of no size.
        self.scale = (
            relief
            if relief > model.mesh.tolerance and not (growing and widths)
            else float(min(max(widths, default=0.0), np.ptp(model.mesh.points[:, 1])))
        )
        self._line = shapely.line_merge(shapely.multilinestrings(ends)).simplify(1e-6) if len(ends) else None

    def depths(self, points: Floats) -> Floats:
        """Square to the nearest face."""
        return np.nan_to_num(shapely.distance(self._line, shapely.points(points)), nan=1e30)

    def slip(self, mechanism: Floats) -> Slip:
        space = self.model.space
        shearing = (slip_strain(self.model, self.state, mechanism) ** 2 * space.weights).ravel()
        points = np.flatnonzero(shearing > 1e-3 * shearing.max())
        if not len(points):
            return Slip(np.inf, points)
        depths = self.depths(space.xy.reshape(-1, 2)[points])
        order = np.argsort(depths)
        reach = order[np.searchsorted(np.cumsum(shearing[points][order]), 0.9 * shearing[points].sum())]
        shares = np.bincount(self.state.material[points // POINTS], shearing[points])
        return Slip(float(depths[reach]), np.argsort(-shares)[: (shares > 0.05 * shares.sum()).sum()])

    def round_slip(self, mechanism: Floats, reach: float) -> Ints:
        """Return the integration points that lie within `reach` of where a mechanism shears most."""
        xy, strain = self.model.space.xy.reshape(-1, 2), slip_strain(self.model, self.state, mechanism).ravel()
        distance = KDTree(xy[strain > 0.3 * strain.max()]).query(xy)[0]
        return np.flatnonzero(distance < reach)

    def held(self, factor_range: Floats, slip: Slip, depth: float, factor: float) -> Floats:
        """Return the limits on each point's strength reduction, with a skin's soil reduced by at most `factor`.

        That is just enough to hold the skin, so it adds little to a deep mechanism that crosses it.
        """
        points = np.flatnonzero(np.repeat(np.isin(self.state.material, slip.materials), POINTS))
        points = points[self.depths(self.model.space.xy.reshape(-1, 2)[points]) < depth]
        held = factor_range.copy()
        held[points] = np.minimum(held[points], factor)
        return held
