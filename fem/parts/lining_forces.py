"""The thrust, shear, moment and stresses in a tunnel's lining, as they are reported.

Forces are per metre of tunnel. The thrust N is positive in compression. The moment M is positive with the inner face in
tension; in a column, with the left face in tension. The shear is V = dM/ds, where s runs anticlockwise round the
opening, and up a column.
"""

import numpy as np
from scipy import sparse

from fem.arrays import Bools, Floats, Table
from fem.elements.beam import FORCE_COLUMNS, GAUSS_POSITIONS, TO_START, force_reading
from fem.elements.edges import line_points
from fem.model.records import Reading
from fem.parts.lining import SAME_POINT, LiningFrame

_TO_REPORTED_SIGNS = [-1, 1, -1]  # the beam element's own thrust is positive in tension, and its moment is reversed
_SLAB_TANGENT = 0.5  # an element is part of a roof or a floor if the x component of its unit tangent is at least this


def _continues_previous(frame: LiningFrame, start_tangents: Floats) -> Bools:
    """Return whether each element carries on from the one before it, with no corner, column or joint between them."""
    shares_node = frame.nodes[:, 0] == np.roll(frame.nodes[:, 1], 1)
    continues = shares_node & (frame.members == np.roll(frame.members, 1))
    in_slab = np.abs(start_tangents[:, 0]) >= _SLAB_TANGENT
    for column in frame.tunnel.columns:
        starts_at_column = np.abs(frame.lines[:, 0, 0] - (frame.tunnel.centre[0] + column.x)) <= SAME_POINT
        continues &= ~(starts_at_column & in_slab)
    continues[frame.joint_elements] = False
    return continues


class LiningStations:
    """The points of a lining at which its forces are reported.

    They are the two integration points of each element, where the forces are most accurate. The ends of each structural
    member and the joints are added, with forces that are extrapolated linearly from those two points.

    Attributes
    ----------
    name
        The lining's name in the results. The default is the tunnel's.
    element
        The beam element on which each station lies.
    xy, normals
        Each station's coordinates in m, and its unit normal, which points out of the opening. Both have shape (n, 2).
    """

    def __init__(self, frame: LiningFrame, name: str = "") -> None:
        self.frame = frame
        self.name = name or frame.tunnel.name
        # Each element has four candidates: its start, its two integration points, and its end.
        candidates = line_points(frame.lines, np.array([0.0, *GAUSS_POSITIONS, 1.0]))
        continues = _continues_previous(frame, candidates.tangents[:, 0])
        always = np.ones(len(continues), bool)
        is_station = np.column_stack([~continues, always, always, ~np.roll(continues, -1)])
        self.element, _ = np.nonzero(is_station)
        self.xy = candidates.xy[is_station]
        self.normals = candidates.normals[is_station]
        within_element = np.array([TO_START, [1, 0], [0, 1], TO_START[::-1]])
        to_candidates = sparse.kron(sparse.eye_array(len(continues)), within_element, format="csr")
        self._from_integration_points = to_candidates[np.flatnonzero(is_station)]
        concrete = frame.lining.concrete
        self._utilisation_of = concrete.utilisation(frame.depth[self.element]) if concrete else None

    def forces(self, stress: Floats) -> Floats:
        """Return N and V in kN/m and M in kNm/m, with shape (stations, 3), from the beam elements' own `stress`."""
        return (self._from_integration_points @ stress.reshape(-1, 3)) * _TO_REPORTED_SIGNS

    def utilisation(self, forces: Floats) -> dict[str, Floats]:
        """Return the column "utilisation" by Eurocode 2 under these `forces`; no column if there is no `concrete`."""
        if self._utilisation_of is None:
            return {}
        thrust, _, moment = forces.T / self.frame.solid_fraction[self.element]  # per metre of solid concrete
        return {"utilisation": self._utilisation_of(thrust, moment)}

    def fibre_stresses(self, forces: Floats) -> Floats:
        """Return N / A -+ M d / (2 I) at the inner and the outer face (stations, 2), in kPa, compression positive."""
        frame, element = self.frame, self.element
        thrust, _, moment = forces.T
        axial = thrust / frame.area[element]
        bending = moment * frame.depth[element] / (2 * frame.inertia[element])
        return np.column_stack([axial - bending, axial + bending])

    def table(self, forces: Floats) -> Table:
        """Return the lining's rows of the table "linings", one for each station."""
        inner_stress, outer_stress = self.fibre_stresses(forces).T
        return {
            "tunnel": np.full(len(forces), self.name),
            "member": self.frame.members[self.element],
            "x [m]": self.xy[:, 0],
            "y [m]": self.xy[:, 1],
            "angle [deg]": self.frame.angle(self.xy),
            "normal x": self.normals[:, 0],
            "normal y": self.normals[:, 1],
            **dict(zip(FORCE_COLUMNS.values(), forces.T, strict=True)),
            "inner stress [kPa]": inner_stress,
            "outer stress [kPa]": outer_stress,
            **self.utilisation(forces),
        }

    def reading(self, forces: Floats) -> Reading:
        """Return the greatest forces, fibre stresses and utilisation for the summary, and the columns of forces."""
        values, columns = force_reading(forces, self.frame.lining.plastic_moment)
        stresses = self.fibre_stresses(forces)
        values["max_fibre_stress"] = float(np.abs(stresses).max())
        values["min_fibre_stress"] = float(stresses.min())
        utilisation = self.utilisation(forces)
        values |= {name: float(column.max()) for name, column in utilisation.items()}
        return Reading(values, columns | utilisation)
