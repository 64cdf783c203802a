"""The parts for `[[regions]]`: a pit, fill of any shape, or a region of natural ground.

Any region may have a water rule, which gives it a long-term pore pressure other than that of the water table. A pit
also reports the safety of its floor against uplift and piping. A part is placed once a stage has activated it. A side
is one edge of one element.
"""

import numpy as np

from fem.arrays import NO_INDICES, Ints
from fem.case import Region
from fem.model.model import Model, Part
from fem.model.records import FailureState, SummaryEntry
from fem.model.roles import AdviceSource, Excavation, FailureSource, Fill, SummarySource, WarningSource, WaterZone
from fem.model.state import State
from fem.model.water.barriers import bare_sides
from fem.model.water.field import flow_to_pits
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, water_rules
from fem.model.water.uplift import floor_safety
from fem.parts.earthwork import fill_advice, place_fill, remove_soil
from fem.triangle import SIDES

_FLOODED = 1e-3  # kPa: a pit is flooded if the water presses harder than this on any of its faces
_NEARLY_LIFTED = 1.02  # a failure is blamed on the water if the floor's factor of safety is below this


class RegionPart(WaterZone[Region]):
    """What the three kinds of region share: their elements, and their water rule."""

    precedes_lifts = True

    def prepare(self) -> None:
        """Find the region's elements, and take its water rule from the case."""
        self.elements = self.model.elements(self.name)
        self.water = self.keys.water


class GroundRegionPart(RegionPart):
    """A region of natural ground. No stage activates it: the model gives it its material from the start."""

    def water_zone(self, state: State) -> Ints:
        """Return the region's elements that still have their natural material."""
        is_natural = state.material == self.model.natural_material
        return self.elements[is_natural[self.elements]]


