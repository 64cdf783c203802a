"""A tunnel's pieces: its opening or its drifts, and their linings."""

from collections.abc import Mapping

import numpy as np

from fem.arrays import NONE, Floats, Ints, union
from fem.case.ground import Friction
from fem.case.tunnels import Bolt, Tunnel
from fem.elements.edges import Boundary
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.errors import InputError
from fem.materials.law import PointState
from fem.meshing.mesh import on_sides
from fem.model.assembly import contacts, part_of, solid_of
from fem.model.model import Model, Part
from fem.model.overburden import overburden
from fem.model.part import FailureState, Gauge, Reading, SummaryEntry
from fem.model.roles import AdviceSource, Attached, Cavity, GaugeSource, Link, Loading, SummarySource, WarningSource
from fem.model.state import SOIL, State
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.flotation import flotation_safety
from fem.parts.bore import Bore
from fem.parts.lining_forces import Stations
from fem.parts.linings import LiningPiece, lining_gauge
from fem.triangle import SIDES

_HELD_IN_TENSION = 0.05  # the share of the water pressure that a bond may hold without a warning
_MOVING = 0.2  # of a mechanism's greatest speed: an edge that moves less is not what fails


class Opening(
    Cavity[Tunnel],
    Attached[Tunnel],
    Loading[Tunnel],
    GaugeSource[Tunnel],
    SummarySource[Tunnel],
    WarningSource[Tunnel],
    AdviceSource[Tunnel],
):
    """The whole face, or one drift, without a lining. The first reports for the whole tunnel."""

    def prepare(self) -> None:
        model, mesh, tunnel = self.model, self.model.mesh, self.keys
        self.number = tunnel.bores.index(self.name)
        self.bore: Bore = _first_opening(self).bore if self.number else Bore(model, tunnel)
        self.dug = model.elements(self.name)
        self.rim = mesh.across[mesh.rim(mesh.mask(self.dug))] if tunnel.drifts else self.bore.rim
        self.rims = {self.name: self.rim, tunnel.name: self.bore.rim}
        self.drained, self.volume_loss = self.rim if tunnel.drained else NONE, tunnel.volume_loss
        own = tunnel.drifts[self.number].release if tunnel.drifts else None
        self.release = 1.0 if tunnel.pressure is not None else tunnel.release if own is None else own

    def attach(self, state: State) -> State:
        return self.bore.begun(state)

    def support_pressure(self, y: Floats) -> Floats:
        """Return the face or grout pressure at these elevations, in kPa; zero if there is none."""
        return (self.keys.pressure or 0.0) + self.keys.pressure_gradient * (self.keys.centre[1] - y)

    def forces(self, state: State) -> Floats:
        edge = Boundary(self.model.space, self.rim)
        return edge.pressure(self.support_pressure(edge.points.xy[..., 1]), self.model.size)

    def lost_volume(self, state: State) -> float:
        if not (trough := self.bore.trough(state)):
            raise InputError("needs a free surface above the tunnel. Give a release.", f"{self.where}.volume_loss")
        return trough["volume_loss"]

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        if self.number:
            return []

        def distortion(x: Floats, points: Mapping[Member, PointState]) -> Reading:
            return Reading(self.bore.distortion(x - before.x if before else x))

        return [Gauge("tunnels", self.keys.name, distortion)]

    def findings(self, state: State) -> SummaryEntry:
        return SummaryEntry("tunnels", {} if self.number else self.bore.trough(state))

    def warnings(self, before: State, after: State) -> list[str]:
        bands = [] if self.number else self.bore.localisation_warnings(before, after)
        if self.name in before.placed or (self.keys.pressure is None and self.model.case.ground.stress):
            return bands
        return bands + self.bore.trough_warnings(after) + self._shared_stage_warnings(before, after)

    def _shared_stage_warnings(self, before: State, after: State) -> list[str]:
        """Warn if the stage that digs it also changes something else, whose settlement is then taken for its trough."""
        others = [
            name
            for name in sorted(set(after.placed) ^ set(before.placed))
            if not isinstance(self.model.case.parts[name], Tunnel | Bolt)
        ]
        is_backfill = self.keys.shape == "box"  # a box is built in an open cut, and has no trough of its own
        if self.volume_loss or is_backfill or not others or not self.bore.trough(after):
            return []
        return [
            f'"{self.name}" is dug in the same stage as "{others[0]}" changes, so its volume loss and its trough '
            "include that settlement too. Give the tunnel a stage of its own."
        ]

    def advice(self, failing: FailureState) -> str:
        if failing.speed[self.model.mesh.side_nodes(self.rim)].max() < _MOVING:
            return ""
        if self.keys.pressure is not None:
            return self._pressure_advice(failing)
        return f'"{self.name}" does not stand unlined: give it a lining, with a small release.{self._water(failing)}'

    def _water(self, failing: FailureState) -> str:
        pressure = float(on_sides(failing.state.steady, self.rim).max())
        if pressure <= 1:
            return ""
        return (
            f" The support that is left must also hold back a water pressure of up to {pressure:.0f} kPa, unless the "
            "water table is lowered."
        )

    def _pressure_advice(self, failing: FailureState) -> str:
        """Say whether the opening caves in or blows out, and compare the pressures at its crown and its invert."""
        model, state = self.model, failing.state
        edge, nodes = Boundary(model.space, self.rim), model.mesh.side_nodes(self.rim).ravel()
        caves_in = edge.traction(edge.points.normals, model.size) @ failing.movement > 0
        y, water = model.mesh.points[nodes, 1], np.maximum(on_sides(state.steady, self.rim).ravel(), 0)
        ends = [y.argmax(), y.argmin()]
        (crown, invert), (crown_water, invert_water) = self.support_pressure(y[ends]), water[ends]
        above = overburden(model, state, model.mesh.points[nodes[ends[:1]]], np.zeros(len(state.active), int))[0]
        verdict, cure = ("caves in", "Raise") if caves_in else ("blows out", "Lower")
        return (
            f'"{self.name}" {verdict} under its pressure. At the crown that is {crown:.0f} kPa, against water at '
            f"{crown_water:.0f} kPa and a total overburden of {above:.0f} kPa. At the invert it is {invert:.0f} kPa, "
            f"against water at {invert_water:.0f} kPa. {cure} the pressure."
        )


