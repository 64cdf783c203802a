"""The conditions under which a case key has no effect.

Some keys act only in some cases: a permeability, for example, acts only if water flows. Each such key is listed here,
with the condition under which it has no effect. Most of these keys only describe the soil, and get a note. A key that
an engineer would expect to change the answer gets a warning. `fem.case.unused` applies the conditions to a case.
"""

from collections.abc import Callable
from typing import TypeVar

from fem.case.actions import Drains, PseudoStatic
from fem.case.case import Case
from fem.case.features import Features
from fem.case.ground import Ground, Wall
from fem.case.linings import Concrete, Joints, Lining, Profile
from fem.case.materials import CamClay, Elastic, HardeningSoil, Material, SoftSoil, Water
from fem.case.materials.linear import Frictional, Linear
from fem.case.protection import Protection, Wind
from fem.case.settings import Solver
from fem.case.stages import Consolidation, Dynamic, Frame, History, LimitStage, Newmark, SeismicStage, Shear, Static
from fem.case.stages.lengthwise import Bed
from fem.case.stages.motion import Motion, Rock
from fem.case.table import Table, listed
from fem.case.tunnels import Tunnel
from fem.case.walls import Plate

_AnyTable = TypeVar("_AnyTable", bound=Table)


class Condition:
    """A condition under which some keys of one class of table have no effect.

    Parameters
    ----------
    table : type
        The class of table. The condition applies to its subclasses too.
    keys : str
        The names of the keys, separated by spaces.
    has_no_effect : callable
        A function of one such table and of the case's `Features`. It returns a true value if the keys have no effect.
    reason : str
        The end of the sentence "This key has no effect, since ...", without a full stop.
    warn : bool
        Whether the user gets a warning, rather than a note.
    """

    def __init__(
        self,
        table: type[_AnyTable],
        keys: str,
        has_no_effect: Callable[[_AnyTable, Features], object],
        reason: str,
        warn: bool = False,
    ) -> None:
        def applies(candidate: Table, features: Features) -> bool:
            return isinstance(candidate, table) and bool(has_no_effect(candidate, features))

        self.table: type[Table] = table
        self.keys = keys.split()
        self.reason = reason
        self.warn = warn
        self._applies = applies

    def keys_without_effect(self, table: Table, features: Features) -> list[str]:
        """Return those of this condition's keys that the user gave in `table`, if they have no effect there."""
        given = [key for key in self.keys if key in table.model_fields_set and getattr(table, key) is not None]
        return given if given and self._applies(table, features) else []


def _always(table: Table, features: Features) -> bool:
    """Return True, for a key that has no effect in any case."""
    return True


def _is_dry(table: Table, features: Features) -> bool:
    """Return whether the case has no water in any stage."""
    return not features.has_water


def _nothing_yields(table: Table, features: Features) -> bool:
    """Return whether the whole model is linear, so that load steps and tolerances do not matter."""
    return not features.may_yield


def _is_undrained_without_water(stage: LimitStage | SeismicStage, features: Features) -> bool:
    """Return whether a stage is undrained in a case that has no water."""
    return stage.drainage == "undrained" and not features.has_water


def _has_static_stiffness(soil: Material) -> bool:
    """Return whether a material has a stiffness for static stages that does not come from `Vs`."""
    return not isinstance(soil, Linear) or bool(soil.E or soil.G)


def _law_ignores_wave_speed(soil: Material, features: Features) -> bool:
    """Return whether a soil's stiffness depends on stress, and some earthquake is not equivalent-linear."""
    return not isinstance(soil, Linear) and not all(stage.equivalent_linear for stage in features.earthquakes)


def _needs_no_void_ratio(soil: Material, features: Features) -> bool:
    """Return whether nothing uses `e0`: no compression index, no changing permeability and no change of water."""
    uses_indices = isinstance(soil, SoftSoil) and (soil.Cc or soil.Cs or soil.C_alpha)
    return not (isinstance(soil, CamClay) or uses_indices or soil.ck or features.changes_water)


def _has_ratio_without_strength(soil: Elastic, features: Features) -> bool:
    """Return whether an interface gives only a strength ratio, of a soil that has no strength."""
    gives_only_ratio = soil.interface.model_fields_set == {"ratio"} and bool(soil.interface.ratio)
    return gives_only_ratio and not (soil.cohesion or soil.friction)


def _nothing_drains(ground: Ground, features: Features) -> bool:
    """Return whether no stage lets water out through the ground's drained boundaries."""
    has_drained_tunnel = any(tunnel.drained for tunnel in features.case.tunnels)
    return not (features.has_consolidation or features.has_vacuum or has_drained_tunnel)


def _is_newmark_motion(motion: Motion, features: Features) -> bool:
    """Return whether a motion belongs to a Newmark stage, where it shakes the sliding block directly."""
    stages = [stage for stage in features.stages if isinstance(stage, Newmark)]
    return any(motion is other for stage in stages for other in listed(stage.motion))


