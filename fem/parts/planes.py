"""A bedding plane or joint."""

from fem.case import Plane
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.elements.space import node_dofs
from fem.model.assembly import contacts, everywhere, unstrained
from fem.model.model import REVERSED, Model
from fem.model.roles import Installed, MeshCutter
from fem.model.state import State
from fem.parts.seam import seam_sides
from fem.triangle import SIDES


class Joint(MeshCutter[Plane], Installed[Plane]):
    slides, seals, far_reaching = True, False, False

    def __init__(self, model: Model, name: str, keys: Plane) -> None:
        super().__init__(model, name, keys)
        self.cut = seam_sides(model.uncut, keys, self.where)

    def prepare(self) -> None:
        other = self.model.mesh.across[self.cut]
        facing = node_dofs(self.model.mesh.side_nodes(other)[:, REVERSED])
        self.interfaces = {
            Member("plane", self.name): Interface(self.model.space, self.cut, facing, self.keys, other // SIDES)
        }

    @property
    def installed_at(self) -> float:
        return 0.0

    def install(self, state: State) -> State:
        return unstrained(state, self.operators(everywhere(state)))

    def members(self, state: State) -> list[Member]:
        return list(self.interfaces)

    def operators(self, state: State) -> dict[Member, Operator]:
        return contacts(self.model, state, self.interfaces)


PART = Joint
