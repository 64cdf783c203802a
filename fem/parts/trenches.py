"""A slurry trench: its faces carry the slurry, a filter cake seals them, and a guide wall may hold their top."""

from dataclasses import replace

import numpy as np

from fem.arrays import NONE, Floats, Ints
from fem.case import Trench
from fem.elements.edges import Boundary
from fem.model.part import FailureState
from fem.model.roles import (
    AdviceSource,
    Attached,
    Cover,
    Excavation,
    Loading,
    Restraint,
)
from fem.model.state import State
from fem.parts.surface import acting_nodes
from fem.triangle import SIDES


class SlurryTrench(
    Excavation[Trench], Cover[Trench], Attached[Trench], Restraint[Trench], Loading[Trench], AdviceSource[Trench]
):
    precedes_lifts = seals = True

    def prepare(self) -> None:
        mesh, self.dug = self.model.mesh, self.model.elements(self.name)
        self.level = float(mesh.points[mesh.cells[self.dug], 1].min()) + self.keys.depth

    def covered(self, state: State) -> Ints:
        mesh = self.model.mesh
        sides = mesh.rim(state.active)
        return sides[(mesh.across[sides] >= 0) & mesh.mask(self.dug)[mesh.across[sides] // SIDES]]

    def attach(self, state: State) -> State:
        mesh, faces = self.model.mesh, self.covered(state)
        depth = self.level - mesh.points[mesh.side_nodes(faces)[:, 2], 1]
        return replace(state, sides=state.sides | {self.name: faces[depth < self.keys.guide_wall]})

    def held(self, state: State) -> Ints:
        return 2 * acting_nodes(self.model, state, self.name) if self.keys.guide_wall else NONE

    def forces(self, state: State) -> Floats:
        if not len(faces := self.covered(state)):
            return np.zeros(self.model.size)
        level = self.level - self.keys.freeboard
        edge = Boundary(self.model.space, faces, y=(-1e9, level))
        return edge.pressure(self.keys.slurry * (level - edge.points.xy[..., 1]), self.model.size)

    def advice(self, failing: FailureState) -> str:
        return f'Give "{self.name}" heavier slurry or less freeboard' + (
            ", or lower the water table." if failing.wet else "."
        )


PART = SlurryTrench
