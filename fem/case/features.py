"""Answers the questions about a case that decide whether a key can have any effect, such as "Does water flow?".

The conditions in `fem.case.conditions` are written in terms of these answers.
"""

from functools import cached_property

from fem.case.case import Case
from fem.case.materials import Material
from fem.case.stages import Consolidation, Seepage, SeismicStage
from fem.case.walls import Plate


class Features:
    """The physical features of a case. A feature counts as present if any stage has it."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.stages = case.sequence
        self.earthquakes = [stage for stage in self.stages if isinstance(stage, SeismicStage)]
        self.has_consolidation = any(isinstance(stage, Consolidation) for stage in self.stages)
        self.has_seepage = any(isinstance(stage, Seepage) for stage in self.stages)
        self.has_vacuum = any(drains.vacuum for drains in case.drains)
        self.has_undrained_stage = any(getattr(stage, "drainage", "") == "undrained" for stage in self.stages)
        self.has_new_water_table = any(getattr(stage, "water_table", None) is not None for stage in self.stages)
        self.changes_water = self.has_new_water_table or any(getattr(stage, "water", {}) for stage in self.stages)

    @cached_property
    def has_water(self) -> bool:
        """Whether there is water, in the ground or on it."""
        has_water_table = self.case.ground.water_table is not None or self.has_new_water_table
        has_piezometric_rule = any(not isinstance(rule, str) for rule in self.case.water_rules.values())
        return has_water_table or has_piezometric_rule or self.has_seepage

    @cached_property
    def has_flow(self) -> bool:
        """Whether water may flow: in steady seepage, in consolidation, or toward drains or an opening."""
        has_opening = any(part.opens for part in self.case.parts.values())
        drives_flow = self.has_consolidation or self.changes_water or self.has_vacuum or has_opening
        return self.has_seepage or (self.has_water and drives_flow)

    @property
    def has_excess_pressure(self) -> bool:
        """Whether excess pore pressure can arise."""
        has_initial_excess = bool(self.case.ground.excess_pressure)
        return self.has_water and (self.has_consolidation or self.has_undrained_stage or has_initial_excess)

    @property
    def may_yield(self) -> bool:
        """Whether the soil, a contact or a structure may respond nonlinearly, so that the load steps matter."""
        case = self.case
        if case.yields or case.planes or case.bolts or case.plates or case.large_settlement:
            return True
        linings = [lining for tunnel in case.tunnels for lining in (tunnel.lining, tunnel.inner_lining) if lining]
        linings += [drift.temporary for tunnel in case.tunnels for drift in tunnel.drifts if drift.temporary]
        has_frictional_contact = any(not isinstance(lining.contact, str) for lining in linings)
        return has_frictional_contact or any(lining.yielding or lining.plastic_moment for lining in linings)

    def name_of(self, soil: Material) -> str:
        """Return the name that a material has in the case."""
        return next(name for name, other in self.case.materials.items() if other is soil)

    def is_natural(self, soil: Material) -> bool:
        """Return whether a material may be in the ground from the start, rather than only placed as fill."""
        case = self.case
        if case.mesh.file or case.ground.boreholes:
            return True  # the file may name any material
        names = [layer.material for layer in case.ground.layers]
        names += [region.material or "" for region in case.regions if region.kind == "ground"]
        return self.name_of(soil) in names

    def is_used(self, soil: Material) -> bool:
        """Return whether a material is in the natural ground or in any fill."""
        name = self.name_of(soil)
        return self.is_natural(soil) or any(part.material == name for part in self.case.earthworks.values())

    def is_joined(self, plate: Plate) -> bool:
        """Return whether either end of a plate touches another plate."""
        ends = (plate.points[0], plate.points[-1])
        return any(other.holds(end) for other in self.case.plates if other is not plate for end in ends)
