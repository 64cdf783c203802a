"""The hand check of a level slab that spans between walls, such as the roof or the base of a cut-and-cover box.

The slab is a single beam, with pinned or with fixed ends. It carries its own weight, the soil and the loads on it, and
the water pressures of the finite element results. Forces and moments are per metre of the section.
"""

from collections.abc import Iterator

import numpy as np

from fem.arrays import Floats
from fem.case.walls import Plate
from fem.checks.context import CheckContext, HandCheck, broken_assumptions
from fem.model.column import column
from fem.results.result import rows_where

_STRIPS = 200  # the slab's load is lumped into this many forces
_SOIL_COLUMNS = 10  # the soil on the slab is weighed on this many vertical lines
_END_ZONE = 0.1  # m: a support this near to an end of the slab is not a support within its span


def _is_level(plate: Plate) -> bool:
    return bool(np.ptp(plate.points, axis=0)[1] < 1e-6)


def _backfill_pressure(context: CheckContext, x: float, slab_level: float) -> float:
    """Return the total pressure at `x` of the soil on a slab, with any load and water on that soil, in kPa.

    Only the soil up to the next slab above counts. The result is NaN if no soil lies on the slab there.
    """
    fields = context.result.fields
    assert fields
    slab_levels = [plate.points[0][1] for plate in context.standing.plates if _is_level(plate)]
    ceiling = min((level for level in slab_levels if level > slab_level + 1e-6), default=np.inf)
    crossed = column(fields.mesh, x)
    in_backfill = (crossed.middle > slab_level) & (crossed.middle < ceiling)
    if not in_backfill.any() or crossed.bottom[in_backfill].min() > slab_level + 1e-3:
        return np.nan
    # The long-term pore pressure is read in the middle of each element, and last at the top of the backfill.
    y = np.append(crossed.middle[in_backfill], crossed.top[in_backfill].max() - 1e-4)
    sampled = context.result.sample(np.column_stack([np.full(len(y), x), y]))
    pore_pressure = sampled["p"] - sampled["p_excess"]
    is_wet = pore_pressure[:-1] > 1e-6
    pond_pressure = max(pore_pressure[-1], 0)

    weights_by_material = np.array([(soil.unit_weight, soil.wet_weight) for soil in context.case.materials.values()])
    dry_weight, wet_weight = weights_by_material[fields.material[crossed.elements[in_backfill]]].T
    soil_weight = np.where(is_wet, wet_weight, dry_weight) @ crossed.thickness[in_backfill]
    surcharge = 0.0
    if np.isinf(ceiling):  # only the highest slab carries the loads on the surface
        surface_loads = [load for load in context.standing.loads if load.boundary == "top"]
        surcharge = sum(float(load.pressure_at(np.array(x))) for load in surface_loads)
    return float(soil_weight + pond_pressure + surcharge)


def _net_pressure(context: CheckContext, slab: Plate, x: Floats) -> Floats:
    """Return the net downward pressure on a slab at the middle `x` of each strip, in kPa.

    It is the slab's weight, its loads, and the backfill or the water on it, minus the water pressure under it.
    """
    rows = rows_where(context.result.tables["plates"], "plate", slab.name)
    # The faces are named as seen along the slab's points, so the left face is on top if those run to the right.
    direction = 1 if slab.points[0][0] < slab.points[-1][0] else -1
    upper_face, lower_face = ("left", "right") if direction > 0 else ("right", "left")
    rising_x = rows["x [m]"][::direction]
    water_above = np.interp(x, rising_x, rows[f"{upper_face} water [kPa]"][::direction])
    water_below = np.interp(x, rising_x, rows[f"{lower_face} water [kPa]"][::direction])

    strips_per_column = _STRIPS // _SOIL_COLUMNS
    column_x = x.reshape(-1, strips_per_column).mean(axis=1)
    backfill = np.repeat([_backfill_pressure(context, at, slab.points[0][1]) for at in column_x], strips_per_column)

    loads = np.zeros(len(x))
    for load in context.standing.loads:
        if load.boundary == slab.name:
            # A normal load presses on the slab's left face, which may be its underside.
            loads += load.pressure_at(x) * (direction if load.direction == "normal" else 1)
    return slab.weight + loads + np.where(np.isnan(backfill), water_above, backfill) - water_below


