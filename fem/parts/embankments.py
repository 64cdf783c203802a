"""One lift of an embankment."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import NONE, Bools, Floats, Ints, union
from fem.case import Embankment
from fem.elements.edges import Boundary
from fem.elements.follower import Follower
from fem.elements.operator import Member, Operator
from fem.meshing.mesh import on_sides
from fem.model.loads import unit_weights
from fem.model.part import FailureState, SummaryEntry
from fem.model.roles import (
    AdviceSource,
    Fill,
    FollowingLoad,
    InputWarningSource,
    SummarySource,
    WarningSource,
)
from fem.model.sinking import buoyancy, sinking
from fem.model.state import State
from fem.parts.earthwork import emptied, fill_advice, filled
from fem.parts.surface import downward

# Beyond these, large settlement matters: the share of the fill's weight, and of the soil's volume, that is lost.
_BUOYED, _SQUEEZED = 0.05, 0.25


class _Topping(NamedTuple):
    """At the nodes of an embankment's top."""

    nodes: Ints
    x: Floats
    area: Floats  # in plan
    thickness: Floats  # of the extra fill
    sunk: Floats  # less the extra fill of other embankments there
    own: Bools  # whether this is the uppermost embankment there, which is the one that is topped up
    depth: Floats  # under the water, before they sank


class Lift(
    Fill[Embankment],
    FollowingLoad[Embankment],
    SummarySource[Embankment],
    WarningSource[Embankment],
    InputWarningSource[Embankment],
    AdviceSource[Embankment],
):
    def prepare(self) -> None:
        self.number, self.cells = self.keys.lift_names.index(self.name), self.model.elements(self.name)
        self.lift = self.keys.name, self.keys.thicknesses[self.number]

    def build(self, state: State) -> State:
        return filled(self.model, state, self.cells, self.keys.material)

    def remove(self, state: State) -> State:
        return emptied(self.model, state, self.cells)

    def _surface(self, state: State) -> Ints:
        """The sides of the whole embankment's top, if this is its highest lift and has not been buried."""
        model, names = self.model, [name for name in self.keys.lift_names if name in state.placed]
        if names[-1:] != [self.name]:
            return NONE
        sides = model.boundary("top", state.active, self.where)
        x = model.mesh.points[model.mesh.cells[union([model.elements(name) for name in names])], 0]
        middles = model.mesh.points[model.mesh.side_nodes(sides)[:, 2], 0]
        return sides[(middles > x.min()) & (middles < x.max()) & (model.mesh.normals(sides)[:, 1] > 1e-6)]

    def _topping(self, state: State) -> "_Topping":
        mesh = self.model.mesh
        sides = self._surface(state)
        nodes, first = np.unique(mesh.side_nodes(sides), return_index=True)
        plan = downward(edge := Boundary(self.model.space, sides), -np.ones_like(edge.weights), self.model.size)
        x, given = mesh.points[nodes, 0], state.topping.get(self.keys.name, np.zeros((2, 1)))
        depth = on_sides(state.steady, sides).ravel()[first] / self.model.case.water.unit_weight
        sunk, own = sinking(self.model, state)[nodes], np.ones(len(nodes), bool)
        lifts = self.model.placed(state, Lift)
        for other in (lift for lift in lifts if lift is not self and len(lift._surface(state))):
            shared = np.isin(nodes, mesh.side_nodes(other._surface(state)))
            sunk = sunk - shared * np.interp(x, *state.topping.get(other.keys.name, np.zeros((2, 1))))
            own &= ~shared | (lifts.index(other) < lifts.index(self))
        return _Topping(nodes, x, plan[2 * nodes + 1], np.interp(x, *given), sunk, own, depth)

    def _follower(self, state: State) -> Follower:
        case, top = self.model.case, self._topping(state)
        soil = case.materials[self.keys.material]
        lost = case.large_settlement * (soil.unit_weight - soil.wet_weight + case.water.unit_weight)

        def force(further: Floats) -> Floats:
            thickness = np.where(
                top.own & state.topping_up, np.maximum(top.thickness, top.sunk + further), top.thickness
            )
            return top.area * (
                lost * np.clip(top.depth + top.sunk + further, 0, thickness) - soil.unit_weight * thickness
            )

        return Follower(top.nodes[:, None], force)

    def _is_topped(self, state: State) -> bool:
        return (state.topping_up or self.keys.name in state.topping) and bool(len(self._surface(state)))

    def forces(self, state: State) -> Floats:
        size = self.model.size
        return self._follower(state).present(size) if self._is_topped(state) else np.zeros(size)

    def followers(self, state: State) -> dict[Member, Operator]:
        return {Member("topping", self.name): self._follower(state)} if self._is_topped(state) else {}

    def followed(self, state: State) -> State:
        if not (state.topping_up and self._is_topped(state)):
            return state
        top = self._topping(state)
        profile = np.array([top.x, np.maximum(top.thickness, top.sunk * top.own)])[:, np.argsort(top.x)]
        return replace(state, topping=state.topping | {self.keys.name: profile})

    def findings(self, state: State) -> SummaryEntry:
        if not len(self._surface(state)):
            return SummaryEntry("embankments", {})
        top = self._topping(state)
        axis = np.abs(top.x - self.keys.centre).argmin()
        if not top.own[axis]:
            return SummaryEntry("embankments", {})  # its crest is buried
        loss = float(top.sunk[axis] - top.thickness[axis])
        values = {"crest_level": float(self.model.mesh.points[top.nodes[axis], 1]) - loss, "crest_loss": loss}
        if self.keys.name in state.topping:
            values |= {"extra_fill": float(top.thickness[axis]), "extra_volume": float(top.area @ top.thickness)}
        return SummaryEntry("embankments", values)

    def warnings(self, before: State, after: State) -> list[str]:
        model, case = self.model, self.model.case
        if case.large_settlement or not len(self._surface(after)):
            return []
        weight = unit_weights(model, after) * model.space.weights
        share = [
            buoyancy(model, state).force(np.zeros(1)).sum()
            / weight[after.active & (model.natural < 0)].sum(initial=1e-9)
            for state in (before, after)
        ]
        if share[1] > _BUOYED >= share[0] or after.compaction.max() > _SQUEEZED >= before.compaction.max():
            return [
                f"Settlement is large: the water would buoy up {share[1]:.0%} of the fill's weight, and the soil "
                f"loses up to {after.compaction.max():.0%} of its volume. Set large_settlement = true."
            ]
        return []

    def input_warnings(self, state: State) -> list[str]:
        mesh, fill = self.model.mesh, self.keys
        (left, right), x = np.sort(mesh.points[:, 0])[[0, -1]], mesh.points[mesh.cells[self.cells], 0]
        cut_off = (x.min() <= left or x.max() >= right) and fill.crest_width < right - left
        if not self.number and left < fill.centre < right and cut_off:
            return [f'{self.where}: "{fill.name}" is cut off by the side of the model. Widen the ground.']
        return []

    def advice(self, failing: FailureState) -> str:
        return fill_advice(failing)


PART = Lift
