"""A tunnel's pieces: its opening or its drifts, and their linings."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import NONE, Floats, Ints, union
from fem.case.ground import Friction
from fem.case.tunnels import Tunnel
from fem.elements.edges import Boundary
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.materials.law import PointState
from fem.meshing.mesh import on_sides
from fem.model.assembly import contacts, everywhere, part_of, solid_of, unstrained
from fem.model.model import REVERSED, Model
from fem.model.part import Failing, Findings, Nodes, Part
from fem.model.state import SOIL, State
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.forces import pore_water_support
from fem.parts.bore import Bore
from fem.parts.lining import LiningFrame
from fem.parts.lining_forces import LiningEnvelope, Stations, increments, peaks
from fem.triangle import SIDES

_HELD_IN_TENSION = 0.05  # the share of the water pressure that a bond may hold without a warning


class _Lined(Part[Tunnel]):
    """A piece that may have a frame, and reports its forces."""

    frame: LiningFrame | None = None
    bore: Bore

    def _take(self, frame: LiningFrame) -> None:
        self.frame, self.against = frame, frame.dofs[: len(frame.sides), REVERSED]  # at each node of the ground's sides
        own = np.unique(frame.nodes)
        beside = self.against, self.model.mesh.side_nodes(frame.sides)[..., None]
        self.nodes = Nodes(frame.points[own], frame.node_dofs[own, :2], frame.nodal_weight()[own], beside)

    def _first(self) -> "Opening":
        first = self.model.parts[self.keys.bores[0]]
        assert isinstance(first, Opening)
        return first

    def install(self, state: State) -> State:
        return unstrained(state, self.operators(everywhere(state)))

    def members(self, state: State) -> list[Member]:
        return [self.frame.member] if self.frame and self.frame.member in state.points else []

    def operators(self, state: State) -> dict[Member, Operator]:
        return self.frame.operators() if self.frame else {}

    def forces(self, state: State) -> Floats | float:
        """Until a sealed lining goes in, the water is held back, so that a release sheds effective stress only."""
        if not self.frame or self.members(state) or self.keys.drained:
            return 0.0
        return pore_water_support(self.model, state, self.frame.sides)

    def ties(self, state: State) -> list[Ints]:
        if not ((frame := self.frame) and self.members(state)):
            return []
        ground = node_dofs(self.model.mesh.side_nodes(frame.sides))
        pairs = np.stack([ground, self.against[..., :2]], axis=3).reshape(-1, 2, 2)
        foot = np.isin(pairs[:, 0, 1], frame.node_dofs[frame.feet, 0])
        tied = np.repeat((foot | (frame.lining.contact == "bonded"))[:, None], 2, axis=1)
        tied[foot, 0] = frame.lining.feet != "sliding"
        return [pairs[tied]]

    def gauge(self, state: State) -> "_Gauge | None":
        """What it reports the forces of."""
        return (
            _Gauge(Stations(self.frame, self.name), self.members(state)) if self.frame and self.members(state) else None
        )

    def findings(self, state: State, before: State | None) -> Findings:
        found = Findings({}, {}, self.name)
        if gauge := self.gauge(state):
            stations, forces = gauge.stations, gauge.stations.forces(gauge.stress(state.points))
            found.summary["linings"], found.tables["linings"] = stations.maxima(forces), stations.table(forces)
            if before:
                change = forces - stations.forces(gauge.stress(before.points))
                found.summary["linings"] |= peaks(change, "_increment")
                found.tables["linings"] |= increments(change)
        return found

    def envelope(self, state: State) -> "_Extremes":
        return _Extremes(self.gauge(state), state, None)


class _Gauge(NamedTuple):
    stations: Stations
    members: list[Member]
    order: Ints | slice = slice(None)  # of their points, along the frame

    def stress(self, points: Mapping[Member, PointState]) -> Floats:
        return np.vstack([points[member].stress for member in self.members])[self.order]


class Opening(_Lined):
    """The whole face, or one drift. The first speaks for the tunnel."""

    def prepare(self) -> None:
        model, mesh, tunnel = self.model, self.model.mesh, self.keys
        self.number = tunnel.bores.index(self.name)
        self.bore = bore = self._first().bore if self.number else Bore(model, tunnel)
        self.dug = self.cavity = model.elements(self.name)
        self.rim = mesh.across[mesh.rim(mesh.mask(self.dug))] if tunnel.drifts else bore.rim
        self.rims = {self.name: self.rim, tunnel.name: bore.rim}
        self.drained, self.volume_loss = self.rim if tunnel.drained else NONE, tunnel.volume_loss
        own = tunnel.drifts[self.number].release if tunnel.drifts else None
        self.release = 1.0 if tunnel.pressure is not None else tunnel.release if own is None else own
        if not (frame := bore.frame):
            return
        self.elements = np.isin(frame.sides, self.rim) if tunnel.drifts else np.ones(len(frame.lines), bool)
        if self.elements.any():
            self._take(frame.piece(self.name, self.elements) if tunnel.drifts else frame)
        if (contact := frame.lining.contact) != "bonded":
            friction = contact if isinstance(contact, Friction) else None
            face = Interface(model.space, frame.sides, self.against[..., :2], friction, frame.sides // SIDES)
            self.interfaces = {Member("contact", self.name): face}

    def attach(self, state: State) -> State:
        return self.bore.begun(state)

    def installed_at(self, release: float) -> float | None:
        return self.release if self.frame else None

    def _bearing(self, state: State) -> bool:
        """False once its lining has been given up."""
        return not self.keys.inner_lining or f"{self.keys.name}.lining" in state.placed

    def operators(self, state: State) -> dict[Member, Operator]:
        return (super().operators(state) if self._bearing(state) else {}) | contacts(self.model, state, self.interfaces)

    def forces(self, state: State) -> Floats | float:
        if self.keys.pressure is None or self.members(state):
            return super().forces(state)
        edge = Boundary(self.model.space, self.rim)
        depth = self.keys.centre[1] - edge.points.xy[..., 1]
        return edge.pressure(self.keys.pressure + self.keys.pressure_gradient * depth, self.model.size)

    def lost_volume(self, state: State) -> float:
        if not (trough := self.bore.trough(state)):
            raise InputError("needs a free surface above the tunnel. Give a release.", f"{self.where}.volume_loss")
        return trough["volume_loss"]

    def gauge(self, state: State) -> _Gauge | None:
        pieces = [self.model.parts[name] for name in self.keys.bores]
        lined = [piece for piece in pieces if isinstance(piece, Opening) and piece.members(state)]
        if self.number or not (lined and self.bore.frame and self._bearing(state)):
            return None
        places = np.concatenate([np.flatnonzero(np.repeat(piece.elements, 2)) for piece in lined])
        frame = self.bore.frame.piece(self.name, np.any([piece.elements for piece in lined], axis=0))
        return _Gauge(
            Stations(frame), [member for piece in lined for member in piece.members(state)], np.argsort(places)
        )

    def findings(self, state: State, before: State | None) -> Findings:
        found = super().findings(state, before)._replace(name="")
        if not self.number:
            closure = self.bore.distortion(state.x - before.x if before else state.x)
            found.summary["tunnels"] = closure | ({} if before else self.bore.trough(state))
        return found

    def envelope(self, state: State) -> "_Extremes":
        return _Extremes(self.gauge(state), state, None if self.number else self.bore)

    def warnings(self, before: State, after: State) -> list[str]:
        """Warn if the ground, through its bond with the lining, holds much of the water pressure in tension."""
        model = self.model
        if not (self.frame and self.members(after)) or self.interfaces or after.undrained:
            return []
        sides = self.frame.sides[after.active[self.frame.sides // SIDES]]
        water = on_sides(nodal_pore_pressures(model, after), sides).mean() if len(sides) else 0.0
        if water < 1:
            return []
        edge, solid = Boundary(model.space, sides), solid_of(model, after)
        outward = (
            edge.traction(edge.points.normals, model.size).reshape(-1)[: 2 * len(model.mesh.points)].reshape(-1, 2)
        )
        outward /= np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-30)
        pull = solid.forces(part_of(after, SOIL, solid).stress, model.size)[: outward.size]
        share = float(outward.ravel() @ pull / edge.weights.sum() / water)
        if share < _HELD_IN_TENSION:
            return []
        return [
            f'The ground holds {share:.0%} of the water pressure on "{self.keys.name}" in tension, through its bond '
            "with the lining. Water can open that joint, and the lining then carries it all. To allow that, give the "
            "lining a contact with friction."
        ]

    def advice(self, failing: Failing) -> str:
        if failing.speed[self.model.mesh.side_nodes(self.rim)].max() < 0.2:
            return ""  # its own edge is not what moves
        if self.members(failing.state):
            return f'The lining of "{self.name}" does not hold it: strengthen or close it, or add bolts.'
        cure = f'"{self.name}" does not stand unlined: give it a lining, with a small release.'
        if self.keys.pressure is not None:
            cure = f'A pressure of {self.keys.pressure:g} kPa does not hold "{self.name}", or blows it out.'
        elif self.frame:
            cure = f'"{self.name}" fails before its lining goes in: lower its release from {self.release:g}.'
        holds_water = self.frame and self.keys.pressure is None and not self.keys.drained
        if not holds_water and (pressure := float(on_sides(failing.state.steady, self.rim).max())) > 1:
            cure += (
                f" The support that is left must also hold back a water pressure of up to {pressure:.0f} kPa, "
                "unless the water table is lowered."
            )
        return cure


class Partition(_Lined):
    """A drift's temporary lining."""

    def prepare(self) -> None:
        model, tunnel = self.model, self.keys
        self.drift = drift = model.parts[self.name.removesuffix(".temporary")]
        assert isinstance(drift, Opening)
        later = model.mesh.mask(union([model.elements(name) for name in tunnel.bores[drift.number + 1 :]]))
        if not len(sides := drift.rim[later[drift.rim // SIDES]]):
            raise InputError("meets no later drift. Remove it.", f"{self.where}.drifts[{drift.number + 1}].temporary")
        own = tunnel.model_copy(
            update={"name": self.name, "lining": tunnel.drifts[drift.number].temporary, "shape": "outline"}
        )
        self._take(drift.bore.frame_on(own, sides))

    def installed_at(self, release: float) -> float:
        return self.drift.release


class InnerLining(_Lined):
    """It shares the first lining's nodes, so the two bend alike, each about its own middle."""

    def prepare(self) -> None:
        frame = self._first().bore.frame
        assert frame
        self._take(frame.piece(self.name, np.arange(len(frame.lines)) < len(frame.sides), self.keys.inner_lining))

    def installed_at(self, release: float) -> float:
        return 0.0

    def ties(self, state: State) -> list[Ints]:
        return []


class _Extremes:
    def __init__(self, gauge: _Gauge | None, state: State, bore: Bore | None) -> None:
        self.bore, self.peak = bore, bore.distortion(0 * state.x) if bore else {}
        self.linings = [(gauge, LiningEnvelope(gauge.stations, gauge.stress(state.points)))] if gauge else []

    def add(self, moved: Floats, points: Mapping[Member, PointState]) -> None:
        if self.bore:
            self.peak = {key: max(self.peak[key], abs(value)) for key, value in self.bore.distortion(moved).items()}
        for gauge, lining in self.linings:
            lining.add(gauge.stress(points))

    def findings(self, last: Findings) -> Findings:
        last.summary.update({"tunnels": self.peak} if self.bore else {})
        for _, lining in self.linings:
            last.summary["linings"] = lining.maxima()
            last.tables["linings"] |= lining.table()
        return last


def _piece(model: Model, name: str, keys: Tunnel) -> Part[Tunnel]:
    if name in keys.bores:
        return Opening(model, name, keys)
    # The first lining's name only says whether it still bears.
    kinds: dict[str, type[Part[Tunnel]]] = {"temporary": Partition, "inner": InnerLining, "lining": Part}
    return kinds[name.rpartition(".")[2]](model, name, keys)


PART = _piece
