"""The forces in a lining."""

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Table
from fem.elements.beam import AT, FORCE_COLUMNS, TO_START, force_reading
from fem.elements.edges import line_points
from fem.model.part import Reading
from fem.parts.lining import LiningFrame


class Stations:
    """Where a lining's forces are reported: its integration points, where they are most accurate, and member ends."""

    def __init__(self, frame: LiningFrame, name: str = "") -> None:
        self.frame, self.name = frame, name or frame.tunnel.name
        points = line_points(frame.lines, np.array([0.0, *AT, 1.0]))
        follows = (frame.nodes[:, 0] == np.roll(frame.nodes[:, 1], 1)) & (frame.members == np.roll(frame.members, 1))
        for x in (frame.tunnel.centre[0] + column.x for column in frame.tunnel.columns):
            follows &= (np.abs(frame.lines[:, 0, 0] - x) > 1e-5) | (np.abs(points.tangents[:, 0, 0]) < 0.5)
        follows[frame.jointed] = False
        always = np.ones(len(follows), bool)
        kept = np.column_stack([~follows, always, always, ~np.roll(follows, -1)])
        self.element = np.nonzero(kept)[0]
        self.xy, self.normals = points.xy[kept], points.normals[kept]
        each = np.array([TO_START, [1, 0], [0, 1], TO_START[::-1]])
        self._from_points = sparse.kron(sparse.eye_array(len(follows)), each, format="csr")[np.flatnonzero(kept)]
        concrete = frame.lining.concrete
        self._utilisation = concrete and concrete.utilisation(frame.depth[self.element])

    def forces(self, stress: Floats) -> Floats:
        """Thrust (compression positive), shear, and moment (positive with the inner face in tension)."""
        return self._from_points @ stress.reshape(-1, 3) * [-1, 1, -1]

    def utilisation(self, forces: Floats) -> dict[str, Floats]:
        """Nothing, unless the lining has a strength."""
        if not self._utilisation:
            return {}
        thrust, _, moment = forces.T / self.frame.share[self.element]
        return {"utilisation": self._utilisation(thrust, moment)}

    def fibres(self, forces: Floats) -> Floats:
        """Stress in the inner and outer face, compression positive."""
        frame, at = self.frame, self.element
        bending = forces[:, 2] * frame.depth[at] / (2 * frame.inertia[at])
        return (forces[:, 0] / frame.area[at])[:, None] + bending[:, None] * [-1, 1]

    def table(self, forces: Floats) -> Table:
        frame, (inner, outer) = self.frame, self.fibres(forces).T
        return {
            "tunnel": np.full(len(forces), self.name),
            "member": frame.members[self.element],
            "x [m]": self.xy[:, 0],
            "y [m]": self.xy[:, 1],
            "angle [deg]": frame.angle(self.xy),
            "normal x": self.normals[:, 0],
            "normal y": self.normals[:, 1],
            **dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True)),
            "inner stress [kPa]": inner,
            "outer stress [kPa]": outer,
            **self.utilisation(forces),
        }

    def reading(self, forces: Floats) -> Reading:
        """Return the greatest forces, fibre stresses and utilisation, and the columns of forces."""
        fibres, utilisation = self.fibres(forces), self.utilisation(forces)
        values, columns = force_reading(forces, self.frame.lining.plastic_moment)
        values |= {"max_fibre_stress": float(np.abs(fibres).max()), "min_fibre_stress": float(fibres.min())}
        values |= {name: float(column.max()) for name, column in utilisation.items()}
        return Reading(values, columns | utilisation)