def greatest_moment(positions: Floats, forces: Floats, span: float, pinned: bool) -> float:
    """Return the greatest absolute moment in a single beam under point forces, in kNm/m.

    The downward `forces` P are in kN/m, and their `positions` a are in m from the left end. With the span L and
    b = L - a, a force gives a pinned beam the moment P min(x b, a (L - x)) / L at x. Fixed ends add the hogging moments
    P a b^2 / L^2 at the left and P a^2 b / L^2 at the right, and a straight line between them.
    """
    a = positions
    b = span - positions
    x = np.append([0, span], positions)  # the peak is at an end, or under a force
    moments = (np.minimum(x[:, None] * b, a * (span - x[:, None])) / span) @ forces
    if not pinned:
        left_moment = forces @ (a * b * b) / span**2
        right_moment = forces @ (a * b * a) / span**2
        moments = moments - left_moment - (right_moment - left_moment) * x / span
    return float(np.abs(moments).max())


def _has_inner_support(context: CheckContext, slab: Plate, left: float, right: float) -> bool:
    """Return whether another plate, a prop or an anchor holds the slab between its ends at x = `left` and `right`."""
    standing = context.standing
    level = slab.points[0][1]

    def is_within_span(x: float) -> bool:
        return left + _END_ZONE < x < right - _END_ZONE

    points = [end for other in standing.plates if other is not slab for end in (other.points[0], other.points[-1])]
    points += [point for part in (*standing.props, *standing.anchors) for point in part.marks]
    if any(slab.holds(point) and is_within_span(point[0]) for point in points):
        return True
    # A wall may also pass through the slab without ending there.
    walls = [other for other in standing.plates if not _is_level(other) and is_within_span(other.points[0][0])]
    return any(wall.holds((wall.points[0][0], level)) for wall in walls)


def slab_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the moment in each level slab that spans from wall to wall, with no support between."""
    if context.stage.type not in ("static", "consolidation", "seepage") or not context.result.fields:
        return
    for plate in context.standing.plates:
        if _is_level(plate):
            yield from _check_of_slab(context, plate)


def _check_of_slab(context: CheckContext, slab: Plate) -> Iterator[HandCheck]:
    """Yield the moment in one level slab, if it acts as a single beam. An end on the model's side is its mid-span."""
    standing = context.standing
    ends = sorted([slab.points[0], slab.points[-1]])
    (left, level), (right, _) = ends
    on_axis = [bool(np.isclose(x, (context.left, context.right)).any()) for x, _ in ends]
    on_wall = [any(other.holds(end) for other in standing.plates if other is not slab) for end in ends]
    both_ends_held = (on_axis[0] or on_wall[0]) and (on_axis[1] or on_wall[1])
    if not (any(on_wall) and both_ends_held) or _has_inner_support(context, slab, left, right):
        return

    span = right - left
    x = left + (np.arange(_STRIPS) + 0.5) / _STRIPS * span
    line_loads = [load for load in standing.line_loads if load.plate == slab.name]
    forces = np.append(_net_pressure(context, slab, x) * span / _STRIPS, [-load.fy for load in line_loads])
    positions = np.append(x, [load.at[0] for load in line_loads]) - left
    lies_on_soil = bool(np.isfinite(context.result.sample((x.mean(), level - 0.01))["p"][0]))
    if lies_on_soil and forces.sum() >= 0:
        return  # the soil carries a net downward load, so the slab does not span
    if any(on_axis):  # the model holds half of the slab, so its mirror image is added
        from_wall = span - positions if on_axis[0] else positions
        span = 2 * span
        positions = np.append(from_wall, span - from_wall)
        forces = np.tile(forces, 2)

    pinned = "pinned" in slab.ends
    ground_load_x = [load.at[0] for load in standing.line_loads if not load.plate]
    ground_load_x += [sum(platen.x or (left, right)) / 2 for platen in standing.platens]
    has_loads_on_ground = any(left <= at <= right for at in ground_load_x)
    assumptions = {
        "the formula fixes the slab's ends, but the walls rotate and bend it further": not pinned,
        "the soil under the slab also pushes on it": lies_on_soil,
        "the formula leaves out line loads and platens on the ground": has_loads_on_ground,
        "the formula leaves out the pseudo-static earthquake force": standing.pseudo_static,
    }
    yield context.check_by_key(
        f"plates.{slab.name}.max_moment",
        "Simple beam (w L2 / 8)" if pinned else "Fixed-ended beam (w L2 / 12)",
        greatest_moment(positions, forces, span, pinned),
        broken_assumptions(assumptions),
        f"The mean net load on the slab is {forces.sum() / span:.1f} kPa downward, over a span of {span:g} m.",
    )
