"""The part for `[[loads]]`: a pressure on a boundary of the ground, or on a plate.

The pressure is in kPa, and is piecewise linear in x. A vertical pressure acts on each metre of plan. A normal one acts
at right angles to the surface, on each metre of its length. A side is one edge of one element.
"""

import numpy as np

from fem.arrays import Floats
from fem.case import Load
from fem.elements.edges import Boundary, line_points
from fem.errors import InputError
from fem.model.records import FailureState, Nodes
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import AdviceSource, Embedded, InputWarningSource, Loading, RigidPlastic
from fem.model.state import State
from fem.parts.surface import OnBoundary, acting_sides, overload_advice, vertical_pressure_forces

_PLATE_SAMPLES = 40  # midpoints in each beam element; so many, because a load may end anywhere within one
_ON_GROUND = 1e-3  # m: a plate that lies no more than this below the loaded ground still covers it
_CENTRED = 1e-6  # m: the tolerance within which a load counts as centred on a side of the model
_OVERHANG = 1e-4  # m: a load may run this far past its boundary without a warning


class LoadPart(OnBoundary[Load], Loading[Load], InputWarningSource[Load], AdviceSource[Load], RigidPlastic[Load]):
    """One distributed load. Its `boundary` names a boundary of the ground, or a plate."""

    def prepare(self) -> None:
        """Limit a vertical load to the faces that look upward."""
        self.only_upward_faces = self.keys.vertical

    @property
    def _plate_nodes(self) -> Nodes | None:
        """The nodes of the plate that carries the load; None if the load is on the ground."""
        part = self.model.parts.get(str(self.keys.boundary))
        return part.nodes if isinstance(part, Embedded) else None

    def attach(self, state: State) -> State:
        """Return the state with the loaded sides recorded. Raise `InputError` if the ground or the plate is absent."""
        if self._plate_nodes is None:
            return super().attach(state)
        if self.keys.boundary not in state.placed:
            raise InputError(f'"{self.keys.boundary}" is not in place. Activate it first.', f"{self.where}.boundary")
        return state

    def forces(self, state: State) -> Floats:
        """Return the load's force on every unknown, in kN/m. It is zero where its ground or plate has been removed."""
        plate_nodes = self._plate_nodes
        if plate_nodes is None:
            return self._forces_on_ground(state)
        if self.keys.boundary not in state.placed:
            return np.zeros(self.model.size)
        return self._forces_on_plate(plate_nodes)

    def _forces_on_plate(self, plate: Nodes) -> Floats:
        """Return the forces on a plate. A normal pressure acts on its left face, seen from its first point."""
        midpoints = (np.arange(_PLATE_SAMPLES) + 0.5) / _PLATE_SAMPLES
        points = line_points(plate.points[plate.lines], midpoints)
        if self.keys.direction == "normal":
            traction_per_kpa = points.normals
        else:
            traction_per_kpa = np.abs(points.normals[..., 1:]) * [0, -1]
        force_of_sample = self.keys.pressure_at(points.xy[..., 0]) * points.stretch / _PLATE_SAMPLES
        nodal_forces = np.einsum("eqi,eq,eqd->eid", points.values, force_of_sample, traction_per_kpa)
        return np.bincount(plate.dofs[plate.lines].ravel(), nodal_forces.ravel(), self.model.size)

    def _forces_on_ground(self, state: State) -> Floats:
        """Return the forces on the ground. Each linear stretch of the pressure is integrated separately."""
        space = self.model.space
        sides = acting_sides(state, self.name)
        positions, pressures = self.keys.profile
        if not positions:  # a uniform pressure on the whole boundary
            boundary = Boundary(space, sides)
            return self._boundary_forces(boundary, np.full_like(boundary.weights, pressures[0]))
        forces = np.zeros(self.model.size)
        # Two equal positions are a jump in the pressure, and not a stretch.
        stretches = [i for i in range(len(positions) - 1) if positions[i] < positions[i + 1]]
        for i in stretches or [0]:
            boundary = Boundary(space, sides, x=(positions[i], positions[i + 1]))
            pressure = np.interp(boundary.points.xy[..., 0], positions[i : i + 2], pressures[i : i + 2])
            forces += self._boundary_forces(boundary, pressure)
        return forces

    def _boundary_forces(self, boundary: Boundary, pressure: Floats) -> Floats:
        """Return the nodal forces of a `pressure` at the boundary's integration points, in the load's direction."""
        if self.keys.vertical:
            return vertical_pressure_forces(boundary, pressure, self.model.size)
        return boundary.pressure(pressure, self.model.size)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the pressure to the soil's sides, or to the plate that it stands on."""
        if self._plate_nodes is None:
            sides = acting_sides(state, self.name)
            body.press(sides, self.keys.pressure_at(body.side_points(sides)[..., 0]), self.keys.vertical)
        elif self.keys.boundary in state.placed:
            plate = str(self.keys.boundary)
            points, normals = body.beam_points(plate)
            direction = normals if self.keys.direction == "normal" else np.abs(normals[..., 1:]) * [0, -1]
            body.load_beams(plate, self.keys.pressure_at(points[..., 0])[..., None] * direction)

    def input_warnings(self, state: State) -> list[str]:
        """Return a warning if a load on the ground lies under a plate, or runs past the end of its boundary."""
        if self._plate_nodes is not None or self.name not in state.placed:
            return []
        mesh = self.model.mesh
        loaded_points = mesh.points[mesh.side_nodes(state.sides[self.name])]
        plate = self._plate_above(state, loaded_points[:, 2]) if self.keys.vertical else None
        if plate is not None:
            return [
                f'{self.where}: "{self.name}" acts on the ground under "{plate}". To load that, name it as the '
                "boundary."
            ]
        if self._runs_past(loaded_points[..., 0]):
            return [f'{self.where}: "{self.name}" runs past the boundary, and that part is not applied.']
        return []

    def _plate_above(self, state: State, points: Floats) -> str | None:
        """Return the name of a plate that lies on or above any of the `points` (n, 2), or None."""
        x, y = points.T
        for plate in self.model.placed(state, Embedded):
            lines = plate.nodes.points[plate.nodes.lines]
            start_x, start_y, end_x = lines[:, 0, :1], lines[:, 0, 1:], lines[:, 1, :1]
            spans_point = (start_x - x) * (end_x - x) < 0
            if (spans_point & (start_y > y - _ON_GROUND)).any():
                return plate.name
        return None

    def _runs_past(self, loaded_x: Floats) -> bool:
        """Return whether the load's range of x goes beyond `loaded_x`, the positions of the nodes that it acts on.

        A load that is centred on a side of the model does not count, because a half model is meant to carry half of it.
        """
        positions, _ = self.keys.profile
        if not positions:
            return False
        first, last = positions[0], positions[-1]
        model_x = self.model.mesh.points[:, 0]
        if any(abs(first + last - 2 * side) < _CENTRED for side in (model_x.min(), model_x.max())):
            return False
        return bool(first < loaded_x.min() - _OVERHANG or last > loaded_x.max() + _OVERHANG)

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the ground from failing under this load."""
        return overload_advice(self.name)


PART = LoadPart
