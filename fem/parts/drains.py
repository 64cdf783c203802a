"""The part for `[[drains]]`: vertical drains, which draw water from the whole volume of the soil between them.

The mesh does not follow the drains. Each unit volume of the treated soil loses water at the rate of Hansbo's (1981)
unit cell, without well resistance:

    q = 8 k_h (p + vacuum) / (gamma_w D^2 mu)

q is in 1/s, k_h is the horizontal permeability in m/s, p the excess pore pressure in kPa, D the diameter of the unit
cell in m, and mu Hansbo's factor for the spacing and the smear. `fem.model.flow` adds q to the equation of continuity.
"""

import numpy as np

from fem.arrays import NO_INDICES, Bools, Floats, Ints
from fem.case import Drains
from fem.meshing.boundaries import points_within
from fem.model.roles import Drain, InputWarningSource
from fem.model.state import State
from fem.model.water.field import coupled_elements

_ABOVE_ANY_GROUND = 1e7  # m: the drains reach from their tips up to this elevation
_TOP_NORMAL = 0.1  # an edge of the soil is part of its top where the y component of its unit normal exceeds this


class DrainsPart(Drain[Drains], InputWarningSource[Drains]):
    """One field of vertical drains, from the ground surface down to their tips."""

    precedes_lifts = True

    def prepare(self) -> None:
        """Take the suction in the drains from the case."""
        self.vacuum = self.keys.vacuum

    def _is_treated(self, points: Floats) -> Bools:
        """Return a mask of the `points` (..., 2) that lie within the drains' width and above their tips."""
        return points_within(self.model.mesh, points, self.keys.x, (self.keys.bottom, _ABOVE_ANY_GROUND))

    def input_warnings(self, state: State) -> list[str]:
        """Return a warning if the drains reach no soil."""
        if self._is_treated(self.model.space.xy).any():
            return []
        return [f'{self.where}: "{self.name}" reaches no soil. Its `bottom` is an elevation, and y points up.']

    def membrane(self, state: State) -> Ints:
        """Return the vertices on top of the treated, consolidating soil, if a membrane carries a vacuum to them."""
        if not (self.vacuum and self.keys.membrane):
            return NO_INDICES
        mesh = self.model.mesh
        rim = mesh.boundary_sides(coupled_elements(self.model, state))
        top = rim[(mesh.normals(rim)[:, 1] > _TOP_NORMAL) & ~self.model.in_hole[rim]]
        vertices = np.unique(mesh.side_nodes(top)[:, :2])
        return vertices[self._is_treated(mesh.points[vertices])]

    def leakage(self) -> Floats:
        """Return 8 / (D^2 mu) at each integration point (elements, 3), in 1/m2. It is 0 outside the treated soil."""
        return np.where(self._is_treated(self.model.space.xy), self.keys.leakage, 0.0)


PART = DrainsPart
