"""A wall or a slab: a beam in a cut of the mesh, with a contact on each face."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import shapely

from fem.arrays import NONE, Bools, Floats, Ints, Table, union
from fem.case.table import Point, listed
from fem.case.walls import Plate
from fem.elements.beam import beam, force_reading, hinge_points
from fem.elements.edges import SIMPSON
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.elements.space import node_dofs
from fem.materials.law import PointState
from fem.meshing.mesh import on_sides
from fem.model import supports
from fem.model.assembly import everywhere, part_of, solid_of, structures, unstrained
from fem.model.loads import external_forces
from fem.model.model import REVERSED, Model
from fem.model.part import Attachment, FailureState, Gauge, Nodes, PlateFaces, Reading, SummaryEntry
from fem.model.roles import (
    Embedded,
    Link,
    Restraint,
    SummarySource,
    WarningSource,
)
from fem.model.state import SOIL, State
from fem.model.verticals import crossings
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.flotation import flotation_safety
from fem.model.water.free import free_water_on_sheet
from fem.model.water.rules import water_rules
from fem.parts.plate_forces import PlateStations
from fem.parts.skin_friction import face_contact
from fem.parts.strip import Strip
from fem.solvers.constraints import Constraints
from fem.triangle import SIDES

_MISSED_SHARE = 0.25  # of a plate's length: a shorter gap is usual where a slab runs out from a slope


class PlatePart(Embedded[Plate], Link[Plate], Restraint[Plate], SummarySource[Plate], WarningSource[Plate]):
    slides = precedes_lifts = True
    far_reaching = False

    def __init__(self, model: Model, name: str, keys: Plate) -> None:
        super().__init__(model, name, keys)
        case = model.case
        loaded = [point for part in case.parts.values() for point in part.marks if keys.holds(point)]
        loaded += [end for other in case.plates for end in (other.points[0], other.points[-1]) if keys.holds(end)]
        points = np.array(keys.points)
        self.strip = strip = Strip(model.uncut, points, self.where, case.mesh.refinement, np.reshape(loaded, (-1, 2)))
        self.cut, self.seals = strip.left[(strip.left >= 0) & (strip.right >= 0)], keys.seals
        self.member = Member("plate", name)

    def prepare(self) -> None:
        model, strip = self.model, self.strip
        self.node_dofs = model.size + np.arange(3 * len(strip.points)).reshape(-1, 3)
        self.dofs, model.size = self.node_dofs[strip.nodes], model.size + self.node_dofs.size
        beside, self.interfaces = [(NONE, NONE)], {}
        for hand, sides, order in (("left", strip.left, [0, 1, 2]), ("right", strip.right, REVERSED)):
            if (there := sides >= 0).any():
                facing = self.dofs[there][:, order]
                beside.append((facing.ravel(), np.repeat(model.mesh.side_nodes(sides[there]), 3)))
                face = Interface(model.space, sides[there], facing[..., :2], None, sides[there] // SIDES)
                self.interfaces = {**self.interfaces, Member(f"{hand} face", self.name): face}
        weights = (
            np.bincount(strip.nodes.ravel(), (np.diff(strip.distance[:, :2]) * SIMPSON).ravel()) * self.keys.weight
        )
        dofs, nodes = map(np.concatenate, zip(*beside, strict=True))
        self.nodes = Nodes(strip.points, self.node_dofs[:, :2], weights, (dofs, nodes), strip.nodes)
        self.sheet = PlateFaces(strip.lines, self.dofs[..., :2], strip.left, strip.right)
        self.plastic_moment = self.keys.plastic_moment and self.keys.plastic_moment / (self.keys.spacing or 1)
        self.stations = PlateStations(self.name, strip, self.dofs, hinges=bool(self.plastic_moment))

    def members(self, state: State) -> list[Member]:
        return [self.member, *self.interfaces] if self.member in state.points else []

    def operators(self, state: State) -> dict[Member, Operator]:
        faces = {member: face_contact(self.model, state, face) for member, face in self.interfaces.items()}
        return {self.member: beam(self.strip.lines, self.dofs, *self.keys.stiffness, self.plastic_moment), **faces}

    def embed(self, state: State) -> State:
        """Each face starts with the force that the ground passed across it, so that nothing moves."""
        model, whole = self.model, self.operators(everywhere(state))
        state = replace(unstrained(state, whole), placed=(*state.placed, self.name))
        operators = {SOIL: solid_of(model, state)} | structures(model, state)
        missing = state.leftover - external_forces(model, state, solid_of(model, state))
        for member, operator in operators.items():
            missing += operator.forces(part_of(state, member, operator).stress, model.size)
        ties = Constraints(
            np.ones(model.size, bool), supports.held_dofs(model, state).values(), supports.ties(model, state)
        )
        found = {member: face.touching(state.active) for member, face in self.interfaces.items()}
        shares = np.zeros(
            (2, model.size)
        )  # on each node: the area of its contacts, and the same with a sign for each face
        for (member, face), sign in zip(self.interfaces.items(), (1, -1), strict=False):
            groups, area = (
                ties.group[node_dofs(face.nodes.ravel()[found[member]])],
                face.frames()[1][found[member], None],
            )
            shares += np.outer([1, sign], np.bincount(groups.ravel(), (area + 0 * groups).ravel(), model.size))
        traction = np.bincount(ties.group, missing, model.size) / np.maximum(shares[0], 1e-30)
        # At the toe both faces share a node, and on a support the force is not the ground's.
        known = (np.abs(shares[1]) > 0.99 * shares[0])[ties.group] & (ties.equations >= 0)
        stresses = {
            member: self._traction(face, found[member], traction[ties.group], known)
            for member, face in self.interfaces.items()
        }
        return replace(
            state,
            points=state.points | {member: whole[member].law.installed(stress) for member, stress in stresses.items()},
        )

    def _traction(self, face: Interface, rows: Ints, traction: Floats, known: Bools) -> Floats:
        dofs = node_dofs(face.nodes)
        values, known = traction[dofs], known[dofs]
        values = np.where(known, values, (2 * values[:, 2:] - values[:, REVERSED]) * known[:, 2:]).reshape(-1, 2)
        return np.einsum("nad,nd->na", face.frames()[0], values) * np.isin(np.arange(len(values)), rows)[:, None]

    def attachment(self, point: Point) -> Attachment:
        nodes, weights = self.strip.at(point)
        return Attachment(self.node_dofs[nodes, :2], weights)

    def _joints(self) -> Ints:
        """At each node: 2 if it joins another plate rigidly, 1 by a pin, and 0 if not at all."""
        joints, ends = np.full(len(self.strip.points), 2), listed(self.keys.ends)
        joints[[0, -1]] = [("free", "pinned", "rigid").index(end) for end in (ends[0], ends[-1])]
        return joints

    def _meeting(self, other: "PlatePart") -> tuple[Ints, Ints]:
        """Return the nodes of this plate, and those of another, that lie at the same points."""
        own, theirs = np.nonzero(np.linalg.norm(self.strip.points[:, None] - other.strip.points, axis=2) < 1e-3)
        return own, theirs

    def _joins(self, other: "PlatePart") -> Ints:
        """Return the kind of joint at each point where the two plates meet."""
        own, theirs = self._meeting(other)
        return np.minimum(self._joints()[own], other._joints()[theirs])

    def ties(self, state: State) -> list[Ints]:
        found = []
        for other in (other for other in self.model.placed(state, PlatePart) if other.name < self.name):
            own, theirs = self._meeting(other)
            pairs = np.stack([self.node_dofs[own], other.node_dofs[theirs]], axis=2)
            found.append(pairs[self._joins(other)[:, None] > [0, 0, 1]])
        return found

    def held(self, state: State) -> Ints:
        """The model's sides are planes of symmetry, and its base holds a toe."""
        mesh, held = self.model.mesh, [NONE]
        for name, axes in (("left", [0, 2]), ("right", [0, 2]), ("base", [0, 1])):
            if (kind := self.model.support(name)) in ("fixed", "roller") and len(mesh.edges[name]):
                lines = shapely.multilinestrings(mesh.points[mesh.side_nodes(mesh.edges[name])[:, :2]])
                on = shapely.dwithin(shapely.points(self.strip.points), lines, 1e-4)
                held.append(self.node_dofs[on][:, axes[name == "base" and kind == "roller" :]].ravel())
        return union(held)

    def covered(self, state: State) -> Ints:
        return union([face.sides for face in self.interfaces.values()])

    def _free_water(self, state: State) -> Floats:
        return free_water_on_sheet(self.model, state, water_rules(self.model, state), self)

    def _pressures(self, state: State) -> Table:
        """Return the columns of effective earth pressure, friction and water pressure on each face."""
        table, pore_pressure = {}, nodal_pore_pressures(self.model, state)
        faces = (("left", self.strip.left, [0, 1, 2]), ("right", self.strip.right, REVERSED))
        for (hand, sides, order), free in zip(faces, self._free_water(state), strict=True):
            traction, pore = np.zeros((len(sides), 3, 2)), np.zeros((len(sides), 3))
            if face := self.interfaces.get(member := Member(f"{hand} face", self.name)):
                in_soil = state.active[face.sides[:, None] // SIDES]
                traction[sides >= 0] = state.points[member].stress.reshape(-1, 3, 2)[:, order] * in_soil[..., None]
                pore[sides >= 0] = on_sides(pore_pressure, face.sides)[:, order] * in_soil
            table[f"{hand} earth pressure [kPa]"] = self.stations.nodal(-traction[..., 0])
            table[f"{hand} friction [kPa]"] = self.stations.nodal(traction[..., 1])
            table[f"{hand} water [kPa]"] = self.stations.nodal(pore) + np.maximum(self.stations.nodal(free), 0)
        return table

    def _read(self, x: Floats, points: Mapping[Member, PointState]) -> Reading:
        values, columns = force_reading(self.stations.forces(points[self.member].stress), self.plastic_moment)
        return Reading(values | {"max_deflection": float(np.abs(self.stations.movement(x)[2]).max())}, columns)

    def _rows(self, state: State) -> Table:
        forces = self.stations.forces(state.points[self.member].stress)
        return self.stations.table(state.x, forces) | self._pressures(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        return [Gauge("plates", self.name, self._read, self._rows)] if self.members(state) else []

    def _joined(self, state: State) -> list["PlatePart"]:
        """Return this plate, and all that are joined to it directly or through others."""
        found, others = [self], self.model.placed(state, PlatePart)
        for known in found:
            found += [other for other in others if other not in found and known._joins(other).any()]
        return found

    @property
    def _lowest_floor(self) -> float:
        """The elevation of its lowest element that is nearer level than upright; infinity if it has none."""
        run, rise = np.abs(self.strip.lines[:, 1] - self.strip.lines[:, 0]).T
        return float(self.strip.lines[run > rise, 2, 1].min(initial=np.inf))

    def _flotation(self, state: State) -> float | None:
        """Return the safety against floating of the plates joined to this one, if this is their lowest slab."""
        joined = self._joined(state)
        lowest = min(joined, key=lambda part: (part._lowest_floor, part.name))
        if self is not lowest or np.isinf(self._lowest_floor):
            return None
        free_water = 0.0
        for part in joined:
            left, right = np.maximum(part._free_water(state), 0) @ SIMPSON
            free_water += float((right - left) @ np.diff(part.strip.lines[:, :2, 0])[:, 0])
        sides, weight = union([part.covered(state) for part in joined]), sum(p.nodes.weights.sum() for p in joined)
        return flotation_safety(self.model, state, sides, weight, free_water)

    def findings(self, state: State) -> SummaryEntry:
        safety = self._flotation(state) if self.members(state) else None
        return SummaryEntry("plates", {} if safety is None else {"flotation_safety": safety})

    def warnings(self, before: State, after: State) -> list[str]:
        return self._overtopping(after) + self._missed_floor(after)

    def _overtopping(self, state: State) -> list[str]:
        """Warn if free water stands over a loose end of the plate, and is lower on the other side."""
        others = [part.keys for part in self.model.placed(state, PlatePart) if part is not self]
        pressure, unit_weight = np.maximum(self._free_water(state), 0), self.model.case.water.unit_weight
        for element, node in ((0, 0), (-1, 1)) if self.seals and not self.strip.path.is_closed else ():
            x, y = self.strip.lines[element, node]
            sides = np.array([self.strip.left[element], self.strip.right[element]])
            in_soil = ((sides >= 0) & state.active[sides // SIDES]).any()
            depth = np.ptp(pressure[:, element, node]) / unit_weight
            if depth > 0.01 and not in_soil and not any(other.holds((x, y)) for other in others):
                return [
                    f'Water stands {depth:.2g} m higher on one side of the end of "{self.name}" at ({x:.1f}, {y:.1f}), '
                    "and would flow over it. That flow is left out. Raise the plate, or lower the water."
                ]
        return []

    def _missed_floor(self, state: State) -> list[str]:
        """Warn if the plate is drawn less than its thickness above the ground, and so does not bear on it."""
        strip, (EA, EI) = self.strip, self.keys.stiffness
        thickness = self.keys.thickness or np.sqrt(12 * EI / EA)
        run, rise = (strip.lines[:, 1] - strip.lines[:, 0]).T
        under = np.select([run > 0], [strip.right], strip.left)
        hanging = (np.abs(run) > np.abs(rise)) & ((under < 0) | ~state.active[under // SIDES])
        if not hanging.any():
            return []
        mesh, middles = self.model.mesh, strip.lines[hanging, 2]
        surface = crossings(mesh, mesh.rim(state.active), middles[:, 0])
        gap = middles[surface.point, 1] - surface.level
        near = (surface.sign > 0) & (gap > 1e-4) & (gap < thickness)
        if np.abs(run[hanging][np.unique(surface.point[near])]).sum() < _MISSED_SHARE * strip.path.length:
            return []
        return [
            f'"{self.name}" is drawn {np.median(gap[near]):.2g} m above the ground, which is less than its thickness, '
            "and so it hangs in the air and spans between its ends. If it should bear on the floor and seal it, draw "
            "its points on the floor."
        ]

    def failure_reason(self, failing: FailureState) -> str:
        stress = failing.state.points[self.member].stress
        for x, y in hinge_points(self.strip.lines, stress, self.plastic_moment or np.inf)[:1]:
            return f'"{self.name}" has formed a plastic hinge near ({x:.1f}, {y:.1f}). Strengthen it, or add a prop.'
        faces = [face.nodes[failing.state.active[face.sides // SIDES]].ravel() for face in self.interfaces.values()]
        if not len(nodes := union(faces)) or failing.speed[nodes].mean() < 0.15:
            return ""
        for slab in self._joined(failing.state):
            if (safety := slab._flotation(failing.state)) is not None and safety < 1:
                return f'Water lifts "{slab.name}". Weigh it down, anchor it, or let the water through it.'
        if np.ptp(self.strip.points[:, 1]) < np.ptp(self.strip.points[:, 0]):
            return f'"{self.name}" moves with the ground. Weigh it down, or join it to a wall.'
        return f'The wall "{self.name}" is too short, or is not held enough: lengthen it, or add a prop.'


PART = PlatePart