_NO_WATER = "there is no water"
_NO_FLOW = "no water flows in any stage"
_NO_EARTHQUAKE = "no stage is an earthquake"
_NO_CONSOLIDATION = "no stage is a consolidation"
_NO_EXCESS = "no stage builds up excess pore pressure"

# If two conditions name the same key, the first one that holds is reported.
_MATERIAL_CONDITIONS = (
    Condition(Material, "saturated_unit_weight biot", _is_dry, _NO_WATER),
    Condition(Material, "density", lambda soil, features: not (features.earthquakes or soil.Vs), _NO_EARTHQUAKE),
    Condition(
        Material, "Vs", lambda soil, features: _has_static_stiffness(soil) and not features.earthquakes, _NO_EARTHQUAKE
    ),
    Condition(
        Material,
        "Vs",
        _law_ignores_wave_speed,
        "this model takes its stiffness from the stress, except in an equivalent-linear stage. Set "
        "equivalent_linear = true in each earthquake, or give Hardening Soil G0 and gamma_07",
        warn=True,
    ),
    Condition(Material, "curves", lambda soil, features: not features.earthquakes, _NO_EARTHQUAKE),
    Condition(
        Material,
        "curves",
        lambda soil, features: not any(stage.equivalent_linear for stage in features.earthquakes),
        "no earthquake is equivalent-linear. Set equivalent_linear = true",
        warn=True,
    ),
    Condition(
        Material,
        "K0",
        lambda soil, features: not soil.is_preloaded and not features.is_natural(soil),
        "the material is only placed as fill, whose horizontal stress comes from its own weight",
        warn=True,
    ),
    Condition(
        Material,
        "K0",
        lambda soil, features: isinstance(soil, Linear) and features.case.ground.initial_stress == "gravity",
        'ground.initial_stress is "gravity"',
        warn=True,
    ),
    Condition(
        Material,
        "compaction",
        lambda soil, features: not (features.case.probes and any(load.train for load in features.case.loads)),
        "the required density is found only under a train, at probes in the fill",
        warn=True,
    ),
    Condition(
        Material, "permeability", lambda soil, features: not (features.has_flow or features.case.tunnels), _NO_FLOW
    ),
    Condition(Material, "ck", lambda soil, features: not features.has_consolidation, _NO_CONSOLIDATION),
    Condition(
        Material,
        "e0",
        _needs_no_void_ratio,
        "neither the stiffness nor the permeability is calculated from the void ratio",
    ),
    Condition(
        Material,
        "free_draining",
        lambda soil, features: not (features.has_flow or features.has_excess_pressure),
        _NO_EXCESS,
    ),
    Condition(
        Material,
        "porosity",
        lambda soil, features: not (features.case.water.bulk_modulus or soil.biot < 1 or features.changes_water),
        "the water and the grains are incompressible",
    ),
    Condition(
        Material,
        "interface",
        lambda soil, features: not (features.case.plates or features.case.tunnels),
        "there is no plate",
    ),
    Condition(
        Material,
        "interface",
        lambda soil, features: not features.case.plates,
        "there is no plate. A tunnel's lining has its own key, contact",
        warn=True,
    ),
    Condition(
        Elastic,
        "interface",
        _has_ratio_without_strength,
        "the soil has no strength, of which the ratio could be a fraction. Give the interface its own friction",
        warn=True,
    ),
    Condition(Elastic, "dilation", _always, "an elastic material never yields", warn=True),
    Condition(
        Elastic,
        "tension",
        lambda soil, features: not features.case.plates,
        "an elastic material never yields",
        warn=True,
    ),
    Condition(
        Frictional, "datum", lambda soil, features: not soil.cohesion_gradient, "cohesion_gradient is 0", warn=True
    ),
    Condition(CamClay, "dilation datum", _always, "Cam-clay does not use it", warn=True),
    Condition(
        HardeningSoil,
        "m Eoed",
        lambda soil, features: not soil.friction,
        "without friction the model has no cap, and its stiffness does not follow the stress",
        warn=True,
    ),
    Condition(
        SoftSoil,
        "mu_star C_alpha",
        lambda soil, features: not features.has_consolidation,
        f"{_NO_CONSOLIDATION}, so no time passes",
    ),
    Condition(
        Water, "unit_weight", lambda water, features: not (features.has_water or features.case.protections), _NO_WATER
    ),
    Condition(Water, "bulk_modulus", lambda water, features: not features.has_excess_pressure, _NO_EXCESS),
)
_GROUND_CONDITIONS = (
    Condition(
        Case, "large_settlement", lambda case, features: case.large_settlement and not features.has_water, _NO_WATER
    ),
    Condition(
        Case, "start", lambda case, features: not any(probe.readings for probe in case.probes), "no probe has readings"
    ),
    Condition(Solver, "tolerance", _nothing_yields, "nothing yields"),
    Condition(Ground, "encoding", lambda ground, features: not ground.boreholes, "there is no borehole table"),
    Condition(
        Ground,
        "drained",
        _nothing_drains,
        _NO_CONSOLIDATION,
    ),
    Condition(
        Wall,
        "points boundary",
        lambda wall, features: not features.has_water,
        f"{_NO_WATER}. For a wall that bears load, use a plate",
        warn=True,
    ),
    Condition(
        Drains,
        "spacing",
        lambda drains, features: not (features.has_consolidation or drains.vacuum),
        _NO_CONSOLIDATION,
        warn=True,
    ),
    Condition(
        Drains, "smear_diameter", lambda drains, features: drains.smear_ratio == 1, "smear_ratio is 1", warn=True
    ),
    Condition(Drains, "membrane", lambda drains, features: not drains.vacuum, "there is no vacuum"),
    Condition(PseudoStatic, "y", lambda force, features: force.amplification == 1, "amplification is 1", warn=True),
    Condition(
        Protection,
        "bend",
        lambda armour, features: armour.kind != "riprap",
        "only the size of riprap depends on a bend",
        warn=True,
    ),
    Condition(
        Wind,
        "height_ratio shoaling bed_slope",
        lambda wind, features: any(armour.wind is wind and armour.wave for armour in features.case.protections),
        "the wave is given",
    ),
    Condition(Protection, "density", lambda armour, features: armour.kind == "turf", "turf has no size to design"),
    Condition(Protection, "water_gradient", lambda armour, features: not armour.slope_parts, "slope_parts is 0"),
    Condition(
        Protection, "run_up_factor", lambda armour, features: not (armour.wave or armour.wind), "there is no wave"
    ),
)
_STRUCTURE_CONDITIONS = (
    Condition(Plate, "permeable", _is_dry, _NO_WATER),
    Condition(Plate, "nu", lambda plate, features: plate.diameter, "piles bend with the modulus E itself"),
    Condition(
        Plate,
        "ends",
        lambda plate, features: not features.is_joined(plate),
        "neither end touches another plate. To hold an end, give it a prop",
        warn=True,
    ),
    Condition(
        Tunnel, "drained", lambda tunnel, features: tunnel.drained and not features.has_water, _NO_WATER, warn=True
    ),
    Condition(
        Tunnel,
        "release",
        lambda tunnel, features: not (tunnel.lining or tunnel.drifts or features.case.bolts),
        "the tunnel has no lining and no bolts, so all of its stress is released",
        warn=True,
    ),
    Condition(Lining, "nu", lambda lining, features: lining.profile, "frames bend with the modulus E itself"),
    Condition(
        Joints, "first", lambda joints, features: joints.stiffness is None, "Muir Wood's ring has no joints", warn=True
    ),
    Condition(
        Profile,
        "yield_strength",
        lambda steel, features: not any(isinstance(stage, Frame) for stage in features.stages),
        "only the hand checks of a frame stage use it. To let the lining yield, give it a plastic_moment",
        warn=True,
    ),
    Condition(
        Concrete,
        "cover yield_strength steel_factor",
        lambda concrete, features: not concrete.reinforcement,
        "there is no reinforcement",
        warn=True,
    ),
    Condition(Bed, "hardening", lambda bed, features: not bed.limit, "the springs have no limit", warn=True),
)
_STAGE_CONDITIONS = (
    *(
        Condition(
            kind, "top_up", lambda stage, features: not features.case.embankments, "there is no embankment", warn=True
        )
        for kind in (Static, Consolidation)
    ),
    *(Condition(kind, "steps", _nothing_yields, "nothing yields") for kind in (Static, Shear)),
    Condition(
        LimitStage,
        "drainage",
        _is_undrained_without_water,
        f"{_NO_WATER}, so the strength is the drained one",
        warn=True,
    ),
    Condition(SeismicStage, "drainage", _is_undrained_without_water, _NO_WATER, warn=True),
    Condition(
        History, "safety_drainage", lambda stage, features: not stage.safety, "the key safety lists no time", warn=True
    ),
    Condition(
        Dynamic, "frequencies", lambda stage, features: not (stage.damping or stage.equivalent_linear), "damping is 0"
    ),
    Condition(
        Rock,
        "nu",
        lambda rock, features: not any(isinstance(stage, Dynamic) for stage in features.stages),
        "no stage is dynamic",
    ),
    Condition(Motion, "units column", lambda motion, features: motion.synthetic, "the motion is synthetic"),
    Condition(Motion, "seed", lambda motion, features: motion.synthetic != "noise", "only noise is random"),
    Condition(
        Motion,
        "recorded_at",
        _is_newmark_motion,
        "a newmark stage applies its motion directly to the sliding mass",
        warn=True,
    ),
)
CONDITIONS = (*_MATERIAL_CONDITIONS, *_GROUND_CONDITIONS, *_STRUCTURE_CONDITIONS, *_STAGE_CONDITIONS)
