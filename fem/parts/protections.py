"""The part for `[[protections]]`: the armour on the slope of a flooded embankment.

`fem.case.armour` designs the armour by a railway subgrade manual. This part reports that design. If the protection has
a `material`, a stage can also place it, as a layer of fill from the toe up to the protected level.
"""

from fem.case.armour import Armour
from fem.case.protection import Protection
from fem.model.records import SummaryEntry
from fem.model.roles import Fill, InputWarningSource, SummarySource
from fem.model.state import State
from fem.model.water.levels import ground_level
from fem.parts.earthwork import place_fill, remove_soil


class ProtectionPart(Fill[Protection], SummarySource[Protection], InputWarningSource[Protection]):
    """The armour of one embankment."""

    lift = None

    def prepare(self) -> None:
        """Design the armour. The embankment's base is the natural ground under its axis."""
        case = self.model.case
        embankment = next(keys for keys in case.embankments if keys.name == self.keys.embankment)
        self.design = Armour(case, self.keys, ground_level(self.model, embankment.centre))

    def input_warnings(self, state: State) -> list[str]:
        """Return a warning for each input that is outside a formula's range, and each design check that fails."""
        return [f"{self.where}: {flag}" for flag in self.design.flags]

    def build(self, state: State) -> State:
        """Return the state with the layer of armour in place, free of stress."""
        return place_fill(self.model, state, self.model.elements(self.name), self.keys.material or "")

    def remove(self, state: State) -> State:
        """Return the state with the layer of armour taken away."""
        return remove_soil(self.model, state, self.model.elements(self.name))

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the protected level, the design wave's height, the stone's size and the layer's thickness, in m."""
        design = self.design
        values = {
            "level": design.level,
            "wave_height": design.height,
            "stone_size": design.stone,
            "thickness": design.thickness,
        }
        return SummaryEntry("protections", values)


PART = ProtectionPart
