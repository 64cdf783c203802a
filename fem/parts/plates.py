"""The part for `[[plates]]`: a wall or a slab, as a chain of beams with a frictional contact on each face.

The mesh is split along the plate, and the plate has nodes of its own between the two faces of that cut. Left and right
are seen when walking along the plate from its first point to its last. Forces are per metre of wall.

A side is one edge of one soil element, and a dof is the index of an unknown. An operator is a set of elements with
their law, and a `Member` is its name. The `State` keeps an operator's stresses in `State.points` once it is installed.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from fem.arrays import NO_INDICES, Floats, Ints, Table, union
from fem.case.table import Point, listed
from fem.case.walls import Plate
from fem.elements.beam import beam, force_reading, hinge_points
from fem.elements.edges import SIMPSON
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.materials.law import PointState
from fem.meshing.mesh import on_sides
from fem.model.assembly import with_all_elements_active, with_installed
from fem.model.model import REVERSED, SAME_ORDER, Model
from fem.model.records import Attachment, FailureState, Gauge, Nodes, PlateFaces, Reading, SummaryEntry
from fem.model.rigid_plastic import BodyBuilder, from_nodes
from fem.model.roles import Embedded, Link, Restraint, RigidPlastic, SummarySource, WarningSource
from fem.model.state import State
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.flotation import flotation_safety
from fem.model.water.free import free_water_on_plate
from fem.model.water.rules import water_rules
from fem.parts.plate_forces import PlateStations
from fem.parts.plate_installation import initial_tractions
from fem.parts.plate_mesh import PlateMesh
from fem.parts.plate_warnings import gap_warnings, overtopping_warnings
from fem.parts.skin_friction import face_contact
from fem.triangle import SIDES

_UX, _UY, _ROTATION = range(3)  # the unknowns at a node
_FREE, _PINNED, _RIGID = range(3)  # the kinds of connection between plates, from the weakest to the strongest
_CONNECTIONS = {"free": _FREE, "pinned": _PINNED, "rigid": _RIGID}
_NEEDED_TO_TIE = [_PINNED, _PINNED, _RIGID]  # the weakest connection that ties ux, uy and the rotation
_MEETING = 1e-3  # m: nodes of two plates that are closer than this lie at one point
_ON_SUPPORT = 1e-4  # m: a node that is closer than this to a supported boundary lies on it
_MOVING = 0.15  # of a mechanism's greatest speed: a plate whose soil moves less, on average, is not what fails


class PlatePart(
    Embedded[Plate], Link[Plate], Restraint[Plate], SummarySource[Plate], WarningSource[Plate], RigidPlastic[Plate]
):
    """One wall or slab.

    Attributes
    ----------
    plate_mesh
        The geometry of the beam elements, and the sides of the soil against them.
    node_dofs, dofs
        The dofs (ux, uy, rotation) of each node, and those of each element's three nodes.
    plastic_moment
        The moment at which a hinge forms, in kNm per metre of wall; None if the plate stays elastic.
    """

    slides = True
    precedes_lifts = True
    joins_distant_unknowns = False

    def __init__(self, model: Model, name: str, keys: Plate) -> None:
        super().__init__(model, name, keys)
        case = model.case
        # Props, anchors, line loads and the ends of other plates need a node where they meet this plate.
        connections = [point for other in case.parts.values() for point in other.marks]
        connections += [end for other in case.plates for end in (other.points[0], other.points[-1])]
        on_plate = np.reshape([point for point in connections if keys.holds(point)], (-1, 2))
        self.plate_mesh = PlateMesh(model.uncut, np.array(keys.points), self.where, case.mesh.refinement, on_plate)
        left, right = self.plate_mesh.left, self.plate_mesh.right
        self.cut = left[(left >= 0) & (right >= 0)]
        self.seals = keys.seals
        self.member = Member("plate", name)

    def prepare(self) -> None:
        """Number the plate's unknowns, and create an interface on each face that lies against the mesh."""
        model, keys, plate_mesh = self.model, self.keys, self.plate_mesh
        self.node_dofs = model.add_unknowns(3 * len(plate_mesh.points)).reshape(-1, 3)
        self.dofs = self.node_dofs[plate_mesh.nodes]
        self.faces = PlateFaces(plate_mesh.lines, self.dofs[..., :2], plate_mesh.left, plate_mesh.right)

        interfaces = {}
        dofs_against_soil, soil_nodes = [NO_INDICES], [NO_INDICES]
        for face, sides, node_order in self._each_face():
            in_mesh = sides >= 0
            if not in_mesh.any():
                continue
            soil_sides = sides[in_mesh]
            facing_dofs = self.dofs[in_mesh][:, node_order]
            interface = Interface(model.space, soil_sides, facing_dofs[..., :2], None, soil_sides // SIDES)
            interfaces[self._face_member(face)] = interface
            dofs_against_soil.append(facing_dofs.ravel())
            soil_nodes.append(np.repeat(model.mesh.side_nodes(soil_sides), 3))
        self.interfaces = interfaces

        node_lengths = np.bincount(plate_mesh.nodes.ravel(), (plate_mesh.lengths[:, None] * SIMPSON).ravel())
        self.nodes = Nodes(
            points=plate_mesh.points,
            dofs=self.node_dofs[:, :2],
            weights=node_lengths * keys.weight,
            beside=(np.concatenate(dofs_against_soil), np.concatenate(soil_nodes)),
            lines=plate_mesh.nodes,
        )
        self.plastic_moment = keys.plastic_moment / (keys.spacing or 1) if keys.plastic_moment else None
        self.stations = PlateStations(self.name, plate_mesh, self.dofs, can_hinge=bool(self.plastic_moment))

    def _each_face(self) -> list[tuple[str, Ints, list[int]]]:
        """Return each face's name, its sides of the mesh, and the order that matches the beams' nodes to theirs."""
        return [("left", self.plate_mesh.left, SAME_ORDER), ("right", self.plate_mesh.right, REVERSED)]

    def _face_member(self, face: str) -> Member:
        """Return the name of the contact elements on the "left" or the "right" face."""
        return Member(f"{face} face", self.name)

    # The plate in the equations.

    def members(self, state: State) -> list[Member]:
        """Return the names of the plate's beams and contacts, if the plate is installed."""
        return [self.member, *self.interfaces] if self.member in state.points else []

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the plate's beams, and the contact on each face wherever that face lies against soil."""
        EA, EI = self.keys.stiffness
        operators: dict[Member, Operator] = {
            self.member: beam(self.plate_mesh.lines, self.dofs, EA, EI, self.plastic_moment)
        }
        for member, interface in self.interfaces.items():
            operators[member] = face_contact(self.model, state, interface)
        return operators

    def embed(self, state: State) -> State:
        """Return the state with the plate wished into place.

        The beams are free of stress. Each face starts with the traction that the soil passed across the plate's line,
        so a weightless plate moves nothing.
        """
        operators = self.operators(with_all_elements_active(state))
        state = replace(with_installed(state, operators), placed=(*state.placed, self.name))
        tractions = initial_tractions(self.model, state, self.interfaces)
        contacts = {member: operators[member].law.installed(traction) for member, traction in tractions.items()}
        return replace(state, points=state.points | contacts)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the plate's beams, with their weight and the free water on their faces."""
        body.add_beams(self.name, self.plate_mesh.lines, self.dofs, self.plastic_moment, self.keys.weight)
        on_left, on_right = (np.maximum(from_nodes(face), 0) for face in self._free_water(state))
        _, to_the_right = body.beam_points(self.name)
        body.load_beams(self.name, (on_left - on_right)[..., None] * to_the_right)

    def attachment(self, point: Point) -> Attachment:
        """Return the nodes of the beam element at `point`, with their weights, for a prop, an anchor or a load."""
        nodes, weights = self.plate_mesh.interpolation_at(point)
        return Attachment(self.node_dofs[nodes, :2], weights)

    def _connection_kinds(self) -> Ints:
        """Return how each node would join another plate. It is rigid, unless `ends` says otherwise at an end."""
        kinds = np.full(len(self.plate_mesh.points), _RIGID)
        ends = listed(self.keys.ends)
        kinds[0] = _CONNECTIONS[ends[0]]
        kinds[-1] = _CONNECTIONS[ends[-1]]
        return kinds

    def _connections_to(self, other: "PlatePart") -> tuple[Ints, Ints, Ints]:
        """Return this plate's node, the other's node, and the weaker of their connections, wherever the two meet."""
        distances = np.linalg.norm(self.plate_mesh.points[:, None] - other.plate_mesh.points, axis=2)
        nodes, other_nodes = np.nonzero(distances < _MEETING)
        kinds = np.minimum(self._connection_kinds()[nodes], other._connection_kinds()[other_nodes])
        return nodes, other_nodes, kinds

    def ties(self, state: State) -> list[Ints]:
        """Return the pairs of dofs that join this plate to the other plates that it touches."""
        ties = []
        for other in self.model.placed(state, PlatePart):
            if other.name < self.name:  # so that only one of the two plates makes each tie
                nodes, other_nodes, kinds = self._connections_to(other)
                pairs = np.stack([self.node_dofs[nodes], other.node_dofs[other_nodes]], axis=2)
                ties.append(pairs[kinds[:, None] >= _NEEDED_TO_TIE])
        return ties

    def held(self, state: State) -> Ints:
        """Return the plate's dofs that the model's supports fix.

        A supported side of the model is a plane of symmetry, which fixes ux and the rotation. The base holds a toe as a
        pin, or only vertically if the base is on rollers.
        """
        mesh = self.model.mesh
        held = []
        for boundary in ("left", "right", "base"):
            kind = self.model.support(boundary)
            if kind not in ("fixed", "roller") or not len(mesh.edges[boundary]):
                continue
            if boundary != "base":
                components = [_UX, _ROTATION]
            elif kind == "roller":
                components = [_UY]
            else:
                components = [_UX, _UY]
            boundary_line = shapely.multilinestrings(mesh.points[mesh.side_nodes(mesh.edges[boundary])[:, :2]])
            on_boundary = shapely.dwithin(shapely.points(self.plate_mesh.points), boundary_line, _ON_SUPPORT)
            held.append(self.node_dofs[on_boundary][:, components].ravel())
        return union(held)

    def covered(self, state: State) -> Ints:
        """Return the sides of the mesh against both faces of the plate."""
        return union([interface.sides for interface in self.interfaces.values()])

    # The plate's results.

    def _free_water(self, state: State) -> Floats:
        """Return the pressure of free water, with shape (left or right face, elements, 3 nodes), in kPa.

        It is negative above the water, and where a face lies against soil.
        """
        return free_water_on_plate(self.model, state, water_rules(self.model, state), self)

    def _pressure_columns(self, state: State) -> Table:
        """Return the effective earth pressure, the friction and the water pressure on each face at the stations.

        All are in kPa. Pressures are positive in compression. Friction on the plate is positive toward its first point
        on the left face, and toward its last point on the right face.
        """
        pore_pressures = nodal_pore_pressures(self.model, state)
        at_stations = self.stations.interpolate
        columns = {}
        for (face, sides, node_order), free_water in zip(self._each_face(), self._free_water(state), strict=True):
            traction = np.zeros((len(sides), 3, 2))  # normal, positive in tension; then tangential
            pore_pressure = np.zeros((len(sides), 3))
            member = self._face_member(face)
            if member in self.interfaces:
                soil_sides = self.interfaces[member].sides
                has_soil = state.active[soil_sides[:, None] // SIDES]
                contact_stress = state.points[member].stress.reshape(-1, 3, 2)
                traction[sides >= 0] = contact_stress[:, node_order] * has_soil[..., None]
                pore_pressure[sides >= 0] = on_sides(pore_pressures, soil_sides)[:, node_order] * has_soil
            columns[f"{face} earth pressure [kPa]"] = at_stations(-traction[..., 0])
            columns[f"{face} friction [kPa]"] = at_stations(traction[..., 1])
            columns[f"{face} water [kPa]"] = at_stations(pore_pressure) + np.maximum(at_stations(free_water), 0)
        return columns

    def _read(self, x: Floats, points: Mapping[Member, PointState]) -> Reading:
        """Return the greatest forces and deflection for the summary, and the columns of forces."""
        values, columns = force_reading(self.stations.forces(points[self.member].stress), self.plastic_moment)
        _, _, deflection = self.stations.movement(x)
        values["max_deflection"] = float(np.abs(deflection).max())
        return Reading(values, columns)

    def _rows(self, state: State) -> Table:
        """Return the plate's rows of the table "plates"."""
        forces = self.stations.forces(state.points[self.member].stress)
        return self.stations.table(state.x, forces) | self._pressure_columns(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the plate's forces and deflection, if the plate is installed."""
        return [Gauge("plates", self.name, self._read, self._rows)] if self.members(state) else []

    def _joined_plates(self, state: State) -> list["PlatePart"]:
        """Return this plate, and all the plates that are joined to it directly or through others."""
        placed = self.model.placed(state, PlatePart)
        joined = [self]
        for plate in joined:  # the list grows as it is walked
            for other in placed:
                if other not in joined:
                    _, _, kinds = plate._connections_to(other)
                    if (kinds != _FREE).any():
                        joined.append(other)
        return joined

    @property
    def _slab_level(self) -> float:
        """The elevation of the lowest element that is flatter than 45 degrees, in m; infinity if there is none."""
        lines = self.plate_mesh.lines
        run, rise = np.abs(lines[:, 1] - lines[:, 0]).T
        return float(lines[run > rise, 2, 1].min(initial=np.inf))

    def _uplift_of_free_water(self, state: State) -> float:
        """Return the net upward force of free water on the plate, in kN/m."""
        mean_on_left, mean_on_right = np.maximum(self._free_water(state), 0) @ SIMPSON
        lines = self.plate_mesh.lines
        run = lines[:, 1, 0] - lines[:, 0, 0]  # positive where the right face is the underside
        return float((mean_on_right - mean_on_left) @ run)

    def _flotation_safety(self, state: State) -> float | None:
        """Return the safety against floating of all the plates joined to this one, if this is their lowest slab.

        Return None for any other plate, and if the water does not lift the structure.
        """
        plates = self._joined_plates(state)
        lowest = min(plates, key=lambda plate: (plate._slab_level, plate.name))
        if self is not lowest or np.isinf(self._slab_level):
            return None
        sides = union([plate.covered(state) for plate in plates])
        weight = sum(plate.nodes.weights.sum() for plate in plates)
        free_water = sum(plate._uplift_of_free_water(state) for plate in plates)
        return flotation_safety(self.model, state, sides, weight, free_water)

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the "flotation_safety" of the structure, if this plate is its lowest slab and water lifts it."""
        safety = self._flotation_safety(state) if self.members(state) else None
        return SummaryEntry("plates", {} if safety is None else {"flotation_safety": safety})

    def warnings(self, before: State, after: State) -> list[str]:
        """Return warnings if water would flow over an end of the plate, or if a slab hangs just above the ground."""
        overtopping = overtopping_warnings(self, self.plate_mesh, after, self._free_water(after))
        return overtopping + gap_warnings(self, self.plate_mesh, after)

    def _moves_with_mechanism(self, failing: FailureState) -> bool:
        """Return whether the soil against the plate takes part in the failure mechanism."""
        nodes_of_faces = []
        for interface in self.interfaces.values():
            has_soil = failing.state.active[interface.sides // SIDES]
            nodes_of_faces.append(interface.nodes[has_soil].ravel())
        soil_nodes = union(nodes_of_faces)
        return bool(len(soil_nodes) and failing.speed[soil_nodes].mean() >= _MOVING)

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the plate has formed a hinge, floats, or moves with the failing ground; otherwise ""."""
        stress = failing.state.points[self.member].stress
        hinges = hinge_points(self.plate_mesh.lines, stress, self.plastic_moment or np.inf)
        if len(hinges):
            x, y = hinges[0]
            return f'"{self.name}" has formed a plastic hinge near ({x:.1f}, {y:.1f}). Strengthen it, or add a prop.'
        if not self._moves_with_mechanism(failing):
            return ""
        for plate in self._joined_plates(failing.state):
            safety = plate._flotation_safety(failing.state)
            if safety is not None and safety < 1:
                return f'Water lifts "{plate.name}". Weigh it down, anchor it, or let the water through it.'
        width, height = np.ptp(self.plate_mesh.points, axis=0)
        if height < width:
            return f'"{self.name}" moves with the ground. Weigh it down, or join it to a wall.'
        return f'The wall "{self.name}" is too short, or is not held enough: lengthen it, or add a prop.'


PART = PlatePart
