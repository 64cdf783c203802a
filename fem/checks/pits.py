"""Walled pits by rules of thumb and by statics: movements, the floor's safety against water, and slabs."""

from collections.abc import Iterator

import numpy as np

from fem.case.walls import Plate
from fem.checks.context import CheckContext, HandCheck, broken, strata
from fem.checks.walls import walls_of
from fem.model.column import column
from fem.results.lines import SURFACE

# Clough and O'Rourke's (1990) mean values in stiff clay and sand, as shares of the pit's depth. They are second-hand.
_DEFLECTION, _SETTLEMENT = 0.002, 0.0015
_SOFT = 1e4  # kPa: soil whose unloading shear modulus is lower is not what those records are of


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
    pairs = list(zip(inside, inside[1:], strict=False))
    capped = [
        a.bottom for a, b in pairs if b.soil.free_draining or b.soil.conductivity[1] > 10 * a.soil.conductivity[1]
    ]
    levels = np.array([*capped, toe])
    outside = context.result.sample(np.column_stack([np.full(len(levels), wall.far_x), levels - 1e-3]))
    pressure = outside["p"] - outside["p_excess"]
    if not (pressure > 0).all():
        return
    weight = pond + sum(s.soil.wet_weight * np.maximum(s.top - np.maximum(s.bottom, levels), 0) for s in inside)
    if "uplift_safety" in found:
        faults = broken({"the full pressure outside is taken to act under the floor": not capped})
        yield context.against(
            f"pits.{name}.uplift_safety", "Weight over water pressure", (weight / pressure).min(), faults
        )
    head = toe + pressure[-1] / water - wall.floor - pond / water
    if "piping_safety" in found and head > 0:
        critical = inside[0].soil.wet_weight / water - 1
        faults = broken({"all of the head is lost between the toe and the floor": True, "the ground is layered": pairs})
        yield context.against(
            f"pits.{name}.piping_safety", "Mean gradient", critical * (wall.floor - toe) / head, faults
        )


def _slab_load(context: CheckContext, slab: Plate, x: float, y: float) -> tuple[float, bool]:
    """Return the net downward load on a slab in kPa, and whether it lies on soil."""
    fields = context.result.fields
    assert fields
    cut = column(fields.mesh, x)
    soils = list(context.case.materials.values())
    unit_weights = np.array([soils[index].unit_weight for index in fields.material[cut.elements]])
    over = [plate.points[0][1] for plate in context.standing.plates if np.ptp(plate.points, axis=0)[1] < 1e-6]
    ceiling = min((level for level in over if level > y + 1e-6), default=np.inf)
    fill = unit_weights @ (cut.thickness * (cut.middle > y) * (cut.middle < ceiling))
    loads = sum(float(load.pressure_at(np.array(x))) for load in context.standing.loads if load.boundary == slab.name)
    under = context.result.sample((x, y - 0.01))
    on_soil = bool(np.isfinite(under["p"][0]))
    uplift = float(under["p"][0] - under["p_excess"][0]) if on_soil and slab.seals else 0.0
    return slab.weight + float(fill) + loads - uplift, on_soil


def slabs(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the moment in each level slab that spans between walls, as that of a single beam."""
    if context.stage.type not in ("static", "consolidation", "seepage") or not context.result.fields:
        return
    plates, sides = context.standing.plates, (context.bounds[0][0], context.bounds[1][0])
    for slab in (plate for plate in plates if np.ptp(plate.points, axis=0)[1] < 1e-6):
        ends = slab.points[0], slab.points[-1]
        on_axis = [bool(np.isclose(end[0], sides).any()) for end in ends]
        on_wall = [any(other.holds(end) for other in plates if other is not slab) for end in ends]
        if not any(on_wall) or not all(a or b for a, b in zip(on_axis, on_wall, strict=True)):
            continue
        middle = (ends[0][0] + ends[1][0]) / 2
        load, on_soil = _slab_load(context, slab, middle, ends[0][1])
        if (on_soil and load >= 0) or not strata(context.case, context.natural, middle):
            continue  # the soil carries it
        span, pinned = slab.length * (2 if any(on_axis) else 1), "pinned" in slab.ends
        faults = {"the walls turn, and bend it further": not pinned, "the soil under it also pushes": on_soil}
        formula, divisor = ("Simple beam (w L2 / 8)", 8) if pinned else ("Fixed-ended beam (w L2 / 12)", 12)
        note = f"The net load is {load:.1f} kPa downward, over {span:g} m."
        yield context.against(
            f"plates.{slab.name}.max_moment", formula, abs(load) * span**2 / divisor, broken(faults), note
        )
