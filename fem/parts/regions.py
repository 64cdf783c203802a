"""A pit, or fill of any shape. A region of natural ground is never activated, and can only set the pore pressure."""

import numpy as np

from fem.arrays import NONE, Ints
from fem.case import Region
from fem.model.part import Failing, Findings, Part
from fem.model.state import State
from fem.model.water.barriers import bare_sides
from fem.model.water.field import flow_to_pits
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, water_rules
from fem.model.water.uplift import floor_safety
from fem.parts.earthwork import emptied, fill_advice, filled
from fem.triangle import SIDES


class Earthwork(Part[Region]):
    precedes_lifts = True

    def prepare(self) -> None:
        self.dug = self.model.elements(self.name)  # fill replaces whatever is there
        self.water = self.keys.water

    def water_zone(self, state: State) -> Ints:
        if self.keys.kind == "ground":
            return self.dug[(state.material == self.model.natural)[self.dug]]
        return self.dug if self.name in state.placed or self.keys.opens else NONE

    def build(self, state: State) -> State:
        return filled(self.model, state, self.dug, self.keys.material) if self.keys.material else state

    def remove(self, state: State) -> State:
        return emptied(self.model, state, self.dug)

    def findings(self, state: State, before: State | None) -> Findings:
        found = floor_safety(self.model, state, self.dug) if self.keys.opens and self.name in state.placed else {}
        return Findings({"pits": found} if found else {}, {})

    def warnings(self, before: State, after: State) -> list[str]:
        if not self.keys.opens:
            return []
        safety = floor_safety(self.model, after, self.dug)
        failures = [
            f'The floor of "{self.name}" fails by {key.removesuffix("_safety")}: its safety is {value:.2f}.'
            for key, value in safety.items()
            if value < 1
        ]
        return self._water_warnings(before, after) + (failures or self._long_term_warnings(after))

    def _long_term_warnings(self, state: State) -> list[str]:
        """Warn if a floor that stands for now would be lifted once the soil under it has drained."""
        model = self.model
        if not state.x[model.pressures].any():
            return []
        least = min(floor_safety(model, state, self.dug, long_term=True).values(), default=np.inf)
        flow = flow_to_pits(model, state, water_rules(model, state)) if least < 1 else None
        if least >= 1 or (flow and flow.soils_that_matter(state.active)):
            return []
        return [
            f'The floor of "{self.name}" stands only while the soil under it is undrained. If the pit stays open until '
            f"that soil has drained, its safety against the rising water falls to {least:.2f}."
        ]

    def trouble(self, failing: Failing) -> str:
        if self.keys.opens and min(floor_safety(self.model, failing.state, self.dug).values(), default=9) < 1.02:
            return (
                f'Water lifts the floor of "{self.name}". Lengthen the walls, relieve the water, or find the true '
                "pressures by a seepage stage."
            )
        return ""

    def _water_warnings(self, before: State, after: State) -> list[str]:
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

    def advice(self, failing: Failing) -> str:
        if self.keys.fills:
            return fill_advice(failing)
        return f'Flatten or support the sides of "{self.name}"' + (
            ", or lower the water table." if failing.wet else "."
        )


PART = Earthwork
