"""Warnings about input that is allowed, but is probably not what the user meant.

Most of them catch a value in the wrong unit. Each warning starts with the path of its key.
"""

import math
from collections.abc import Iterator

from fem.case.case import Case
from fem.case.depths import water_depth_warnings
from fem.case.linings import Lining
from fem.case.materials import Material
from fem.case.materials.moduli import pascals_warning
from fem.case.stages.lengthwise import Segments, Tube
from fem.case.timeline import timeline
from fem.case.unused import tables_in, unused_keys
from fem.case.walls import Plate

# The ranges of real materials. A value outside its range is probably in another unit.
_WATER_UNIT_WEIGHTS = (9, 13)  # kN/m3: from fresh water to brine
_SOIL_UNIT_WEIGHTS = (5, 80)  # kN/m3: from light fill to steel
_SHEAR_WAVE_SPEEDS = (20, 6000)  # m/s: from peat to beyond the hardest rock
_LEAST_FRICTION = 1.5  # degrees: a real friction angle in radians, or its tangent, is below this
_LEAST_COHESION = 0.1  # kPa
_GREATEST_PERMEABILITY = 1  # m/s: clean gravel
_LEAST_LINING_MODULUS = 1e6  # kPa: young sprayed concrete
_GREATEST_STRUCTURAL_MODULUS = 1e9  # kPa: five times that of steel
_GREATEST_WATER_MODULUS = 1e8  # kPa: fifty times that of water
_LEAST_SLENDERNESS = 3  # a tunnel's radius or height over its lining's thickness, below which beam theory fails


def input_warnings(case: Case) -> list[str]:
    """Return all the warnings about a case's keys. The case must already have passed `check_case`."""
    warnings = []
    for name, soil in case.materials.items():
        warnings += [f"materials.{name}.{text}" for text in _material_warnings(soil)]
    if not _is_within(case.water.unit_weight, _WATER_UNIT_WEIGHTS):
        warnings.append(f"water.unit_weight: {case.water.unit_weight:g} kN/m3 is unlike water. Check the unit.")
    warnings += water_depth_warnings(case)
    warnings += _moduli_in_pascals(case)
    warnings += _lining_warnings(case)
    warnings += _prestress_with_fill(case)
    warnings += _parts_never_activated(case)
    for unused in unused_keys(case):
        if unused.warn:
            warnings.append(f"{unused.key}: this key has no effect, since {unused.reason}.")
    return warnings


def _is_within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _material_warnings(soil: Material) -> Iterator[str]:
    """Yield the warnings about one material. Each starts with the name of its key inside the material's table."""
    yield from soil.input_warnings()
    for name in ("unit_weight", "saturated_unit_weight"):
        weight = getattr(soil, name)
        if weight and not _is_within(weight, _SOIL_UNIT_WEIGHTS):
            yield f"{name}: {weight:g} kN/m3 looks like a density. Multiply t/m3 by 9.81."
    if soil.Vs and not _is_within(soil.Vs, _SHEAR_WAVE_SPEEDS):
        yield f"Vs: {soil.Vs:g} m/s is unlike any ground. Check the unit."
    if soil.wet_weight < soil.unit_weight:
        yield "saturated_unit_weight: the value is below unit_weight. Give the total weight, not the buoyant one."
    if soil.friction and soil.friction < _LEAST_FRICTION:
        yield f"friction: {soil.friction:g} degrees looks like radians or a tangent. Give the angle in degrees."
    if soil.cohesion and soil.cohesion < _LEAST_COHESION:
        yield f"cohesion: {soil.cohesion:g} kPa looks like MPa. Bare numbers are kPa."
    if max(soil.conductivity) > _GREATEST_PERMEABILITY:
        yield f"permeability: {max(soil.conductivity):g} m/s is more than that of clean gravel. Check the unit."


def _moduli_in_pascals(case: Case) -> Iterator[str]:
    """Yield a warning for each modulus of the water or of a structure that is so large that it looks like pascals."""
    water_modulus = case.water.bulk_modulus
    if water_modulus and water_modulus > _GREATEST_WATER_MODULUS:
        yield pascals_warning("water.bulk_modulus", water_modulus, "water")
    for path, table in tables_in(case):
        if isinstance(table, Lining | Plate | Tube | Segments):
            name = "bolt_E" if isinstance(table, Segments) else "E"
            modulus = getattr(table, name)
            if modulus and modulus > _GREATEST_STRUCTURAL_MODULUS:
                yield pascals_warning(f"{path}.{name}", modulus, "concrete or steel")


def _lining_warnings(case: Case) -> Iterator[str]:
    """Yield a warning for each tunnel lining that is too soft for concrete or steel, or too thick for a beam."""
    for tunnel in case.tunnels:
        lining = tunnel.lining
        if not lining:
            continue
        where = f"{case.key_of(tunnel)}.lining"
        if lining.E < _LEAST_LINING_MODULUS:
            yield f"{where}.E: {lining.E:g} kPa is unlike concrete or steel. Bare numbers are kPa."
        _, _, thickness = lining.section()
        tunnel_size = tunnel.radius or tunnel.height or math.inf
        if thickness > tunnel_size / _LEAST_SLENDERNESS:
            yield f"{where}: a lining of {thickness:g} m is too thick for thin beams. Bare numbers are m."


def _prestress_with_fill(case: Case) -> Iterator[str]:
    """Yield a warning for each prestressed prop or anchor that is installed in a stage that also places fill.

    Such a support cannot be locked off before the fill is placed, because it may lie in that fill.
    """
    prestressed = [prop.name for prop in case.props if prop.prestress]
    prestressed += [anchor.name for anchor in case.anchors if anchor.prestress]
    for stage, added, _ in timeline(case):
        if not any(case.parts[name].fills for name in added):
            continue
        for name in added:
            if name in prestressed:
                yield (
                    f'{case.key_of(stage)}.activate: the jack holds "{name}" at its prestress while the fill is '
                    "placed. To lock it first, give it a stage of its own."
                )


def _parts_never_activated(case: Case) -> Iterator[str]:
    """Yield a warning for each item, lift or drift that needs activating, but that no stage uses."""
    used = {name for _, added, _ in timeline(case) for name in added}
    used |= {getattr(stage, "tunnel", "") for stage in case.stages}
    used |= {name for stage in case.stages for name in getattr(stage, "water", ())}
    design_only = {protection.name for protection in case.protections if not protection.fills}
    for name, part in case.parts.items():
        is_piece = name in part.names  # an embankment's own name is not: its lifts are reported instead
        is_natural_ground = getattr(part, "kind", "") == "ground"
        if is_piece and not is_natural_ground and name not in used and name not in design_only:
            yield f'{case.key_of(part)}: no stage activates "{name}", so it plays no part. Activate it, or remove it.'
