"""Warnings about input that is allowed, but is probably not what was meant."""

from collections.abc import Iterator

from fem.case.case import Case
from fem.case.materials import Material
from fem.case.timeline import timeline
from fem.case.unused import unused_keys


def input_warnings(case: Case) -> list[str]:
    found = [f"materials.{name}.{text}" for name, soil in case.materials.items() for text in _material(soil)]
    if not 9 <= case.water.unit_weight <= 13:
        found.append(f"water.unit_weight: {case.water.unit_weight:g} kN/m3 is unlike water. Check the unit.")
    for tunnel in case.tunnels:
        where, lining = f"{case.key_of(tunnel)}.lining", tunnel.lining
        if lining and not 1e6 <= lining.E <= 1e9:
            found.append(f"{where}.E: {lining.E:g} kPa is unlike concrete or steel. Bare numbers are kPa.")
        if lining and lining.section()[2] > (tunnel.radius or tunnel.height or float("inf")) / 3:
            found.append(f"{where}: {lining.section()[2]:g} m is too thick for thin beams. Bare numbers are m.")
    found += _held_jacks(case)
    used = {name for _, added, _ in timeline(case) for name in added}
    used |= {getattr(stage, "tunnel", "") for stage in case.stages}
    used |= {name for stage in case.stages for name in getattr(stage, "water", ())}
    lifted = {name for name, part in case.parts.items() if name not in part.names} | {
        armour.name for armour in case.protections if not armour.fills
    }
    for name, part in case.parts.items():
        if name not in used | lifted and getattr(part, "kind", "") != "ground":
            found.append(f'{case.key_of(part)}: no stage activates "{name}", so it plays no part.')
    return found + [f"{idle.key}: has no effect, since {idle.reason}." for idle in unused_keys(case) if idle.warn]


def _held_jacks(case: Case) -> Iterator[str]:
    """Warn of a prestressed support that shares its stage with fill. It cannot be locked first, as it may lie in it."""
    jacked = [prop.name for prop in case.props if prop.prestress] + [a.name for a in case.anchors if a.prestress]
    for stage, added, _ in timeline(case):
        if any(case.parts[name].fills for name in added):
            yield from (
                f'{case.key_of(stage)}.activate: the jack holds "{name}" at its prestress while the fill is placed. '
                "To lock it first, give it a stage of its own."
                for name in added
                if name in jacked
            )


def _material(soil: Material) -> Iterator[str]:
    yield from soil.input_warnings()
    for name in ("unit_weight", "saturated_unit_weight"):
        if (weight := getattr(soil, name)) and not 5 <= weight <= 80:
            yield f"{name}: {weight:g} kN/m3 looks like a density. Multiply t/m3 by 9.81."
    if soil.Vs and not 20 <= soil.Vs <= 6000:
        yield f"Vs: {soil.Vs:g} m/s is unlike any ground. Check the unit."
    if soil.wet_weight < soil.unit_weight:
        yield "saturated_unit_weight: is below unit_weight. Give the total weight, not the buoyant one."
    if soil.friction and soil.friction < 1.5:
        yield f"friction: {soil.friction:g} degrees looks like radians or a tangent."
    if soil.cohesion and soil.cohesion < 0.1:
        yield f"cohesion: {soil.cohesion:g} kPa looks like MPa. Bare numbers are kPa."
    if max(soil.conductivity) > 1:
        yield f"permeability: {max(soil.conductivity):g} m/s is beyond clean gravel. Check the unit."