class FillRegionPart(RegionPart, Excavation[Region], Fill[Region], AdviceSource[Region]):
    """A region of fill. Fill replaces whatever soil is there, so the region is also an excavation."""

    lift = None

    def prepare(self) -> None:
        """Find the region's elements, which are dug out before they are filled."""
        super().prepare()
        self.dug = self.elements

    def water_zone(self, state: State) -> Ints:
        """Return the region's elements once the fill is placed, and none before."""
        return self.elements if self.name in state.placed else NO_INDICES

    def build(self, state: State) -> State:
        """Return the state with the fill in place, free of stress."""
        return place_fill(self.model, state, self.elements, self.keys.material or "")

    def remove(self, state: State) -> State:
        """Return the state with the fill taken away."""
        return remove_soil(self.model, state, self.elements)

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the ground from failing under this fill."""
        return fill_advice(failing)


class ExcavationRegionPart(
    RegionPart,
    Excavation[Region],
    SummarySource[Region],
    WarningSource[Region],
    FailureSource[Region],
    AdviceSource[Region],
):
    """A pit. It floods up to the water table, unless a water rule keeps it dry or sets its level."""

    def prepare(self) -> None:
        """Find the elements that are dug out."""
        super().prepare()
        self.dug = self.elements

    def water_zone(self, state: State) -> Ints:
        """Return the pit's elements, dug or not, because a pit can be pumped before it is dug."""
        return self.elements

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the floor's factors of safety against uplift and piping, and a lower long-term one if there is one."""
        if not self._is_dug_or_pumped(state):
            return SummaryEntry("pits", {})
        values = floor_safety(self.model, state, self.dug)
        long_term = self._long_term_safety(state)
        if long_term is not None:
            values["long_term_safety"] = long_term
        return SummaryEntry("pits", values)

    def _is_dug_or_pumped(self, state: State) -> bool:
        """Return whether the pit has been dug, or a stage has given it a water rule."""
        water_stages = [stage for stage in self.model.case.sequence if stage.name in state.waterings]
        return self.name in state.placed or any(self.name in getattr(stage, "water", ()) for stage in water_stages)

    def _least_safety(self, state: State, long_term: bool = False) -> float:
        """Return the lesser of the floor's factors of safety against uplift and piping; infinity if no water rises."""
        return min(floor_safety(self.model, state, self.dug, long_term).values(), default=np.inf)

    def _long_term_safety(self, state: State) -> float | None:
        """Return the floor's least factor of safety once the excess pore pressure has drained away.

        Return None if that is no lower than the present one, or if it depends on a permeability that is not given.
        """
        model = self.model
        if not state.x[model.pressures].any():
            return None
        long_term = self._least_safety(state, long_term=True)
        if long_term >= self._least_safety(state):
            return None
        flow = flow_to_pits(model, state, water_rules(model, state))
        if flow and flow.soils_that_matter(state.active):
            return None
        return long_term

    def warnings(self, before: State, after: State) -> list[str]:
        """Return warnings if the pit floods, if its floor would fail later, or if a low safety is a lower estimate."""
        if not self._is_dug_or_pumped(after):
            return []
        flooding = self._flooding_warnings(before, after)
        return flooding + self._long_term_warnings(after) + self._lower_estimate_warnings(after)

    def _flooding_warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the stage digs the pit below the water table, and no water rule keeps it dry."""
        model, mesh = self.model, self.model.mesh
        just_dug = mesh.mask(self.dug) & before.active & (self.name in after.placed)
        if not just_dug.any():
            return []
        rules = water_rules(model, after)
        sides = bare_sides(model, after)
        pit_faces = sides[(mesh.facing_side[sides] >= 0) & just_dug[mesh.facing_side[sides] // SIDES]]
        in_general_water = pit_faces[rule_beyond(model, rules, pit_faces) == GENERAL]
        if (pressure_beyond(model, after, rules, in_general_water) > _FLOODED).any():
            return [
                "The excavation reaches below the water table, and fills with water. To keep it dry, give it "
                'water = "dry".'
            ]
        return []

    def _long_term_warnings(self, state: State) -> list[str]:
        """Return a warning if a floor that stands for now would be lifted once the soil under it has drained."""
        long_term = self._long_term_safety(state)
        if long_term is None or long_term >= 1 or self._least_safety(state) < 1:
            return []
        return [
            f'The floor of "{self.name}" stands only while the soil under it is undrained. If the pit stays open until '
            f"that soil has drained, its safety against the rising water falls to {long_term:.2f}."
        ]

    def _lower_estimate_warnings(self, state: State) -> list[str]:
        """Return a warning if the floor's safety is below 1 on the assumption that no head is lost outside the pit."""
        if self._least_safety(state) >= 1:
            return []
        rules = water_rules(self.model, state)
        if rules.seeping or not flow_to_pits(self.model, state, rules):
            return []
        return [
            f'The safety of the floor of "{self.name}" is a lower estimate, since no head is lost outside the walls. '
            "Where the soil outside is as tight as that inside, a seepage stage gives a higher one."
        ]

    def failure_reason(self, failing: FailureState) -> str:
        """Return a sentence if the water pressure lifts the pit's floor; otherwise ""."""
        if self._least_safety(failing.state) < _NEARLY_LIFTED:
            return (
                f'Water lifts the floor of "{self.name}". Lengthen the walls, relieve the water, or find the true '
                "pressures by a seepage stage."
            )
        return ""

    def advice(self, failing: FailureState) -> str:
        """Return how to keep the pit's sides from failing."""
        lower_water = ", or lower the water table" if failing.wet else ""
        return f'Flatten or support the sides of "{self.name}"{lower_water}.'


_PART_OF_KIND: dict[str, type[RegionPart]] = {
    "ground": GroundRegionPart,
    "fill": FillRegionPart,
    "excavation": ExcavationRegionPart,
}


def _region_part(model: Model, name: str, keys: Region) -> Part[Region]:
    """Return a new part of the class that goes with the region's `kind`."""
    return _PART_OF_KIND[keys.kind](model, name, keys)


PART = _region_part
