"""The part for `[[embankments]]`: one lift of fill.

Each lift has its stated thickness, so the crest ends below its design level as the ground settles. A stage with
`top_up` makes up that loss. The extra fill has no elements: it is a vertical load on the embankment's top, whose
thickness t follows the settlement s there and never shrinks:

    t = max(t so far, s)
    pressure = gamma t - (gamma - gamma_sat + gamma_w) t_submerged

The second term acts only with `large_settlement`. t_submerged is the thickness of extra fill that has sunk below the
water table. The highest lift in place applies this load, and reports for the whole embankment.

A side is one edge of one element. An operator is a set of elements with their law, and a `Member` is its name.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import NO_INDICES, Bools, Floats, Ints, union
from fem.case import Embankment
from fem.elements.edges import Boundary
from fem.elements.follower import FollowerLoad
from fem.elements.operator import Member, Operator
from fem.meshing.mesh import on_sides
from fem.model.loads import unit_weights
from fem.model.records import FailureState, SummaryEntry
from fem.model.rigid_plastic import BodyBuilder, from_nodes
from fem.model.roles import (
    AdviceSource,
    Fill,
    FollowingLoad,
    InputWarningSource,
    RigidPlastic,
    SummarySource,
    WarningSource,
)
from fem.model.sinking import buoyancy, sinking
from fem.model.state import State
from fem.model.surface import FACES_UP
from fem.parts.earthwork import fill_advice, place_fill, remove_soil
from fem.parts.surface import vertical_pressure_forces

# Beyond either of these, a case without `large_settlement` gets a warning.
_LARGE_BUOYANCY = 0.05  # the fraction of the fill's weight that the water would buoy up
_LARGE_COMPRESSION = 0.25  # the fraction of its volume that any soil element loses


class _Top(NamedTuple):
    """The upper surface of an embankment, with its slopes. Each array has a value for every node on that surface."""

    nodes: Ints
    x: Floats  # in m
    plan_area: Floats  # the horizontal area that each node stands for, in m2/m; in m2 in axisymmetry
    extra_thickness: Floats  # of the fill that has topped up this embankment so far, in m
    settlement: Floats  # in m, less the thickness with which other embankments have been topped up there
    is_uppermost: Bools  # whether no later embankment covers the node; only the uppermost one is topped up
    initial_depth: Floats  # below the water table before any settlement, in m; negative above it


class EmbankmentPart(
    Fill[Embankment],
    FollowingLoad[Embankment],
    SummarySource[Embankment],
    WarningSource[Embankment],
    InputWarningSource[Embankment],
    AdviceSource[Embankment],
    RigidPlastic[Embankment],
):
    """One lift of an embankment. `name` is the lift's name, and `keys.name` is the embankment's."""

    def prepare(self) -> None:
        """Find the lift's elements, and its number, which is 0 for the lowest lift."""
        self.lift_number = self.keys.lift_names.index(self.name)
        self.elements = self.model.elements(self.name)
        self.lift = (self.keys.name, self.keys.thicknesses[self.lift_number])

    def build(self, state: State) -> State:
        """Return the state with the lift in place, free of stress."""
        return place_fill(self.model, state, self.elements, self.keys.material)

    def remove(self, state: State) -> State:
        """Return the state with the lift taken away, as a surcharge is."""
        return remove_soil(self.model, state, self.elements)

    def _top_sides(self, state: State) -> Ints:
        """Return the sides of the ground surface over the whole embankment; none unless this is its highest lift."""
        model, mesh = self.model, self.model.mesh
        placed_lifts = [name for name in self.keys.lift_names if name in state.placed]
        if not placed_lifts or placed_lifts[-1] != self.name:
            return NO_INDICES
        elements = union([model.elements(name) for name in placed_lifts])
        fill_x = mesh.points[mesh.cells[elements], 0]
        sides = model.boundary("top", state.active, self.where)
        middle_x = mesh.points[mesh.side_nodes(sides)[:, 2], 0]
        over_fill = (middle_x > fill_x.min()) & (middle_x < fill_x.max())
        return sides[over_fill & (mesh.normals(sides)[:, 1] > FACES_UP)]

    def _extra_thickness(self, state: State, x: Floats) -> Floats:
        """Return the thickness of the fill that has topped up this embankment so far, at the positions `x`, in m."""
        if self.keys.name not in state.topping:
            return np.zeros(len(x))
        return np.interp(x, *state.topping[self.keys.name])

    def _top(self, state: State) -> _Top:
        """Return the embankment's upper surface, with its settlement and its extra fill."""
        model, mesh = self.model, self.model.mesh
        sides = self._top_sides(state)
        nodes, first_occurrence = np.unique(mesh.side_nodes(sides), return_index=True)
        x = mesh.points[nodes, 0]
        surface = Boundary(model.space, sides)
        # A node's share of the plan area equals its upward force under a unit suction.
        plan_area = vertical_pressure_forces(surface, -np.ones_like(surface.weights), model.size)[2 * nodes + 1]
        initial_depth = on_sides(state.steady, sides).ravel()[first_occurrence] / model.case.water.unit_weight

        settlement = sinking(model, state)[nodes]
        is_uppermost = np.ones(len(nodes), bool)
        lifts = model.placed(state, EmbankmentPart)
        for other in lifts:
            other_sides = NO_INDICES if other is self else other._top_sides(state)
            if not len(other_sides):
                continue
            is_shared = np.isin(nodes, mesh.side_nodes(other_sides))
            settlement = settlement - np.where(is_shared, other._extra_thickness(state, x), 0.0)
            if lifts.index(other) > lifts.index(self):
                is_uppermost &= ~is_shared
        return _Top(nodes, x, plan_area, self._extra_thickness(state, x), settlement, is_uppermost, initial_depth)

    def _extra_fill_load(self, state: State) -> FollowerLoad:
        """Return the weight of the extra fill, as nodal forces that depend on the further settlement of each node."""
        case = self.model.case
        top = self._top(state)
        soil = case.materials[self.keys.material]
        lost_under_water = soil.unit_weight - soil.wet_weight + case.water.unit_weight if case.large_settlement else 0.0
        is_growing = top.is_uppermost & state.topping_up

        def upward_force(further_settlement: Floats) -> Floats:
            needed = np.maximum(top.extra_thickness, top.settlement + further_settlement)
            thickness = np.where(is_growing, needed, top.extra_thickness)
            submerged = np.clip(top.initial_depth + top.settlement + further_settlement, 0, thickness)
            return top.plan_area * (lost_under_water * submerged - soil.unit_weight * thickness)

        return FollowerLoad(top.nodes[:, None], upward_force)

    def _carries_extra_fill(self, state: State) -> bool:
        """Return whether this is the highest lift of an embankment that is being topped up, or has been."""
        is_topped_up = state.topping_up or self.keys.name in state.topping
        return is_topped_up and len(self._top_sides(state)) > 0

    def forces(self, state: State) -> Floats:
        """Return the extra fill's nodal forces, in kN/m (kN in axisymmetry). They omit the lift's own weight."""
        if not self._carries_extra_fill(state):
            return np.zeros(self.model.size)
        return self._extra_fill_load(state).initial_load(self.model.size)

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the weight of the extra fill, as a pressure on the embankment's top."""
        if self._carries_extra_fill(state):
            top, sides = self._top(state), self._top_sides(state)
            pressure = -self.forces(state)[2 * top.nodes + 1] / top.plan_area
            at_nodes = pressure[np.searchsorted(top.nodes, self.model.mesh.side_nodes(sides))]
            body.press(sides, from_nodes(at_nodes), vertical=True)

    def followers(self, state: State) -> dict[Member, Operator]:
        """Return the operator that changes the weight of the extra fill as the ground settles further."""
        if not self._carries_extra_fill(state):
            return {}
        return {Member("topping", self.name): self._extra_fill_load(state)}

    def with_forces_updated(self, state: State) -> State:
        """Return the state with the thickness of the extra fill raised to the settlement that has been reached."""
        if not (state.topping_up and self._carries_extra_fill(state)):
            return state
        top = self._top(state)
        thickness = np.maximum(top.extra_thickness, np.where(top.is_uppermost, top.settlement, 0.0))
        profile = np.array([top.x, thickness])[:, np.argsort(top.x)]
        return replace(state, topping=state.topping | {self.keys.name: profile})

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the crest's level and its loss of level on the axis, in m, and the thickness and volume of extra fill.

        Only the highest lift reports, and only if no later embankment has buried its crest.
        """
        if not len(self._top_sides(state)):
            return SummaryEntry("embankments", {})
        top = self._top(state)
        on_axis = np.abs(top.x - self.keys.centre).argmin()
        if not top.is_uppermost[on_axis]:
            return SummaryEntry("embankments", {})
        design_level = float(self.model.mesh.points[top.nodes[on_axis], 1])
        loss = float(top.settlement[on_axis] - top.extra_thickness[on_axis])
        values = {"crest_level": design_level - loss, "crest_loss": loss}
        if self.keys.name in state.topping:
            values["extra_fill"] = float(top.extra_thickness[on_axis])
            values["extra_volume"] = float(top.plan_area @ top.extra_thickness)
        return SummaryEntry("embankments", values)

    def warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the settlement becomes large in this stage, and the case has no `large_settlement`."""
        model = self.model
        if model.case.large_settlement or not len(self._top_sides(after)):
            return []
        weights = unit_weights(model, after) * model.space.weights
        fill_weight = weights[after.active & (model.natural_material < 0)].sum(initial=1e-9)

        def buoyed_fraction(state: State) -> float:
            return buoyancy(model, state).force(np.zeros(1)).sum() / fill_weight

        buoyed = buoyed_fraction(after)
        compression = after.compaction.max()
        buoyancy_becomes_large = buoyed_fraction(before) <= _LARGE_BUOYANCY < buoyed
        compression_becomes_large = before.compaction.max() <= _LARGE_COMPRESSION < compression
        if buoyancy_becomes_large or compression_becomes_large:
            return [
                f"Settlement is large: the water would buoy up {buoyed:.0%} of the fill's weight, and the soil "
                f"loses up to {compression:.0%} of its volume. Set large_settlement = true."
            ]
        return []

    def input_warnings(self, state: State) -> list[str]:
        """Return a warning if a side of the model cuts through a slope of the embankment.

        A half model, with its side on the axis, gets none. Nor does a fill whose crest is as wide as the model.
        """
        mesh, embankment = self.model.mesh, self.keys
        left, right = mesh.points[:, 0].min(), mesh.points[:, 0].max()
        lift_x = mesh.points[mesh.cells[self.elements], 0]
        reaches_side = lift_x.min() <= left or lift_x.max() >= right
        is_cut_off = reaches_side and embankment.crest_width < right - left and left < embankment.centre < right
        if self.lift_number == 0 and is_cut_off:
            return [f'{self.where}: "{embankment.name}" is cut off by the side of the model. Widen the ground.']
        return []

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the ground from failing under this lift."""
        return fill_advice(failing)


PART = EmbankmentPart
