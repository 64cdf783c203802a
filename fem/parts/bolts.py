"""A rock bolt, an anchor or a geotextile."""

import math
from collections.abc import Mapping

import numpy as np

from fem.arrays import Table
from fem.case import Bolt
from fem.elements.bar import bar, bonded_bar, spring
from fem.elements.operator import Member, Operator
from fem.errors import InputError
from fem.materials.law import PointState
from fem.materials.springs import Springs
from fem.meshing.locate import locate
from fem.model.assembly import everywhere, unstrained
from fem.model.part import FailureState, Gauge, Reading
from fem.model.roles import (
    BeamStructure,
    Installed,
    Structure,
)
from fem.model.state import State
from fem.parts.jacked import YIELDED
from fem.parts.skin_friction import grout_bond


class Reinforcement(Structure[Bolt], Installed[Bolt]):
    far_reaching, interfaces = True, {}

    def prepare(self) -> None:
        """About one segment to an element, if it is bonded."""
        mesh, bolt, count = self.model.mesh, self.keys, 1
        if bolt.kind != "anchored":
            hosts = locate(mesh, np.linspace(bolt.head, bolt.tip, 9))[0]
            count = max(2, math.ceil(math.dist(bolt.head, bolt.tip) / np.median(mesh.sizes[hosts])))
        self.member, self.stations = Member("bolt", self.name), np.linspace(bolt.head, bolt.tip, count + 1)
        self.own = self.model.size + np.arange((count + 1) * bool(bolt.bond))
        self.model.size += len(self.own)

    @property
    def installed_at(self) -> None:
        return None

    def install(self, state: State) -> State:
        whole = self.operators(everywhere(state))
        held = Member("bond", self.name) if self.keys.bond else self.member
        if len(self.operators(state)[held].dofs) < max(len(whole[held].dofs) / 2, 1):
            raise InputError(
                f'"{self.name}" does not lie in the ground when it goes in. Put its head on the '
                "opening's edge, and its tip in the ground.",
                self.where,
            )
        return unstrained(unstrained(state, whole), {self.member: whole[self.member]}, self.keys.pretension)

    def members(self, state: State) -> list[Member]:
        return [
            member
            for member in (self.member, Member("bond", self.name), Member("head", self.name))
            if member in state.points
        ]

    def operators(self, state: State) -> dict[Member, Operator]:
        bolt, head = self.keys, None
        for holder in self.model.having(BeamStructure, [bolt.tied_to] if bolt.tied_to else []):
            head = holder.nodes.dofs[np.linalg.norm(holder.nodes.points - bolt.head, axis=1).argmin()]

        def law(count: int) -> Springs:
            slack = 0.0 if bolt.kind == "geotextile" else None
            return Springs(np.full((count, 1), bolt.EA), bolt.capacity or np.inf, compression=slack)

        if not bolt.bond:
            return {self.member: bar(self.model.mesh, self.stations, state.active, bolt.spacing, law, head)}
        grip = grout_bond(self.model, state, bolt.bond)
        axial, bond = bonded_bar(
            self.model.mesh, self.stations, self.own, state.active, bolt.spacing, law(len(self.own) - 1), grip
        )
        found: dict[Member, Operator] = {self.member: axial, Member("bond", self.name): bond}
        if head is not None:
            span = self.stations[1] - self.stations[0]
            stiff = Springs(np.full((1, 1), 10 * bolt.EA / np.linalg.norm(span)))
            found[Member("head", self.name)] = spring(
                np.append(head, self.own[0]), np.append(-span / np.linalg.norm(span), 1), stiff, bolt.spacing
            )
        return found

    def _read(self, points: Mapping[Member, PointState]) -> Reading:
        bolt, tension = self.keys, points[self.member].stress[:, 0]
        peak = int(np.abs(tension).argmax())
        values = {"max_force": float(tension[peak])}
        if bolt.capacity:
            values["utilisation"] = abs(values["max_force"]) / bolt.capacity
        if bolt.bond:
            # The greatest force is anchored by the bond between its place and each end that is not tied.
            length, share = math.dist(bolt.head, bolt.tip), (peak + 0.5) / len(tension)
            anchored = length * (1 - share if bolt.tied_to else min(share, 1 - share))
            values["bond_utilisation"] = abs(values["max_force"]) / (bolt.bond * anchored)
        return Reading(values, {"tension [kN]": tension})

    def _rows(self, state: State) -> Table:
        x, y = (self.stations[1:] + self.stations[:-1]).T / 2
        return {"bolt": np.full(len(x), self.name), "x [m]": x, "y [m]": y} | self._read(state.points).forces

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        return (
            [Gauge("bolts", self.name, lambda x, points: self._read(points), self._rows)] if self.members(state) else []
        )

    def failure_reason(self, failing: FailureState) -> str:
        values = self._read(failing.state.points).values if self.members(failing.state) else {}
        if values.get("utilisation", 0) > YIELDED:
            return f'"{self.name}" has reached its capacity.'
        return f'"{self.name}" pulls out: lengthen it.' if values.get("bond_utilisation", 0) > 0.99 else ""


PART = Reinforcement
