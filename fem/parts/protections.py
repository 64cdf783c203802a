"""The armour of a flooded slope, as a layer of fill."""

from fem.case.armour import Armour
from fem.case.protection import Protection
from fem.model.column import column
from fem.model.part import SummaryEntry
from fem.model.roles import Fill, InputWarningSource, SummarySource
from fem.model.state import State
from fem.parts.earthwork import emptied, filled


class Revetment(Fill[Protection], SummarySource[Protection], InputWarningSource[Protection]):
    lift = None

    def prepare(self) -> None:
        model, keys = self.model, self.keys
        axis = next(fill.centre for fill in model.case.embankments if fill.name == keys.embankment)
        self.design = Armour(model.case, keys, float(column(model.mesh, axis, model.natural >= 0).top[0]))

    def input_warnings(self, state: State) -> list[str]:
        return [f"{self.where}: {flag}" for flag in self.design.flags]

    def build(self, state: State) -> State:
        return filled(self.model, state, self.model.elements(self.name), self.keys.material or "")

    def remove(self, state: State) -> State:
        return emptied(self.model, state, self.model.elements(self.name))

    def findings(self, state: State) -> SummaryEntry:
        design = self.design
        values = {"level": design.level, "wave_height": design.height, "stone_size": design.stone}
        return SummaryEntry("protections", values | {"thickness": design.thickness})


PART = Revetment
