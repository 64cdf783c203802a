"""A pressure on a boundary."""

import numpy as np

from fem.arrays import Floats
from fem.case import Load
from fem.elements.edges import Boundary, line_points
from fem.errors import InputError
from fem.model.part import FailureState, Nodes
from fem.model.roles import AdviceSource, Embedded, InputWarningSource, Loading
from fem.model.state import State
from fem.parts.surface import OnSurface, acting_sides, downward, overload_advice


class Pressure(OnSurface[Load], Loading[Load], InputWarningSource[Load], AdviceSource[Load]):
    def prepare(self) -> None:
        self.facing_up = self.keys.vertical

    @property
    def _slab(self) -> Nodes | None:
        """The structure that it stands on, if it is not on the ground."""
        part = self.model.parts.get(str(self.keys.boundary))
        return part.nodes if isinstance(part, Embedded) else None

    def attach(self, state: State) -> State:
        if not self._slab:
            return super().attach(state)
        if self.keys.boundary not in state.placed:
            raise InputError(f'"{self.keys.boundary}" is not in place. Activate it first.', f"{self.where}.boundary")
        return state

    def _on_slab(self, slab: Nodes) -> Floats:
        """Downward; or square to it, against the face on the left of its direction."""
        at = (np.arange(40) + 0.5) / 40
        points = line_points(slab.points[slab.lines], at)
        way = points.normals if self.keys.direction == "normal" else np.abs(points.normals[..., 1:]) * [0, -1]
        shares = np.einsum(
            "eqi,eq,eqd->eid", points.values, self.keys.pressure_at(points.xy[..., 0]) * points.stretch / len(at), way
        )
        return np.bincount(slab.dofs[slab.lines].ravel(), shares.ravel(), self.model.size)

    def forces(self, state: State) -> Floats:
        if slab := self._slab:
            return self._on_slab(slab) * (self.keys.boundary in state.placed)
        (xs, pressures), size = self.keys.profile, self.model.size
        forces = np.zeros(size)
        for i in [i for i in range(len(xs) - 1) if xs[i] < xs[i + 1]] or [0]:
            edge = Boundary(self.model.space, acting_sides(state, self.name), x=(xs[i], xs[i + 1]) if xs else None)
            x = edge.points.xy[..., 0]
            pressure = np.interp(x, xs[i : i + 2], pressures[i : i + 2]) if xs else np.full_like(x, pressures[0])
            forces += downward(edge, pressure, size) if self.keys.vertical else edge.pressure(pressure, size)
        return forces

    def input_warnings(self, state: State) -> list[str]:
        if self._slab or self.name not in state.placed:
            return []
        loaded = self.model.mesh.points[self.model.mesh.side_nodes(state.sides[self.name])[:, 2]]
        for part in self.model.placed(state, Embedded) if self.keys.vertical else ():
            a, b, _ = part.nodes.points[part.nodes.lines].transpose(1, 2, 0)[..., None]
            if (((a[0] - loaded[:, 0]) * (b[0] - loaded[:, 0]) < 0) & (a[1] > loaded[:, 1] - 1e-3)).any():
                return [
                    f'{self.where}: "{self.name}" acts on the ground under "{part.name}". To load that, name it as '
                    "the boundary."
                ]
        mesh, xs = self.model.mesh, self.keys.profile[0]
        x = mesh.points[mesh.side_nodes(state.sides[self.name]), 0]
        if not xs or min(abs(xs[0] + xs[-1] - 2 * side) for side in np.sort(mesh.points[:, 0])[[0, -1]]) < 1e-6:
            return []  # a half model carries half of it
        if xs[0] < x.min() - 1e-4 or xs[-1] > x.max() + 1e-4:
            return [f'{self.where}: "{self.name}" runs past the boundary, and that part is not applied.']
        return []

    def advice(self, failing: FailureState) -> str:
        return overload_advice(self.name)


PART = Pressure
