"""The part for `[[bolts]]`: a row of rock bolts or soil nails, or a sheet of geotextile.

A bolt carries only axial force. It is embedded in the soil elements that it crosses, so the mesh need not follow it.

- An "anchored" bolt is one bar, held at its two ends.
- A "grouted" bolt, or a "geotextile", is a chain of bars whose nodes move with the soil. A geotextile goes slack in
  compression.
- With a `bond`, the chain has its own axial displacements instead. Bond springs connect it to the soil, and slip when
  the skin friction reaches that value.

An operator is a set of elements with their law, and a `Member` is its name. A dof is the index of an unknown.
"""

import math
from collections.abc import Mapping

import numpy as np

from fem.arrays import Floats, Ints, Table
from fem.case import Bolt
from fem.elements.bar import bar, bonded_bar, spring
from fem.elements.operator import Discrete, Member, Operator
from fem.errors import InputError
from fem.materials.law import PointState
from fem.materials.springs import Springs
from fem.meshing.locate import locate
from fem.model.assembly import with_all_elements_active, with_installed
from fem.model.records import Attachment, FailureState, Gauge, Reading
from fem.model.rigid_plastic import BodyBuilder, NotCovered
from fem.model.roles import BeamStructure, Installed, RigidPlastic, Structure
from fem.model.state import State
from fem.parts.jacked import YIELDED
from fem.parts.skin_friction import PULLED_OUT, grout_bond

_SIZE_SAMPLES = 9  # the number of points along a bolt at which the size of the soil elements is read
_HEAD_STIFFNESS = 10  # the stiffness of the link to a plate or lining over that of one segment, so that it hardly gives


