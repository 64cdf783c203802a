"""The thrust, shear, moment and deflection of a plate (a wall or a slab), as they are reported.

The distance s runs from the plate's first point to its last, and left is seen when facing that way. Forces are per
metre of wall. The thrust N is positive in compression. The moment M is positive with the left face in tension. The
shear is V = dM/ds. The deflection is positive toward the left.
"""

import numpy as np

from fem.arrays import Floats, Ints, Table
from fem.elements.beam import FORCE_COLUMNS, GAUSS_POSITIONS
from fem.elements.edges import line_points
from fem.parts.plate_mesh import PlateMesh

# The stations in each element, as fractions of its length: its start, its two integration points, and its end.
_STATIONS = np.array([0.0, *GAUSS_POSITIONS, 1.0])
# The weights that extrapolate linearly from the two integration points to the four stations.
_TO_STATIONS = np.column_stack([GAUSS_POSITIONS[1] - _STATIONS, _STATIONS - GAUSS_POSITIONS[0]]) / (
    GAUSS_POSITIONS[1] - GAUSS_POSITIONS[0]
)
# The parabola that is zero at both integration points, and whose slope changes by 1 between them.
_PARABOLA = (
    (_STATIONS - GAUSS_POSITIONS[0])
    * (_STATIONS - GAUSS_POSITIONS[1])
    / (2 * (GAUSS_POSITIONS[1] - GAUSS_POSITIONS[0]))
)


class PlateStations:
    """The points of a plate at which results are reported: four in each beam element, in order along the plate.

    `dofs` holds the indices of the unknowns (ux, uy, rotation) at each element's nodes, with shape (elements, 3, 3).
    `can_hinge` says whether the plate has a plastic moment.
    """

    def __init__(self, name: str, plate_mesh: PlateMesh, dofs: Ints, can_hinge: bool) -> None:
        self.name = name
        self.plate_mesh = plate_mesh
        self.dofs = dofs
        self.can_hinge = can_hinge
        self.points = line_points(plate_mesh.lines, _STATIONS)

    def forces(self, stress: Floats) -> Floats:
        """Return N and V in kN/m and M in kNm/m, with shape (stations, 3), from the beam elements' own `stress`."""
        at_integration_points = stress.reshape(-1, 2, 3)
        tension, shear, beam_moment = (_TO_STATIONS @ at_integration_points).transpose(2, 0, 1)
        moment = -beam_moment  # the element's own moment is positive with the right face in tension
        if not self.can_hinge:
            # The change of shear between the two points tells how the moment curves. A hinge limits the straight line
            # through those points, so a plate that can form one reports that line.
            change_of_shear = np.diff(at_integration_points[..., 1])
            moment = moment + self.plate_mesh.lengths[:, None] * change_of_shear * _PARABOLA
        return np.stack([-tension, shear, moment], axis=2).reshape(-1, 3)

    def interpolate(self, values: Floats) -> Floats:
        """Return a value at each station, from the `values` at each element's own nodes, with shape (elements, 3)."""
        return np.einsum("eqi,ei->eq", self.points.values, values).ravel()

    def movement(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """Return ux, uy and the deflection at each station, in m, from the values `x` of all the unknowns."""
        ux = self.interpolate(x[self.dofs[..., 0]])
        uy = self.interpolate(x[self.dofs[..., 1]])
        nx, ny = self.points.normals.reshape(-1, 2).T  # these point to the right
        return ux, uy, -(ux * nx + uy * ny)

    def table(self, x: Floats, forces: Floats) -> Table:
        """Return the plate's rows of the table "plates": the position, movement and `forces` of each station."""
        station_x, station_y = self.points.xy.reshape(-1, 2).T
        ux, uy, deflection = self.movement(x)
        return {
            "plate": np.full(len(forces), self.name),
            "distance [m]": self.interpolate(self.plate_mesh.distance),
            "x [m]": station_x,
            "y [m]": station_y,
            "ux [m]": ux,
            "uy [m]": uy,
            "deflection [m]": deflection,
            **dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True)),
        }
