"""Walled pits by rules of thumb and by statics: their movements, and the floor's safety against water."""

from collections.abc import Iterator

import numpy as np

from fem.checks.context import CheckContext, HandCheck, broken
from fem.checks.walls import walls_of
from fem.results.lines import SURFACE

# Clough and O'Rourke's (1990) mean values in stiff clay and sand, as shares of the pit's depth. They are second-hand.
_DEFLECTION, _SETTLEMENT = 0.002, 0.0015
_SOFT = 1e4  # kPa: soil with a lower unloading shear modulus is softer than that of their measured pits


def movements(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the usual deflection of a supported wall, and the usual settlement behind it."""
    supported = [wall for wall in walls_of(context) if wall.supports]
    for wall in supported:
        soft = any(layer.soil.unloading_shear(100.0) < _SOFT for layer in wall.layers if layer.top > wall.floor)
        faults = broken({"it is the mean of measured pits, which scatter widely": True, "the soil is soft": soft})
        name, formula = wall.plate.name, "Clough and O'Rourke"
        yield context.against(f"plates.{name}.max_deflection", formula, _DEFLECTION * wall.height, faults)
        if wall is max(supported, key=lambda other: other.height) and SURFACE in context.result.summary["lines"]:
            yield context.against(f"lines.{SURFACE}.max_settlement", formula, _SETTLEMENT * wall.height, faults)


def floors(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the safety of a floor against uplift and against piping, under the natural water pressure outside."""
    pits, walls = context.result.summary.get("pits", {}), walls_of(context)
    if len(pits) != 1 or not walls:
        return
    (name, found), wall = next(iter(pits.items())), max(walls, key=lambda wall: wall.height)
    toe, water = min(y for _, y in wall.plate.points), context.case.water.unit_weight
    inside = [layer for layer in wall.layers_in_pit if layer.top > toe]
    if not inside:
        return
    pond = float(np.interp(-wall.floor - 1e-2, -wall.y, wall.water[1]))
    pairs = list(zip(wall.layers_in_pit, wall.layers_in_pit[1:], strict=False))
    capped = [
        a.bottom for a, b in pairs if b.soil.free_draining or b.soil.conductivity[1] > 10 * a.soil.conductivity[1]
    ]
    levels = np.array([*capped, toe])
    outside = context.result.sample(np.column_stack([np.full(len(levels), wall.far_x), levels - 1e-3]))
    pressure = outside["p"] - outside["p_excess"]
    if not pressure[-1] > 0 and not (pressure[:-1] > 0).any():
        return
    weight = pond + sum(
        s.soil.wet_weight * np.maximum(s.top - np.maximum(s.bottom, levels), 0) for s in wall.layers_in_pit
    )
    if "uplift_safety" in found:
        # The toe is checked only where no tight layer caps an aquifer.
        safety, is_capped = weight / np.maximum(pressure, 1e-9), (pressure[:-1] > 0).any()
        faults = broken({"the full pressure outside is taken to act under the floor": not is_capped})
        least = safety[:-1].min() if is_capped else safety[-1]
        yield context.against(f"pits.{name}.uplift_safety", "Weight over water pressure", least, faults)
    head = toe + pressure[-1] / water - wall.floor - pond / water
    if "piping_safety" in found and head > 0 and pressure[-1] > 0:
        critical = inside[0].soil.wet_weight / water - 1
        faults = broken(
            {"all of the head is lost between the toe and the floor": True, "the ground is layered": inside[1:]}
        )
        yield context.against(
            f"pits.{name}.piping_safety", "Mean gradient", critical * (wall.floor - toe) / head, faults
        )