class BoltPart(Structure[Bolt], Installed[Bolt], RigidPlastic[Bolt]):
    """One row of bolts. Forces are those in a single bolt, in kN, and are positive in tension.

    Attributes
    ----------
    node_points
        The coordinates of the evenly spaced nodes from the head to the tip, with shape (nodes, 2), in m.
    axial_dofs
        The dof of each node's displacement along the bolt. It is empty unless the bolt has a `bond`.
    """

    joins_distant_unknowns = True
    interfaces = {}

    def prepare(self) -> None:
        """Divide the bolt into segments. A bonded bolt gets about one for each soil element that it crosses."""
        mesh, bolt = self.model.mesh, self.keys
        segment_count = 1
        if bolt.kind != "anchored":
            elements, _ = locate(mesh, np.linspace(bolt.head, bolt.tip, _SIZE_SAMPLES))
            elements = elements[elements >= 0] if (elements >= 0).any() else elements  # its head may be in the air
            segment_count = max(2, math.ceil(math.dist(bolt.head, bolt.tip) / np.median(mesh.sizes[elements])))
        self.node_points = np.linspace(bolt.head, bolt.tip, segment_count + 1)
        self.axial_dofs = self.model.add_unknowns(len(self.node_points) if bolt.bond else 0)
        self.member = Member("bolt", self.name)
        self.bond_member = Member("bond", self.name)
        self.head_member = Member("head", self.name)

    @property
    def installed_at(self) -> None:
        """None: a bolt goes in together with the lining of the tunnel that its stage digs."""
        return None

    def install(self, state: State) -> State:
        """Return the state with the bolt at its pretension. Raise `InputError` if less than half of it is in soil."""
        whole = self.operators(with_all_elements_active(state))
        held_by_soil = self.bond_member if self.keys.bond else self.member
        count_in_soil = len(self.operators(state)[held_by_soil].dofs)
        if count_in_soil < max(len(whole[held_by_soil].dofs) / 2, 1):
            raise InputError(
                f'"{self.name}" does not lie in the ground when it goes in. Put its head on the '
                "opening's edge, and its tip in the ground.",
                self.where,
            )
        state = with_installed(state, whole)
        return with_installed(state, {self.member: whole[self.member]}, self.keys.pretension)

    def members(self, state: State) -> list[Member]:
        """Return the names of those of the bars, the bond and the link at the head that have been installed."""
        return [member for member in (self.member, self.bond_member, self.head_member) if member in state.points]

    def _head_dofs(self) -> Ints | None:
        """Return the dofs (ux, uy) of the node nearest the head, on the plate or lining that holds it; or None."""
        if not self.keys.tied_to:
            return None
        (structure,) = self.model.parts_with_role(BeamStructure, [self.keys.tied_to])
        distances = np.linalg.norm(structure.nodes.points - self.keys.head, axis=1)
        return structure.nodes.dofs[distances.argmin()]

    def _axial_law(self, segment_count: int) -> Springs:
        """Return the elastic, perfectly plastic law of so many segments."""
        bolt = self.keys
        stiffness_in_compression = 0.0 if bolt.kind == "geotextile" else None
        EA = np.full((segment_count, 1), bolt.EA)
        return Springs(EA, bolt.capacity or np.inf, compression=stiffness_in_compression)

    def _head_link(self, head_dofs: Ints) -> Discrete:
        """Return the stiff axial spring that ties the first node of a bolt with a `bond` to its plate or lining."""
        segment = self.node_points[1] - self.node_points[0]
        length = np.linalg.norm(segment)
        law = Springs(np.full((1, 1), _HEAD_STIFFNESS * self.keys.EA / length))
        dofs = np.append(head_dofs, self.axial_dofs[0])
        elongation = np.append(-segment / length, 1)
        return spring(dofs, elongation, law, self.keys.spacing)

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the bolt's bars; with a `bond`, also its bond springs and any link at its head."""
        bolt, mesh = self.keys, self.model.mesh
        head_dofs = self._head_dofs()
        if not bolt.bond:
            return {self.member: bar(mesh, self.node_points, state.active, bolt.spacing, self._axial_law, head_dofs)}
        axial_law = self._axial_law(len(self.node_points) - 1)
        bond_law = grout_bond(self.model, state, bolt.bond)
        bars, bond = bonded_bar(
            mesh, self.node_points, self.axial_dofs, state.active, bolt.spacing, axial_law, bond_law
        )
        operators: dict[Member, Operator] = {self.member: bars, self.bond_member: bond}
        if head_dofs is not None:
            operators[self.head_member] = self._head_link(head_dofs)
        return operators

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add a bonded bar, with a link to the structure that holds its head."""
        bolt, line = self.keys, self.node_points[[0, -1]]
        if bolt.kind == "anchored":
            raise NotCovered(f'"{self.name}", since plastic soil can carry no force at its single anchor point')
        capacity = (bolt.capacity or np.inf) / bolt.spacing
        limits = (0.0 if bolt.kind == "geotextile" else -capacity, capacity)
        start = body.add_bar(self.name, line, limits, (bolt.bond or np.inf) / bolt.spacing)
        if (head_dofs := self._head_dofs()) is not None:
            head = body.at_ends(self.name, Attachment(head_dofs[None], np.ones(1)))
            body.link([head.along((line[0] - line[1]) / math.dist(*line)), (start, np.ones(1))], (-np.inf, np.inf))

    def _read(self, x: Floats, points: Mapping[Member, PointState]) -> Reading:
        """Return the greatest force in one bolt with its utilisations, and the tension in each segment, in kN."""
        bolt = self.keys
        tension = points[self.member].stress[:, 0]
        peak_segment = int(np.abs(tension).argmax())
        peak_force = float(tension[peak_segment])
        values = {"max_force": peak_force}
        if bolt.capacity:
            values["utilisation"] = abs(peak_force) / bolt.capacity
        if bolt.bond:
            # The bond on each side of the peak must anchor its force, except on the side of a head that is tied.
            to_head = (peak_segment + 0.5) / len(tension)  # as a fraction of the length
            to_tip = 1 - to_head
            anchoring_fraction = to_tip if bolt.tied_to else min(to_head, to_tip)
            anchorage_length = math.dist(bolt.head, bolt.tip) * anchoring_fraction
            values["bond_utilisation"] = abs(peak_force) / (bolt.bond * anchorage_length)
        return Reading(values, {"tension [kN]": tension})

    def _rows(self, state: State) -> Table:
        """Return the bolt's rows of the table "bolts": the middle of each segment, and its tension."""
        x, y = (self.node_points[1:] + self.node_points[:-1]).T / 2
        places = {"bolt": np.full(len(x), self.name), "x [m]": x, "y [m]": y}
        return places | self._read(state.x, state.points).forces

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the bolt's forces, if the bolt is installed."""
        return [Gauge("bolts", self.name, self._read, self._rows)] if self.members(state) else []

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the bolt has yielded or pulls out; otherwise ""."""
        state = failing.state
        if not self.members(state):
            return ""
        values = self._read(state.x, state.points).values
        if values.get("utilisation", 0) > YIELDED:
            return f'"{self.name}" has reached its capacity.'
        if values.get("bond_utilisation", 0) > PULLED_OUT:
            return f'"{self.name}" pulls out: lengthen it.'
        return ""


PART = BoltPart
