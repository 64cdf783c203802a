"""The part for `[[planes]]`: a bedding plane or a rock joint, on which the ground can slide and open.

The mesh is split along the plane, and Coulomb contact elements of zero thickness connect its two faces. Water crosses
it freely. A side is one edge of one element. An operator is a set of elements with their law, and a `Member` is its
name.
"""

from fem.case import Plane
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.elements.space import node_dofs
from fem.model.assembly import contacts, with_all_elements_active, with_installed
from fem.model.model import REVERSED, Model
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import Installed, MeshCutter, RigidPlastic
from fem.model.state import State
from fem.parts.seam import seam_sides
from fem.triangle import SIDES


class PlanePart(MeshCutter[Plane], Installed[Plane], RigidPlastic[Plane]):
    """One plane of weakness, which is present from the start."""

    slides = True
    seals = False
    joins_distant_unknowns = False

    def __init__(self, model: Model, name: str, keys: Plane) -> None:
        super().__init__(model, name, keys)
        self.cut = seam_sides(model.uncut, keys, self.where)

    def prepare(self) -> None:
        """Create the interface between the sides on the plane's two faces."""
        mesh = self.model.mesh
        opposite_sides = mesh.facing_side[self.cut]
        opposite_dofs = node_dofs(mesh.side_nodes(opposite_sides)[:, REVERSED])
        interface = Interface(self.model.space, self.cut, opposite_dofs, self.keys, opposite_sides // SIDES)
        self.interfaces = {Member("plane", self.name): interface}

    @property
    def installed_at(self) -> float:
        """0: the contact is there before any load acts."""
        return 0.0

    def install(self, state: State) -> State:
        """Return the state with the contact in place, free of stress."""
        return with_installed(state, self.operators(with_all_elements_active(state)))

    def members(self, state: State) -> list[Member]:
        """Return the name of the plane's contact elements, which are always installed."""
        return list(self.interfaces)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add nothing, since a plane is only its interface."""

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the contact elements, wherever there is soil on both faces."""
        return contacts(self.model, state, self.interfaces)


PART = PlanePart
