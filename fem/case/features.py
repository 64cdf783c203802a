"""What a case contains, as the questions that decide whether a key can have any effect."""

from functools import cached_property

from fem.case.case import Case
from fem.case.materials import Material
from fem.case.stages import Consolidation, Seepage, SeismicStage
from fem.case.walls import Plate


class Features:
    """The features of a case. Each is true if the case has it in any stage."""

    def __init__(self, case: Case) -> None:
        self.case, self.stages = case, case.sequence
        self.earthquakes = [stage for stage in self.stages if isinstance(stage, SeismicStage)]
        self.consolidates = any(isinstance(stage, Consolidation) for stage in self.stages)
        self.seeps = any(isinstance(stage, Seepage) for stage in self.stages)
        self.vacuum = any(drains.vacuum for drains in case.drains)
        self.undrained = any(getattr(stage, "drainage", "") == "undrained" for stage in self.stages)
        self.moves_water = any(
            getattr(stage, "water_table", None) is not None or getattr(stage, "water", {}) for stage in self.stages
        )

    @cached_property
    def wet(self) -> bool:
        """Whether there is water, in the ground or on it."""
        levels = any(not isinstance(rule, str) for rule in self.case.water_rules.values())
        new_table = any(getattr(stage, "water_table", None) is not None for stage in self.stages)
        return self.case.ground.water_table is not None or levels or new_table or self.seeps

    @cached_property
    def flows(self) -> bool:
        """Whether water may flow: in time, steadily, or towards an opening."""
        opens = any(part.opens for part in self.case.parts.values())
        return self.seeps or (self.wet and (self.consolidates or self.moves_water or self.vacuum or opens))

    @property
    def holds_excess(self) -> bool:
        """Whether excess pore pressure can arise."""
        return self.wet and (self.consolidates or self.undrained or bool(self.case.ground.excess_pressure))

    @property
    def may_yield(self) -> bool:
        """Whether the soil, a contact or a structure can respond in a way that depends on the load steps."""
        case = self.case
        linings = [lining for tunnel in case.tunnels for lining in (tunnel.lining, tunnel.inner_lining) if lining]
        linings += [drift.temporary for tunnel in case.tunnels for drift in tunnel.drifts if drift.temporary]
        return bool(case.yields or case.planes or case.bolts or case.plates or case.large_settlement) or any(
            lining.yielding or lining.plastic_moment or not isinstance(lining.contact, str) for lining in linings
        )

    def name_of(self, soil: Material) -> str:
        """Return the name that a material has in the case."""
        return next(name for name, other in self.case.materials.items() if other is soil)

    def is_natural(self, soil: Material) -> bool:
        """Return whether a material may be in the ground from the start. A file can name any material."""
        case = self.case
        names = [layer.material for layer in case.ground.layers]
        names += [region.material or "" for region in case.regions if region.kind == "ground"]
        return bool(case.mesh.file or case.ground.boreholes) or self.name_of(soil) in names

    def is_used(self, soil: Material) -> bool:
        """Return whether a material is in the ground, or in fill."""
        return self.is_natural(soil) or any(
            part.material == self.name_of(soil) for part in self.case.earthworks.values()
        )

    def is_joined(self, plate: Plate) -> bool:
        """Return whether an end of a plate touches another plate."""
        ends = plate.points[0], plate.points[-1]
        return any(other.holds(end) for other in self.case.plates if other is not plate for end in ends)