class LinedOpening(Opening, LiningPiece, Link[Tunnel]):
    """The whole face or one drift, with its share of the tunnel's lining."""

    def prepare(self) -> None:
        super().prepare()
        frame, tunnel = self.bore.frame, self.keys
        assert frame
        self.elements = np.isin(frame.sides, self.rim) if tunnel.drifts else np.ones(len(frame.lines), bool)
        self.take_frame(frame.piece(self.name, self.elements) if tunnel.drifts else frame)
        if (contact := frame.lining.contact) != "bonded":
            friction = contact if isinstance(contact, Friction) else None
            face = Interface(self.model.space, frame.sides, self.against[..., :2], friction, frame.sides // SIDES)
            self.interfaces = {Member("contact", self.name): face}

    @property
    def installed_at(self) -> float:
        return self.release

    def install(self, state: State) -> State:
        return super().install(state) if self.elements.any() else state  # an inner drift has no share of the lining

    def _bears(self, state: State) -> bool:
        """Return False once the tunnel's first lining has been given up."""
        return not self.keys.inner_lining or f"{self.keys.name}.lining" in state.placed

    def operators(self, state: State) -> dict[Member, Operator]:
        return (self.frame.operators() if self._bears(state) else {}) | contacts(self.model, state, self.interfaces)

    def ties(self, state: State) -> list[Ints]:
        return self.ground_ties(state)

    def forces(self, state: State) -> Floats:
        if self.keys.pressure is None or self.members(state):
            return self.held_back_water(state)
        return super().forces(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        pieces = [self.model.parts[name] for name in self.keys.bores]
        lined = [piece for piece in pieces if isinstance(piece, LinedOpening) and piece.members(state)]
        if self.number or not (lined and self.bore.frame and self._bears(state)):
            return super().gauges(state, before)
        places = np.concatenate([np.flatnonzero(np.repeat(piece.elements, 2)) for piece in lined])
        frame = self.bore.frame.piece(self.name, np.any([piece.elements for piece in lined], axis=0))
        members = [member for piece in lined for member in piece.members(state)]
        return [lining_gauge(Stations(frame), members, np.argsort(places)), *super().gauges(state, before)]

    def findings(self, state: State) -> SummaryEntry:
        found, tunnel = super().findings(state), self.keys
        if self.number or tunnel.drained or not set(tunnel.bores) <= set(state.placed):
            return found
        linings = [part for part in self.model.placed(state, LiningPiece) if part.keys is tunnel]
        safety = flotation_safety(self.model, state, self.bore.rim, sum(part.nodes.weights.sum() for part in linings))
        is_deep = bool(self.model.case.ground.stress)  # the soil above it is not in the model
        return (
            found if safety is None or is_deep else SummaryEntry("tunnels", found.values | {"flotation_safety": safety})
        )

    def failure_reason(self, failing: FailureState) -> str:
        return super().failure_reason(failing) if self._bears(failing.state) else ""

    def warnings(self, before: State, after: State) -> list[str]:
        return super().warnings(before, after) + self._bond_warnings(after)

    def _bond_warnings(self, state: State) -> list[str]:
        """Warn if the ground, through its bond with the lining, holds much of the water pressure in tension."""
        model = self.model
        if not self.members(state) or isinstance(self.frame.lining.contact, Friction) or state.undrained:
            return []
        sides = self.frame.sides[state.active[self.frame.sides // SIDES]]
        water = on_sides(nodal_pore_pressures(model, state), sides).mean() if len(sides) else 0.0
        if water < 1:
            return []
        edge, solid = Boundary(model.space, sides), solid_of(model, state)
        outward = edge.traction(edge.points.normals, model.size)[: 2 * len(model.mesh.points)].reshape(-1, 2)
        outward /= np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-30)
        pull = solid.forces(part_of(state, SOIL, solid).stress, model.size)[: outward.size]
        share = float(outward.ravel() @ pull / edge.weights.sum() / water)
        if share < _HELD_IN_TENSION:
            return []
        cure = "Check the lining for the whole water pressure."
        if not self.keys.drifts:
            cure = "To allow that, give the lining a contact with friction."
        return [
            f'The ground holds {share:.0%} of the water pressure on "{self.keys.name}" in tension, through its contact '
            f"with the lining. Water can open that joint, and the lining then carries it all. {cure}"
        ]

    def advice(self, failing: FailureState) -> str:
        if failing.speed[self.model.mesh.side_nodes(self.rim)].max() < _MOVING:
            return ""
        if self.members(failing.state):
            return f'The lining of "{self.name}" does not hold it: strengthen or close it, or add bolts.'
        if self.keys.pressure is not None:
            return self._pressure_advice(failing)
        water = self._water(failing) if self.keys.drained else ""
        return f'"{self.name}" fails before its lining goes in: lower its release from {self.release:g}.{water}'


def _first_opening(part: Part[Tunnel]) -> Opening:
    first = part.model.parts[part.keys.bores[0]]
    assert isinstance(first, Opening)
    return first


class Partition(LiningPiece, Link[Tunnel], Loading[Tunnel]):
    """A drift's temporary lining."""

    def prepare(self) -> None:
        model, tunnel = self.model, self.keys
        drift = model.parts[self.name.removesuffix(".temporary")]
        assert isinstance(drift, Opening)
        later = model.mesh.mask(union([model.elements(name) for name in tunnel.bores[drift.number + 1 :]]))
        if not len(sides := drift.rim[later[drift.rim // SIDES]]):
            raise InputError("meets no later drift. Remove it.", f"{self.where}.drifts[{drift.number + 1}].temporary")
        own = tunnel.model_copy(
            update={"name": self.name, "lining": tunnel.drifts[drift.number].temporary, "shape": "outline"}
        )
        self.release = drift.release
        self.take_frame(drift.bore.frame_on(own, sides))

    @property
    def installed_at(self) -> float:
        return self.release

    def operators(self, state: State) -> dict[Member, Operator]:
        return self.frame.operators()

    def ties(self, state: State) -> list[Ints]:
        return self.ground_ties(state)

    def forces(self, state: State) -> Floats:
        return self.held_back_water(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        return self.own_gauges(state)


class InnerLining(LiningPiece):
    """It shares the first lining's nodes, so the two bend alike, each about its own middle."""

    def prepare(self) -> None:
        first = _first_opening(self).bore.frame
        assert first
        frame = first.piece(self.name, np.arange(len(first.lines)) < len(first.sides), self.keys.inner_lining)
        if len(first.jointed):  # a cast lining runs through the joints of the segments behind it
            self.model.size = frame.turn_by_itself(self.model.size)
        self.take_frame(frame)

    @property
    def installed_at(self) -> None:
        return None

    def operators(self, state: State) -> dict[Member, Operator]:
        return self.frame.operators()

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        return self.own_gauges(state)


class FirstLining(Part[Tunnel]):
    """The name by which a stage gives up the first lining. The openings own its elements, so it has no role."""

    def prepare(self) -> None:
        assert self.keys.inner_lining, "only a tunnel with a second lining can give up its first"


def _piece(model: Model, name: str, keys: Tunnel) -> Part[Tunnel]:
    if name in keys.bores:
        return LinedOpening(model, name, keys) if keys.lining else Opening(model, name, keys)
    kinds: dict[str, type[Part[Tunnel]]] = {"temporary": Partition, "inner": InnerLining, "lining": FirstLining}
    return kinds[name.rpartition(".")[2]](model, name, keys)


PART = _piece
