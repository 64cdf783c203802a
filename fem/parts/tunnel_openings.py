"""The excavation of a tunnel, or of one of its drifts, without a lining or with its share of the first lining.

Digging leaves the ground's stress on the opening's edge unbalanced. The stage releases the fraction `release` of that
force before the lining goes in, and the rest afterwards. A face or grout `pressure` may hold the edge until then. The
first drift reports the results of the whole tunnel.

A side is one edge of one element. An operator is a set of elements with their law, and a `Member` is its name. A part
is placed once a stage has activated it. Its lining is installed later in that stage.
"""

from collections.abc import Mapping

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints
from fem.case.ground import Friction
from fem.case.tunnels import Bolt, Tunnel
from fem.elements.beam import GAUSS_POSITIONS
from fem.elements.edges import Boundary
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.errors import InputError
from fem.materials.law import PointState
from fem.meshing.mesh import on_sides
from fem.model.assembly import contacts, point_state_of, soil_operator
from fem.model.model import Part
from fem.model.overburden import overburden
from fem.model.records import FailureState, Gauge, Reading, SummaryEntry
from fem.model.rigid_plastic import BodyBuilder, NotCovered
from fem.model.roles import (
    AdviceSource,
    Attached,
    Cavity,
    GaugeSource,
    Link,
    Loading,
    RigidPlastic,
    SummarySource,
    WarningSource,
)
from fem.model.state import SOIL, State
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.flotation import flotation_safety
from fem.parts.bore import Bore
from fem.parts.lining_forces import LiningStations
from fem.parts.linings import LiningPart, lining_gauge
from fem.triangle import SIDES

_HELD_IN_TENSION = 0.05  # the fraction of the water pressure that the ground may hold in tension without a warning
_LEAST_WATER_PRESSURE = 1  # kPa: a smaller pressure on a tunnel is not worth a message
_MOVING = 0.2  # of a mechanism's greatest speed: an opening whose edge moves less is not what fails


