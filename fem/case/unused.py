"""Keys that a case gives, but that have no effect in it.

Each key that acts only under some condition is listed here with that condition. A run names every such key whose
condition does not hold. Most only describe the soil, and get a note. One that an engineer would expect to change the
answer also gets a warning.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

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
from fem.case.stages.seismic import Motion, Rock
from fem.case.table import Table, listed
from fem.case.tunnels import Tunnel
from fem.case.walls import Plate

Keys = TypeVar("Keys", bound=Table)


class Condition:
    """The `keys` of a table have no effect when it `is_idle`. `reason` ends the sentence "It has no effect, since"."""

    def __init__(
        self, table: type[Keys], keys: str, is_idle: Callable[[Keys, Features], object], reason: str, warn: bool = False
    ) -> None:
        self.keys, self.reason, self.warn = keys.split(), reason, warn
        self.table: type[Table] = table
        self._is_idle: Callable[[Table, Features], object] = lambda own, has: (
            isinstance(own, table) and is_idle(own, has)
        )

    def idle_keys(self, table: Table, features: Features) -> list[str]:
        """Return those of the keys that this table gives in vain."""
        given = [key for key in self.keys if key in table.model_fields_set and getattr(table, key) is not None]
        return given if given and self._is_idle(table, features) else []


class Unused(NamedTuple):
    """A key without effect."""

    key: str  # its path in the case file
    reason: str
    warn: bool


def _dry(table: Table, has: Features) -> bool:
    return not has.wet


def _has_own_modulus(soil: Material) -> bool:
    return not isinstance(soil, Linear) or bool(soil.E or soil.G)


def _needs_no_void_ratio(soil: Material, has: Features) -> bool:
    indices = isinstance(soil, SoftSoil) and (soil.Cc or soil.Cs or soil.C_alpha)
    return not (isinstance(soil, CamClay) or indices or soil.ck or has.moves_water)


def _is_block_motion(motion: Motion, has: Features) -> bool:
    return any(motion is own for stage in has.stages if isinstance(stage, Newmark) for own in listed(stage.motion))


def _is_elastic(table: Table, has: Features) -> bool:
    return not has.may_yield


_DRY, _NO_FLOW = "there is no water", "no water flows in any stage"
_NO_QUAKE, _NO_TIME = "no stage is an earthquake", "no stage is a consolidation"
_NO_EXCESS = "no stage builds up excess pore pressure"

# Where two conditions name one key, the first that holds is reported.
_OF_MATERIALS = (
    Condition(Material, "saturated_unit_weight biot", _dry, _DRY),
    Condition(Material, "density", lambda soil, has: not (has.earthquakes or soil.Vs), _NO_QUAKE),
    Condition(Material, "Vs", lambda soil, has: _has_own_modulus(soil) and not has.earthquakes, _NO_QUAKE),
    Condition(
        Material,
        "Vs",
        lambda soil, has: not isinstance(soil, Linear) and not all(s.equivalent_linear for s in has.earthquakes),
        "this model takes its stiffness from the stress, except in an equivalent-linear stage. Set "
        "equivalent_linear = true in each earthquake, or give Hardening Soil G0 and gamma_07",
        warn=True,
    ),
    Condition(Material, "curves", lambda soil, has: not has.earthquakes, _NO_QUAKE),
    Condition(
        Material,
        "curves",
        lambda soil, has: not any(stage.equivalent_linear for stage in has.earthquakes),
        "no earthquake is equivalent-linear. Set equivalent_linear = true",
        warn=True,
    ),
    Condition(
        Material,
        "K0",
        lambda soil, has: not soil.is_preloaded and not has.is_natural(soil),
        "the material is only placed as fill, whose horizontal stress comes from its own weight",
        warn=True,
    ),
    Condition(
        Material,
        "K0",
        lambda soil, has: isinstance(soil, Linear) and has.case.ground.initial_stress == "gravity",
        'ground.initial_stress is "gravity"',
        warn=True,
    ),
    Condition(
        Material,
        "compaction",
        lambda soil, has: not (has.case.probes and any(load.train for load in has.case.loads)),
        "the required density is found only under a train, at probes in the fill",
        warn=True,
    ),
    Condition(Material, "permeability", lambda soil, has: not (has.flows or has.case.tunnels), _NO_FLOW),
    Condition(Material, "ck", lambda soil, has: not has.consolidates, _NO_TIME),
    Condition(Material, "e0", _needs_no_void_ratio, "neither the stiffness nor the permeability is given by it"),
    Condition(Material, "free_draining", lambda soil, has: not (has.flows or has.holds_excess), _NO_EXCESS),
    Condition(
        Material,
        "porosity",
        lambda soil, has: not (has.case.water.bulk_modulus or soil.biot < 1 or has.moves_water),
        "the water and the grains are incompressible",
    ),
    Condition(Material, "interface", lambda soil, has: not (has.case.plates or has.case.tunnels), "there is no plate"),
    Condition(
        Material,
        "interface",
        lambda soil, has: not has.case.plates,
        "there is no plate. A tunnel's lining has its own key, contact",
        warn=True,
    ),
    Condition(
        Elastic,
        "interface",
        lambda soil, has: (
            soil.interface.model_fields_set == {"ratio"}
            and soil.interface.ratio
            and not (soil.cohesion or soil.friction)
        ),
        "the soil has no strength, of which the ratio could be a share. Give the interface its own friction",
        warn=True,
    ),
    Condition(Elastic, "dilation", lambda soil, has: True, "an elastic material never yields", warn=True),
    Condition(Elastic, "tension", lambda soil, has: not has.case.plates, "an elastic material never yields", warn=True),
    Condition(Frictional, "datum", lambda soil, has: not soil.cohesion_gradient, "cohesion_gradient is 0", warn=True),
    Condition(CamClay, "dilation datum", lambda soil, has: True, "Cam-clay does not use it", warn=True),
    Condition(
        HardeningSoil,
        "m Eoed",
        lambda soil, has: not soil.friction,
        "without friction the model has no cap, and its stiffness does not follow the stress",
        warn=True,
    ),
    Condition(SoftSoil, "mu_star C_alpha", lambda soil, has: not has.consolidates, f"{_NO_TIME}, so no time passes"),
    Condition(Water, "unit_weight", lambda water, has: not (has.wet or has.case.protections), _DRY),
    Condition(Water, "bulk_modulus", lambda water, has: not has.holds_excess, _NO_EXCESS),
)
_OF_THE_GROUND = (
    Condition(Case, "large_settlement", lambda case, has: case.large_settlement and not has.wet, _DRY),
    Condition(Case, "start", lambda case, has: not any(p.readings for p in case.probes), "no probe has readings"),
    Condition(Solver, "tolerance", _is_elastic, "nothing yields"),
    Condition(Ground, "encoding", lambda ground, has: not ground.boreholes, "there is no borehole table"),
    Condition(
        Ground,
        "drained",
        lambda ground, has: not (has.consolidates or has.vacuum or any(tunnel.drained for tunnel in has.case.tunnels)),
        _NO_TIME,
    ),
    Condition(Wall, "points boundary", lambda wall, has: not has.wet, f"{_DRY}. A wall that bears is a plate", True),
    Condition(Drains, "spacing", lambda drains, has: not (has.consolidates or drains.vacuum), _NO_TIME, warn=True),
    Condition(Drains, "smear_diameter", lambda drains, has: drains.smear_ratio == 1, "smear_ratio is 1", warn=True),
    Condition(Drains, "membrane", lambda drains, has: not drains.vacuum, "there is no vacuum"),
    Condition(PseudoStatic, "y", lambda force, has: force.amplification == 1, "amplification is 1", warn=True),
    Condition(Protection, "bend", lambda armour, has: armour.kind != "riprap", "only riprap is sized for it", True),
    Condition(
        Wind,
        "height_ratio shoaling bed_slope",
        lambda wind, has: any(armour.wind is wind and armour.wave for armour in has.case.protections),
        "the wave is given",
    ),
    Condition(Protection, "density", lambda armour, has: armour.kind == "turf", "turf is not sized"),
    Condition(Protection, "water_gradient", lambda armour, has: not armour.slope_parts, "slope_parts is 0"),
    Condition(Protection, "run_up_factor", lambda armour, has: not (armour.wave or armour.wind), "there is no wave"),
)
_OF_STRUCTURES = (
    Condition(Plate, "permeable", _dry, _DRY),
    Condition(Plate, "nu", lambda plate, has: plate.diameter, "piles bend with the modulus E itself"),
    Condition(
        Plate,
        "ends",
        lambda plate, has: not has.is_joined(plate),
        "neither end touches another plate. To hold an end, give it a prop",
        warn=True,
    ),
    Condition(Tunnel, "drained", lambda tunnel, has: tunnel.drained and not has.wet, _DRY, warn=True),
    Condition(
        Tunnel,
        "release",
        lambda tunnel, has: not (tunnel.lining or tunnel.drifts or has.case.bolts),
        "the tunnel has no lining and no bolts, so all of its stress is released",
        warn=True,
    ),
    Condition(Lining, "nu", lambda lining, has: lining.profile, "frames bend with the modulus E itself"),
    Condition(Joints, "first", lambda joints, has: joints.stiffness is None, "Muir Wood's ring has no joints", True),
    Condition(
        Profile,
        "yield_strength",
        lambda steel, has: not any(isinstance(stage, Frame) for stage in has.stages),
        "only the hand checks of a frame stage use it. To let the lining yield, give it a plastic_moment",
        warn=True,
    ),
    Condition(
        Concrete,
        "cover yield_strength steel_factor",
        lambda concrete, has: not concrete.reinforcement,
        "there is no reinforcement",
        warn=True,
    ),
    Condition(Bed, "hardening", lambda bed, has: not bed.limit, "the springs have no limit", warn=True),
)
_OF_STAGES = (
    *(
        Condition(kind, "top_up", lambda stage, has: not has.case.embankments, "there is no embankment", warn=True)
        for kind in (Static, Consolidation)
    ),
    *(Condition(kind, "steps", _is_elastic, "nothing yields") for kind in (Static, Shear)),
    Condition(
        LimitStage,
        "drainage",
        lambda stage, has: stage.drainage == "undrained" and not has.wet,
        f"{_DRY}, so the strength is the drained one",
        warn=True,
    ),
    Condition(SeismicStage, "drainage", lambda stage, has: stage.drainage == "undrained" and not has.wet, _DRY, True),
    Condition(History, "safety_drainage", lambda stage, has: not stage.safety, "safety names no time", warn=True),
    Condition(
        Dynamic, "frequencies", lambda stage, has: not (stage.damping or stage.equivalent_linear), "damping is 0"
    ),
    Condition(Rock, "nu", lambda rock, has: not any(isinstance(s, Dynamic) for s in has.stages), "no stage is dynamic"),
    Condition(Motion, "units column", lambda motion, has: motion.synthetic, "the motion is synthetic"),
    Condition(Motion, "seed", lambda motion, has: motion.synthetic != "noise", "only noise is random"),
    Condition(Motion, "recorded_at", _is_block_motion, "a newmark stage takes its motion as it is", warn=True),
)
CONDITIONS = (*_OF_MATERIALS, *_OF_THE_GROUND, *_OF_STRUCTURES, *_OF_STAGES)


def tables_in(value: object, path: str = "") -> Iterator[tuple[str, Table]]:
    """Yield every table that was given inside a value, with its path in the case file."""
    if isinstance(value, Table):
        yield path, value
        for name in (name for name in type(value).model_fields if name in value.model_fields_set):
            yield from tables_in(getattr(value, name), f"{path}.{name}".lstrip("."))
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from tables_in(item, f"{path}.{name}")
    elif isinstance(value, tuple):
        for number, item in enumerate(value, 1):
            yield from tables_in(item, f"{path}[{number}]")


def unused_keys(case: Case) -> list[Unused]:
    """Return the keys of a case that have no effect on its run."""
    features, found = Features(case), dict[str, Unused]()
    spare = [f"materials.{name}" for name, soil in case.materials.items() if not features.is_used(soil)]
    for path, table in tables_in(case):
        if path in spare:
            found[path] = Unused(path, "no layer and no fill is made of it", False)
            continue
        for condition in CONDITIONS:
            for name in condition.idle_keys(table, features):
                key, value = f"{path}.{name}".lstrip("."), getattr(table, name)
                asks_for_nothing = value == 0 and name != "datum"  # such as dilation = 0
                found.setdefault(key, Unused(key, condition.reason, condition.warn and not asks_for_nothing))
    return list(found.values())


def unused_notes(case: Case) -> list[str]:
    """Return a sentence for each reason why keys have no effect, leaving out those that get a warning."""
    by_reason: dict[str, list[str]] = {}
    for unused in (unused for unused in unused_keys(case) if not unused.warn):
        by_reason.setdefault(unused.reason, []).append(unused.key)
    return [f"{', '.join(keys)}: no effect, since {reason}." for reason, keys in by_reason.items()]
