"""The forces in a plate, at the ends and the integration points of its elements."""

import numpy as np

from fem.arrays import Floats, Ints, Table
from fem.elements.beam import AT, FORCE_COLUMNS
from fem.elements.edges import line_points
from fem.parts.strip import Strip

_SHARES = np.array([0.0, *AT, 1.0])
_LINEAR = np.column_stack([AT[1] - _SHARES, _SHARES - AT[0]]) / (AT[1] - AT[0])  # from the two points to all four


class PlateStations:
    """Deflection and shear are positive to the left of the plate's direction, and moment with that face in tension."""

    def __init__(self, name: str, strip: Strip, dofs: Ints, hinges: bool) -> None:
        self.name, self.strip, self.dofs, self.hinges = name, strip, dofs, hinges
        self.points = line_points(strip.lines, _SHARES)
        self.lengths = np.diff(strip.distance[:, :2])

    def forces(self, stress: Floats) -> Floats:
        """Return the thrust, the shear and the moment at each station."""
        at_points = stress.reshape(-1, 2, 3)
        thrust, shear, moment = (_LINEAR @ at_points).transpose(2, 0, 1)
        if not self.hinges:
            # The change of shear tells how the moment curves between the two points. A hinge limits the straight line
            # through them, so a plate that can form one reports that line.
            bulge = (_SHARES - AT[0]) * (_SHARES - AT[1]) / (2 * (AT[1] - AT[0]))
            moment = moment - self.lengths * np.diff(at_points[..., 1]) * bulge
        return -np.stack([thrust, -shear, moment], axis=2).reshape(-1, 3)

    def nodal(self, values: Floats) -> Floats:
        """Return values at the stations, from those at each element's own three nodes."""
        return np.einsum("eqi,ei->eq", self.points.values, values).ravel()

    def movement(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return ux, uy and the deflection at each station, in m."""
        ux, uy = self.nodal(x[self.dofs[..., 0]]), self.nodal(x[self.dofs[..., 1]])
        nx, ny = self.points.normals.reshape(-1, 2).T
        return ux, uy, -(ux * nx + uy * ny)

    def table(self, x: Floats, forces: Floats) -> Table:
        return {
            "plate": np.full(len(forces), self.name),
            "distance [m]": self.nodal(self.strip.distance),
            **dict(zip(("x [m]", "y [m]"), self.points.xy.reshape(-1, 2).T, strict=True)),
            **dict(zip(("ux [m]", "uy [m]", "deflection [m]"), self.movement(x), strict=True)),
            **dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True)),
        }