class TunnelPart(
    Cavity[Tunnel],
    Attached[Tunnel],
    Loading[Tunnel],
    GaugeSource[Tunnel],
    SummarySource[Tunnel],
    WarningSource[Tunnel],
    AdviceSource[Tunnel],
    RigidPlastic[Tunnel],
):
    """The full face of an unlined tunnel, or one drift of it. `name` is the drift's, and `keys.name` the tunnel's.

    Attributes
    ----------
    drift_number
        The drift's place in the order of digging, from 0. It is 0 for a full face.
    bore
        The whole tunnel's edge, lining and settlement trough, which all its drifts share.
    rim
        The sides round this opening, which belong to the elements outside it.
    """

    def prepare(self) -> None:
        """Find the opening's elements and its edge, and the release before its support goes in."""
        model, mesh, tunnel = self.model, self.model.mesh, self.keys
        self.drift_number = tunnel.bores.index(self.name)
        self.bore: Bore = Bore(model, tunnel) if self.is_first else first_opening(self).bore
        self.dug = model.elements(self.name)
        self.rim = mesh.facing_side[mesh.boundary_sides(mesh.mask(self.dug))] if tunnel.drifts else self.bore.rim
        self.rims = {self.name: self.rim, tunnel.name: self.bore.rim}
        self.drained = self.rim if tunnel.drained else NO_INDICES
        self.volume_loss = tunnel.volume_loss
        drift_release = tunnel.drifts[self.drift_number].release if tunnel.drifts else None
        if tunnel.pressure is not None:
            self.release = 1.0  # the pressure takes the place of all the ground's stress
        elif drift_release is not None:
            self.release = drift_release
        else:
            self.release = tunnel.release

    @property
    def is_first(self) -> bool:
        """Whether this is the full face or the first drift, and so reports for the whole tunnel."""
        return self.drift_number == 0

    def attach(self, state: State) -> State:
        """Return the state in which the tunnel's settlement trough begins, or is resumed by a later drift."""
        return self.bore.begin_trough(state)

    def support_pressure(self, y: Floats) -> Floats:
        """Return the face or grout pressure at the elevations `y`, in kPa; zero if there is none."""
        return (self.keys.pressure or 0.0) + self.keys.pressure_gradient * (self.keys.centre[1] - y)

    def forces(self, state: State) -> Floats:
        """Return the force of the face or grout pressure on every unknown, in kN/m."""
        edge = Boundary(self.model.space, self.rim)
        return edge.pressure(self.support_pressure(edge.points.xy[..., 1]), self.model.size)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the pressure on the opening's edge."""
        sides = self.rim[state.active[self.rim // SIDES]]
        body.press(sides, self.support_pressure(body.side_points(sides)[..., 1]))

    def lost_volume(self, state: State) -> float:
        """Return the area of the settlement trough over that of the tunnel. Raise `InputError` if it has no trough."""
        trough = self.bore.trough_results(state)
        if not trough:
            raise InputError(
                "a volume loss needs a free surface above the tunnel. Give a release.", f"{self.where}.volume_loss"
            )
        return trough["volume_loss"]

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the tunnel's closure. In an earthquake, that counts from the static state `before`."""
        if not self.is_first:
            return []

        def read(x: Floats, points: Mapping[Member, PointState]) -> Reading:
            displacements = x if before is None else x - before.x
            return Reading(self.bore.distortion(displacements))

        return [Gauge("tunnels", self.keys.name, read)]

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the volume loss, the width and the depth of the tunnel's settlement trough."""
        return SummaryEntry("tunnels", self.bore.trough_results(state) if self.is_first else {})

    def warnings(self, before: State, after: State) -> list[str]:
        """Return warnings of a shear band at the tunnel's edge and, in the stage that digs it, about its trough."""
        warnings = self.bore.localisation_warnings(before, after) if self.is_first else []
        was_dug_before = self.name in before.placed
        is_deep = self.keys.pressure is None and self.model.case.ground.stress  # the model's top is not the surface
        if was_dug_before or is_deep:
            return warnings
        return warnings + self.bore.trough_warnings(after) + self._shared_stage_warnings(before, after)

    def _shared_stage_warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the stage also changes another part, whose settlement is then taken for the trough."""
        added_or_removed = sorted(set(after.placed) ^ set(before.placed))
        others = [name for name in added_or_removed if not isinstance(self.model.case.parts[name], Tunnel | Bolt)]
        is_cut_and_cover = self.keys.shape == "box"  # a box is built in an open cut, and has no trough of its own
        if self.volume_loss or is_cut_and_cover or not others or not self.bore.trough_results(after):
            return []
        return [
            f'"{self.name}" is dug in the same stage as "{others[0]}" changes, so its volume loss and its trough '
            "include that settlement too. Give the tunnel a stage of its own."
        ]

    def _moves_with_mechanism(self, failing: FailureState) -> bool:
        """Return whether the opening's edge takes part in the failure mechanism."""
        return bool(failing.speed[self.model.mesh.side_nodes(self.rim)].max() >= _MOVING)

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the unlined opening from failing, or "" if the ground fails elsewhere."""
        if not self._moves_with_mechanism(failing):
            return ""
        if self.keys.pressure is not None:
            return self._pressure_advice(failing)
        water = self._water_remark(failing)
        return f'"{self.name}" does not stand unlined: give it a lining, with a small release.{water}'

    def _water_remark(self, failing: FailureState) -> str:
        """Return a sentence on the water pressure at the opening's edge, with a space before it; "" if it is dry."""
        pressure = float(on_sides(failing.state.steady, self.rim).max())
        if pressure <= _LEAST_WATER_PRESSURE:
            return ""
        return (
            f" The support that is left must also hold back a water pressure of up to {pressure:.0f} kPa, unless the "
            "water table is lowered."
        )

    def _pressure_advice(self, failing: FailureState) -> str:
        """Return whether the opening caves in or blows out, with the pressures at its crown and its invert."""
        model, state = self.model, failing.state
        edge = Boundary(model.space, self.rim)
        lost_area = edge.traction(edge.points.normals, model.size) @ failing.movement
        verdict, cure = ("caves in", "Raise") if lost_area > 0 else ("blows out", "Lower")

        points = model.mesh.points[model.mesh.side_nodes(self.rim).ravel()]
        crown, invert = points[:, 1].argmax(), points[:, 1].argmin()
        support = self.support_pressure(points[:, 1])
        water = np.maximum(on_sides(state.steady, self.rim).ravel(), 0)
        by_water_table = np.zeros(len(state.active), int)
        (total_stress,) = overburden(model, state, points[[crown]], by_water_table)
        return (
            f'"{self.name}" {verdict} under its pressure. At the crown that is {support[crown]:.0f} kPa, against water '
            f"at {water[crown]:.0f} kPa and a total overburden of {total_stress:.0f} kPa. At the invert it is "
            f"{support[invert]:.0f} kPa, against water at {water[invert]:.0f} kPa. {cure} the pressure."
        )


class LinedTunnelPart(TunnelPart, LiningPart, Link[Tunnel]):
    """The full face of a lined tunnel, or one drift of it, with the stretch of the first lining that lies on its edge.

    Attributes
    ----------
    lining_elements
        A mask of the beam elements of the whole lining, `bore.frame`, that belong to this drift.
    """

    def prepare(self) -> None:
        """Take the drift's share of the lining, with an interface to the ground unless the lining is bonded."""
        super().prepare()
        whole = self.bore.frame
        assert whole
        if self.keys.drifts:
            self.lining_elements = np.isin(whole.sides, self.rim)
            self.set_frame(whole.subframe(self.name, self.lining_elements))
        else:
            self.lining_elements = np.ones(len(whole.lines), bool)
            self.set_frame(whole)
        contact = whole.lining.contact
        if contact != "bonded":
            friction = contact if isinstance(contact, Friction) else None  # None is full slip
            facing_dofs = self.facing_dofs[..., :2]
            interface = Interface(self.model.space, whole.sides, facing_dofs, friction, whole.sides // SIDES)
            self.interfaces = {Member("contact", self.name): interface}

    @property
    def installed_at(self) -> float:
        """The fraction of the ground's stress that is released before the lining goes in."""
        return self.release

    def install(self, state: State) -> State:
        """Return the state with the drift's lining in place. A drift that does not reach the edge has none."""
        return super().install(state) if self.lining_elements.any() else state

    def _lining_acts(self, state: State) -> bool:
        """Return False once a stage has given up the first lining, and left its load to the inner lining."""
        return not self.keys.inner_lining or f"{self.keys.name}.lining" in state.placed

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the lining's beams and joints, unless they have been given up, and any contact with the ground."""
        beams = self.frame.operators() if self._lining_acts(state) else {}
        return beams | contacts(self.model, state, self.interfaces)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the lining, and its bond with the ground. Its contact, if it has one, is an interface."""
        if not self.members(state):
            return  # an inner drift has no share of the lining
        frame = self.frame
        if frame.lining.feet and (frame.lining.contact != "bonded" or frame.lining.feet == "sliding"):
            raise NotCovered(f'the open lining of "{self.name}", since plastic soil can carry no force at its feet')
        if self._lining_acts(state):
            LiningPart.add_to_body(self, state, body)
        if frame.lining.contact == "bonded":
            body.bear(frame.sides, self.facing_dofs[:, :2, :2])

    def ties(self, state: State) -> list[Ints]:
        """Return the pairs of unknowns by which the lining moves with the ground."""
        return self.ground_ties(state)

    def forces(self, state: State) -> Floats:
        """Return what holds the edge until it is lined: the face or grout pressure, or else the water's support."""
        if self.keys.pressure is not None and not self.members(state):
            return super().forces(state)
        return self.held_back_water(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the readers of the tunnel's closure, and of the forces in as much of its lining as is installed."""
        closure = super().gauges(state, before)
        drifts = [self.model.parts[name] for name in self.keys.bores]
        lined = [drift for drift in drifts if isinstance(drift, LinedTunnelPart) and drift.members(state)]
        if not (self.is_first and lined and self.bore.frame and self._lining_acts(state)):
            return closure
        installed = self.bore.frame.subframe(self.name, np.any([drift.lining_elements for drift in lined], axis=0))
        members = [member for drift in lined for member in drift.members(state)]
        # Where each drift's integration points lie among those of the whole lining.
        positions = np.concatenate(
            [np.flatnonzero(np.repeat(drift.lining_elements, len(GAUSS_POSITIONS))) for drift in lined]
        )
        return [lining_gauge(LiningStations(installed), members, np.argsort(positions)), *closure]

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the results of the trough and, once a sealed tunnel is wholly dug, its "flotation_safety"."""
        entry = super().summary_entry(state)
        tunnel = self.keys
        is_wholly_dug = set(tunnel.bores) <= set(state.placed)
        is_deep = bool(self.model.case.ground.stress)  # the soil above the tunnel is not all in the model
        if not self.is_first or tunnel.drained or not is_wholly_dug or is_deep:
            return entry
        linings = [part for part in self.model.placed(state, LiningPart) if part.keys is tunnel]
        weight = sum(lining.nodes.weights.sum() for lining in linings)
        safety = flotation_safety(self.model, state, self.bore.rim, weight)
        if safety is None:
            return entry
        return SummaryEntry("tunnels", entry.values | {"flotation_safety": safety})

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the lining still acts and has formed a plastic hinge; otherwise ""."""
        return super().failure_reason(failing) if self._lining_acts(failing.state) else ""

    def warnings(self, before: State, after: State) -> list[str]:
        """Return the warnings of an unlined opening, and one if the ground holds the water off the lining."""
        return super().warnings(before, after) + self._tension_warnings(after)

    def _mean_contact_tension(self, state: State, sides: Ints) -> float:
        """Return the mean effective normal stress between the lining and the ground's `sides`, in kPa.

        It is positive in tension. It is found from the nodal forces, which are more accurate than the edge's stresses.
        """
        model = self.model
        edge = Boundary(model.space, sides)
        normals = edge.traction(edge.points.normals, model.size)[: model.ground_dof_count].reshape(-1, 2)
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
        solid = soil_operator(model, state)
        nodal_forces = solid.forces(point_state_of(state, SOIL, solid).stress, model.size)[: model.ground_dof_count]
        return float(normals.ravel() @ nodal_forces / edge.weights.sum())

    def _tension_warnings(self, state: State) -> list[str]:
        """Return a warning if the ground, through its bond with the lining, holds much of the water in tension."""
        if not self.members(state) or isinstance(self.frame.lining.contact, Friction) or state.undrained:
            return []
        sides = self.frame.sides[state.active[self.frame.sides // SIDES]]
        water_pressure = on_sides(nodal_pore_pressures(self.model, state), sides).mean() if len(sides) else 0.0
        if water_pressure < _LEAST_WATER_PRESSURE:
            return []
        fraction = self._mean_contact_tension(state, sides) / water_pressure
        if fraction < _HELD_IN_TENSION:
            return []
        if self.keys.drifts:  # a lining in drifts can only be bonded
            cure = "Check the lining for the whole water pressure."
        else:
            cure = "To allow that, give the lining a contact with friction."
        return [
            f'The ground holds {fraction:.0%} of the water pressure on "{self.keys.name}" in tension, through its '
            f"contact with the lining. Water can open that joint, and the lining then carries it all. {cure}"
        ]

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the opening from failing, before or after it is lined; "" if it is not what fails."""
        if not self._moves_with_mechanism(failing):
            return ""
        if self.members(failing.state):
            return f'The lining of "{self.name}" does not hold it: strengthen or close it, or add bolts.'
        if self.keys.pressure is not None:
            return self._pressure_advice(failing)
        water = self._water_remark(failing) if self.keys.drained else ""
        return f'"{self.name}" fails before its lining goes in: lower its release from {self.release:g}.{water}'


def first_opening(part: Part[Tunnel]) -> TunnelPart:
    """Return the full face, or the first drift, of the tunnel to which a part belongs."""
    opening = part.model.parts[part.keys.bores[0]]
    assert isinstance(opening, TunnelPart)
    return opening
