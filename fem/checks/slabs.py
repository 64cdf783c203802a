"""A level slab that spans between walls, as a single beam."""

from collections.abc import Iterator

import numpy as np

from fem.arrays import Floats
from fem.case.walls import Plate
from fem.checks.context import CheckContext, HandCheck, broken
from fem.model.column import column
from fem.results.result import rows_where

_STRIPS, _COLUMNS = 200, 10  # into which the slab, and the soil on it, are divided


def _is_level(plate: Plate) -> bool:
    return bool(np.ptp(plate.points, axis=0)[1] < 1e-6)


def _backfill(context: CheckContext, x: float, y: float) -> float:
    """Return the total pressure at x of the soil on a slab, with any load and water on it; NaN if there is no soil."""
    fields = context.result.fields
    assert fields
    cut, levels = column(fields.mesh, x), [p.points[0][1] for p in context.standing.plates if _is_level(p)]
    ceiling = min((level for level in levels if level > y + 1e-6), default=np.inf)
    above = (cut.middle > y) & (cut.middle < ceiling)
    if not above.any() or cut.bottom[above].min() > y + 1e-3:
        return np.nan
    depths = np.append(cut.middle[above], cut.top[above].max() - 1e-4)
    found = context.result.sample(np.column_stack([np.full(len(depths), x), depths]))
    pressure = found["p"] - found["p_excess"]
    weights = np.array([(soil.unit_weight, soil.wet_weight) for soil in context.case.materials.values()])
    weight = weights[fields.material[cut.elements[above]], 1 * (pressure[:-1] > 1e-6)] @ cut.thickness[above]
    on_top = [load for load in context.standing.loads if load.boundary == "top" and np.isinf(ceiling)]
    return float(weight + max(pressure[-1], 0) + sum(load.pressure_at(np.array(x)) for load in on_top))


def _net_load(context: CheckContext, slab: Plate, x: Floats) -> Floats:
    """Return the downward pressure at each x, in kPa: weight, backfill, loads and water, less the water under it."""
    rows = rows_where(context.result.tables["plates"], "plate", slab.name)
    order = 1 if slab.points[0][0] < slab.points[-1][0] else -1
    over, under = (
        np.interp(x, rows["x [m]"][::order], rows[f"{h} water [kPa]"][::order]) for h in ("left", "right")[::order]
    )
    each = _STRIPS // _COLUMNS
    backfill = np.repeat([_backfill(context, at, slab.points[0][1]) for at in x.reshape(-1, each).mean(axis=1)], each)
    # A normal load presses on the face to the left of the slab's direction, which may be its underside.
    on_it = [load for load in context.standing.loads if load.boundary == slab.name]
    loads = sum(load.pressure_at(x) * (order if load.direction == "normal" else 1) for load in on_it)
    return slab.weight + loads + np.where(np.isnan(backfill), over, backfill) - under


def greatest_moment(places: Floats, forces: Floats, span: float, pinned: bool) -> float:
    """Return the greatest moment in a beam under downward forces at these distances from its left end, in kNm/m."""
    at, beyond = np.append([0, span], places)[:, None], span - places
    moments = (np.minimum(at * beyond, places * (span - at)) / span) @ forces
    if not pinned:  # each force P gives P a b2 / L2 at the left end, and P a2 b / L2 at the right
        left, right = (forces @ (places * beyond * arm) / span**2 for arm in (beyond, places))
        moments = moments - left - (right - left) * at[:, 0] / span
    return float(np.abs(moments).max())


def _is_held_within(context: CheckContext, slab: Plate, left: float, right: float) -> bool:
    standing = context.standing
    points = [end for other in standing.plates if other is not slab for end in (other.points[0], other.points[-1])]
    points += [point for part in (*standing.props, *standing.anchors) for point in part.marks]
    crossing = [
        other for other in standing.plates if not _is_level(other) and left + 0.1 < other.points[0][0] < right - 0.1
    ]
    return any(slab.holds(point) and left + 0.1 < point[0] < right - 0.1 for point in points) or any(
        other.holds((other.points[0][0], slab.points[0][1])) for other in crossing
    )


def slabs(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the moment in each level slab that spans from wall to wall, with no support between."""
    if context.stage.type not in ("static", "consolidation", "seepage") or not context.result.fields:
        return
    plates, sides = context.standing.plates, (context.bounds[0][0], context.bounds[1][0])
    for slab in filter(_is_level, plates):
        (left, y), (right, _) = ends = sorted([slab.points[0], slab.points[-1]])
        on_axis = [bool(np.isclose(end[0], sides).any()) for end in ends]
        on_wall = [any(other.holds(end) for other in plates if other is not slab) for end in ends]
        is_spanning = any(on_wall) and all(a or b for a, b in zip(on_axis, on_wall, strict=True))
        if not is_spanning or _is_held_within(context, slab, left, right):
            continue
        x = left + (np.arange(_STRIPS) + 0.5) / _STRIPS * (right - left)
        points = [load for load in context.standing.line_loads if load.plate == slab.name]
        forces = np.append(_net_load(context, slab, x) * (right - left) / _STRIPS, [-load.fy for load in points])
        places, span = np.append(x, [load.at[0] for load in points]) - left, right - left
        on_soil = bool(np.isfinite(context.result.sample((x.mean(), y - 0.01))["p"][0]))
        if on_soil and forces.sum() >= 0:
            continue  # the soil carries it
        if any(on_axis):
            from_wall = span - places if on_axis[0] else places
            places, forces, span = np.append(from_wall, 2 * span - from_wall), np.tile(forces, 2), 2 * span
        pinned = "pinned" in slab.ends
        faults = {"the walls turn, and bend it further": not pinned, "the soil under it also pushes": on_soil}
        on_ground = [load.at[0] for load in context.standing.line_loads if not load.plate]
        on_ground += [sum(platen.x or (left, right)) / 2 for platen in context.standing.platens]
        faults["line loads and platens on the ground are left out"] = any(left <= at <= right for at in on_ground)
        faults["the earthquake is left out"] = bool(context.standing.pseudo_static)
        formula = "Simple beam (w L2 / 8)" if pinned else "Fixed-ended beam (w L2 / 12)"
        note = f"The mean net load is {forces.sum() / span:.1f} kPa downward, over {span:g} m."
        moment = greatest_moment(places, forces, span, pinned)
        yield context.against(f"plates.{slab.name}.max_moment", formula, moment, broken(faults), note)
