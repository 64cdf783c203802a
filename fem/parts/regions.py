"""A pit, fill of any shape, or a region of natural ground that has a pore pressure of its own."""

import numpy as np

from fem.arrays import NONE, Ints
from fem.case import Region
from fem.model.model import Model, Part
from fem.model.part import FailureState, SummaryEntry
from fem.model.roles import AdviceSource, Excavation, FailureSource, Fill, SummarySource, WarningSource, WaterZone
from fem.model.state import State
from fem.model.water.barriers import bare_sides
from fem.model.water.field import flow_to_pits
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, water_rules
from fem.model.water.uplift import floor_safety
from fem.parts.earthwork import emptied, fill_advice, filled
from fem.triangle import SIDES


class _Region(WaterZone[Region]):
    precedes_lifts = True

    def prepare(self) -> None:
        self.dug, self.water = self.model.elements(self.name), self.keys.water


class NaturalRegion(_Region):
    """It is never activated. The model gives it its material, and it can only set the pore pressure."""

    def water_zone(self, state: State) -> Ints:
        return self.dug[(state.material == self.model.natural)[self.dug]]


class FillRegion(_Region, Excavation[Region], Fill[Region], AdviceSource[Region]):
    """Fill replaces whatever soil is there, so it digs first."""

    lift = None

    def water_zone(self, state: State) -> Ints:
        return self.dug if self.name in state.placed else NONE

    def build(self, state: State) -> State:
        return filled(self.model, state, self.dug, self.keys.material or "")

    def remove(self, state: State) -> State:
        return emptied(self.model, state, self.dug)

    def advice(self, failing: FailureState) -> str:
        return fill_advice(failing)


class Pit(
    _Region,
    Excavation[Region],
    SummarySource[Region],
    WarningSource[Region],
    FailureSource[Region],
    AdviceSource[Region],
):
    def water_zone(self, state: State) -> Ints:
        return self.dug

    def findings(self, state: State) -> SummaryEntry:
        if not self._is_in_force(state):
            return SummaryEntry("pits", {})
        return SummaryEntry("pits", floor_safety(self.model, state, self.dug) | self._once_drained(state))

    def _is_in_force(self, state: State) -> bool:
        """Return whether it has been dug, or a stage has given it water of its own."""
        stages = (stage for stage in self.model.case.sequence if stage.name in state.waterings)
        return self.name in state.placed or any(self.name in getattr(stage, "water", ()) for stage in stages)

    def _once_drained(self, state: State) -> dict[str, float]:
        """Return the floor's least safety once the soil has drained, if it is lower than now and can be found."""
        model = self.model
        if not state.x[model.pressures].any():
            return {}
        now, later = (
            min(floor_safety(model, state, self.dug, wait).values(), default=np.inf) for wait in (False, True)
        )
        if later >= now:
            return {}
        flow = flow_to_pits(model, state, water_rules(model, state))
        return {} if flow and flow.soils_that_matter(state.active) else {"long_term_safety": later}

    def warnings(self, before: State, after: State) -> list[str]:
        return self._flooding_warnings(before, after) + self._long_term_warnings(after) + self._cautious_warnings(after)

    def _cautious_warnings(self, state: State) -> list[str]:
        """Say so if a floor fails only on the assumption that no head is lost outside the walls."""
        model = self.model
        if min(floor_safety(model, state, self.dug).values(), default=np.inf) >= 1:
            return []
        rules = water_rules(model, state)
        if rules.seeping or not flow_to_pits(model, state, rules):
            return []
        return [
            f'The safety of the floor of "{self.name}" is a lower estimate, since no head is lost outside the walls. '
            "Where the soil outside is as tight as that inside, a seepage stage gives a higher one."
        ]

    def _long_term_warnings(self, state: State) -> list[str]:
        """Warn if a floor that stands for now would be lifted once the soil under it has drained."""
        least = self._once_drained(state).get("long_term_safety", np.inf)
        if least >= 1 or min(floor_safety(self.model, state, self.dug).values(), default=np.inf) < 1:
            return []
        return [
            f'The floor of "{self.name}" stands only while the soil under it is undrained. If the pit stays open until '
            f"that soil has drained, its safety against the rising water falls to {least:.2f}."
        ]

    def _flooding_warnings(self, before: State, after: State) -> list[str]:
        model, mesh = self.model, self.model.mesh
        dug = mesh.mask(self.dug) & before.active
        if not dug.any():
            return []
        rules, sides = water_rules(model, after), bare_sides(model, after)
        sides = sides[(mesh.across[sides] >= 0) & dug[mesh.across[sides] // SIDES]]
        flooded = sides[rule_beyond(model, rules, sides) == GENERAL]
        if (pressure_beyond(model, after, rules, flooded) > 1e-3).any():
            return [
                "The excavation reaches below the water table, and fills with water. To keep it dry, give it "
                'water = "dry".'
            ]
        return []

    def failure_reason(self, failing: FailureState) -> str:
        if min(floor_safety(self.model, failing.state, self.dug).values(), default=np.inf) < 1.02:
            return (
                f'Water lifts the floor of "{self.name}". Lengthen the walls, relieve the water, or find the true '
                "pressures by a seepage stage."
            )
        return ""

    def advice(self, failing: FailureState) -> str:
        ending = ", or lower the water table." if failing.wet else "."
        return f'Flatten or support the sides of "{self.name}"{ending}'


def _region(model: Model, name: str, keys: Region) -> Part[Region]:
    kinds: dict[str, type[_Region]] = {"ground": NaturalRegion, "fill": FillRegion, "excavation": Pit}
    return kinds[keys.kind](model, name, keys)


PART = _region
