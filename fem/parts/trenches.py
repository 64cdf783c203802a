"""The part for `[[trenches]]`: a trench that slurry holds open.

The slurry presses on the trench's faces with its unit weight times the depth below its surface. A filter cake seals
those faces, so the ground's pore pressure stays as it is. A guide wall may stop their top from moving sideways. A side
is one edge of one element.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints
from fem.case import Trench
from fem.elements.edges import Boundary
from fem.model.records import FailureState
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import AdviceSource, Attached, Cover, Excavation, Loading, Restraint, RigidPlastic
from fem.model.state import State
from fem.parts.surface import acting_nodes, acting_sides
from fem.triangle import SIDES

_BELOW_ANY_GROUND = -1e9  # m: the slurry reaches from its surface down to this elevation


class TrenchPart(
    Excavation[Trench],
    Cover[Trench],
    Attached[Trench],
    Restraint[Trench],
    Loading[Trench],
    AdviceSource[Trench],
    RigidPlastic[Trench],
):
    """One slurry trench, which is dug and filled with slurry at once."""

    precedes_lifts = True
    seals = True

    def prepare(self) -> None:
        """Find the trench's elements, and the elevation of its top in m."""
        mesh = self.model.mesh
        self.dug = self.model.elements(self.name)
        self.top_level = float(mesh.points[mesh.cells[self.dug], 1].min()) + self.keys.depth

    def covered(self, state: State) -> Ints:
        """Return the sides of the soil that face the open trench, on which the filter cake lies."""
        mesh = self.model.mesh
        sides = mesh.boundary_sides(state.active)
        facing = mesh.facing_side[sides]
        return sides[(facing >= 0) & mesh.mask(self.dug)[facing // SIDES]]

    def attach(self, state: State) -> State:
        """Return the state with the sides behind the guide wall recorded in `State.sides`."""
        mesh = self.model.mesh
        faces = self.covered(state)
        depth = self.top_level - mesh.points[mesh.side_nodes(faces)[:, 2], 1]
        return replace(state, sides=state.sides | {self.name: faces[depth < self.keys.guide_wall]})

    def held(self, state: State) -> Ints:
        """Return the indices of the horizontal unknowns of the nodes behind the guide wall, if there is one."""
        return 2 * acting_nodes(self.model, state, self.name) if self.keys.guide_wall else NO_INDICES

    def forces(self, state: State) -> Floats:
        """Return the force of the slurry on every unknown, in kN/m. It is zero once the trench is filled again."""
        faces = self.covered(state)
        if not len(faces):
            return np.zeros(self.model.size)
        slurry_level = self.top_level - self.keys.freeboard
        under_slurry = Boundary(self.model.space, faces, y=(_BELOW_ANY_GROUND, slurry_level))
        depth = slurry_level - under_slurry.points.xy[..., 1]
        return under_slurry.pressure(self.keys.slurry * depth, self.model.size)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the slurry's pressure, and the guide wall."""
        faces = self.covered(state)
        depth = self.top_level - self.keys.freeboard - body.side_points(faces)[..., 1]
        body.press(faces, self.keys.slurry * np.maximum(depth, 0))
        if self.keys.guide_wall:
            body.hold(self.name, acting_sides(state, self.name), (True, False))

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the trench from caving in."""
        lower_water = ", or lower the water table" if failing.wet else ""
        return f'Give "{self.name}" heavier slurry or less freeboard{lower_water}.'


PART = TrenchPart
