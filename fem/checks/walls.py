"""Hand checks of a vertical wall beside an excavation (a pit): its moment, its supports' forces, and basal heave.

| Wall                 | Method                                                        |
|----------------------|---------------------------------------------------------------|
| No support           | Blum's (1931) cantilever, under the limit earth pressures     |
| One support          | Free earth support, under the same pressures                  |
| Two or more supports | Peck's (1969) envelope of apparent pressure                   |
| In undrained clay    | Basal heave, by Terzaghi (1943) and Bjerrum and Eide (1956)   |

`fem.checks.retaining_wall` finds the walls and their earth pressures. Forces are per metre of wall.
"""

import math
from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.checks.context import CheckContext, Curve, HandCheck, broken_assumptions
from fem.checks.retaining_wall import RetainingWall, Support, retaining_walls

_BLUM_EMBEDMENT = 1.2  # Blum builds a cantilever this many times as far below the floor as its pivot
_OVERLONG = 1.1  # a wall that is this many times as long as it needs to be does not bring the soil to its limits
_SOFT_CLAY = 4  # Peck's clay is soft if the stability number, gamma H / su, is above this
_STRENGTH_POINTS = 30  # the number of levels over which the undrained strength under a floor is averaged


def _newly_loaded_walls(context: CheckContext) -> list[RetainingWall]:
    """Return the retaining walls if this stage digs, fills, adds a load or changes the water; otherwise none."""
    activated = context.activated
    changes_load = activated.regions or activated.embankments or activated.loads
    changes_water = getattr(context.stage, "water", None)
    return retaining_walls(context) if changes_load or changes_water else []


def _support_check(
    context: CheckContext, support: Support, formula: str, quantity: str, hand_force: float, broken: tuple[str, ...]
) -> HandCheck:
    """Return the check of the horizontal force in a prop or an anchor, in kN/m."""
    group = "props" if support.name in context.result.summary.get("props", {}) else "anchors"
    key = f"{group}.{support.name}.force"
    # The summary has the axial force. That is the number which is checked only if it equals the horizontal force.
    if support.force == context.fe_values[key].value:
        return context.check(formula, quantity, "kN/m", hand_force, support.force, broken, key=key)
    return context.check(formula, quantity, "kN/m", hand_force, support.force, broken, about=key)


def limit_equilibrium_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the moment in each wall that has at most one support, and the force in that support."""
    for wall in _newly_loaded_walls(context):
        supports = wall.supports
        if len(supports) > 1:
            continue
        support = supports[0] if supports else None
        try:
            design = analytical.embedded_wall(wall.top - wall.y, wall.net_pressure, support.depth if support else None)
        except ValueError:  # no length of wall within the model is in balance
            continue
        if support:
            formula = "Free earth support"
            needed_length = design.length
        else:
            formula = "Blum"
            floor_depth = wall.top - wall.floor
            needed_length = floor_depth + _BLUM_EMBEDMENT * (design.length - floor_depth)
        is_overlong = wall.plate.length > _OVERLONG * needed_length
        broken = wall.omissions + broken_assumptions(
            {
                "the wall is longer than it needs to be, so the soil is not at its limit pressures": is_overlong,
                "the soil arches on to the support, which the formula leaves out": support is not None,
                "the ground is undrained": context.drainage == "undrained",
            }
        )
        name = wall.plate.name
        yield context.check(
            formula,
            f"moment in {name}",
            "kNm/m",
            design.moment,
            context.result.summary["plates"][name]["max_moment"],
            broken,
            f"By this method the wall needs a length of {needed_length:.1f} m, and it has {wall.plate.length:.1f} m.",
            key=f"plates.{name}.max_moment",
        )
        if support and support.force is not None:
            yield _support_check(context, support, formula, f"horizontal force of {support.name}", design.force, broken)


def _apparent_pressure(wall: RetainingWall) -> Floats:
    """Return Peck's apparent pressure in kPa, at those of the wall's levels that lie between the ground and the floor.

    In drained soil it is 0.65 Ka gamma' H, plus the net water pressure, plus Ka times the surcharge. In undrained clay
    its peak is max(gamma H - 4 su, 0.3 gamma H), where gamma H includes the surcharge. It rises to that peak over the
    top quarter of the height H. In stiff clay it also falls to zero over the bottom quarter.
    The clay is stiff if gamma H, without the surcharge, is at most 4 su.
    """
    excavated = wall.is_excavated
    H = wall.height
    gamma = wall.retained_unit_weight
    su = wall.undrained_strength(wall.y[excavated])
    if su is None:
        thicknesses = [max(layer.top - max(layer.bottom, wall.floor), 0) for layer in wall.retained_layers]
        sin_phi = np.average([layer.soil.sin_friction for layer in wall.retained_layers], weights=thicknesses)
        effective_gamma = gamma - wall.retained_water[excavated][-1] / H
        from_soil = analytical.peck_envelope(H, effective_gamma, math.degrees(math.asin(sin_phi)))
        from_water = (wall.retained_water - wall.pit_water)[excavated]
        from_surcharge = wall.surcharge * (1 - sin_phi) / (1 + sin_phi)
        return from_soil + from_water + from_surcharge
    z = wall.ground - wall.y[excavated]
    shape = np.minimum(4 * z / H, 1)
    is_soft = gamma * H > _SOFT_CLAY * su
    if not is_soft:
        shape = np.minimum(shape, 4 - 4 * z / H)
    return shape * analytical.peck_envelope(H, gamma + wall.surcharge / H, strength=su)


def strut_load_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the moment in each wall that has several supports, and their forces, from Peck's apparent pressure p.

    The moment is p L^2 / 10 in the longest span L. Each support carries the pressure on the length that is nearest it.
    """
    for wall in retaining_walls(context):
        supports = wall.supports
        if len(supports) < 2:
            continue
        name = wall.plate.name
        pressure = _apparent_pressure(wall)
        has_line_loads = any(load.plate == name and load.fx for load in context.standing.line_loads)
        broken = (
            "Peck's diagram is an upper envelope of loads measured in all stages, and not the pressure in this one",
            *wall.omissions,
            *broken_assumptions({"the formula leaves out line loads on the wall": has_line_loads}),
        )

        support_depths = [support.depth for support in supports]
        longest_span = np.diff([*support_depths, wall.top - wall.floor]).max()
        support_names = [support.name for support in supports]
        has_rigid_slab = any("rigid" in slab.ends for slab in context.standing.plates if slab.name in support_names)
        of_slabs = {"a slab is joined rigidly to the wall, and adds its own end moment": has_rigid_slab}
        yield context.check_by_key(
            f"plates.{name}.max_moment",
            "Peck's envelope (p L2 / 10)",
            pressure.max() * longest_span**2 / 10,
            broken + broken_assumptions(of_slabs),
            f"The longest span of the wall is {longest_span:.2f} m.",
        )

        depths = wall.top - wall.y[wall.is_excavated]
        nearest_support = np.abs(depths[:, None] - support_depths).argmin(axis=1)
        for i, support in enumerate(supports):
            if support.force is not None:
                hand_force = pressure[nearest_support == i].sum() * wall.level_spacing
                quantity = f"horizontal force of {support.name} on {name}"
                yield _support_check(context, support, "Peck's envelope", quantity, hand_force, broken)


def _wall_for_basal_heave(context: CheckContext) -> RetainingWall | None:
    """Return the first wall that this stage loads. A safety stage takes it from the latest stage that has walls."""
    if context.stage.type != "safety":
        walls = _newly_loaded_walls(context)
        return walls[0] if walls else None
    for earlier in reversed(context.earlier):
        if walls := retaining_walls(earlier):
            return walls[0]
    return None


def basal_heave_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the safety of a pit's floor in undrained clay against basal heave. Only a safety stage has an FE value.

    The undrained strength is the mean down to B / sqrt(2) below the floor, where B is the pit's width.
    """
    wall = _wall_for_basal_heave(context)
    if wall is None:
        return
    width = wall.pit_width()
    model_base = wall.retained_layers[-1].bottom
    mechanism_base = max(wall.floor - width / 2**0.5, model_base + 1e-3)
    su = wall.undrained_strength(np.linspace(wall.floor - 1e-3, mechanism_base, _STRENGTH_POINTS))
    if not su:
        return
    gamma = wall.retained_unit_weight
    net_surcharge = wall.surcharge - wall.pond_pressure
    factors = {
        "Terzaghi's basal heave": analytical.terzaghi_heave(
            wall.height, width, gamma, su, net_surcharge, firm=wall.floor - model_base
        ),
        "Bjerrum and Eide": analytical.bjerrum_eide(wall.height, width, gamma, su, net_surcharge),
    }
    broken = wall.omissions + broken_assumptions(
        {
            "the formula leaves out the wall below the floor": True,
            "the ground is layered, and the formula uses a mean strength": len(wall.retained_layers) > 1,
        }
    )
    note = f"The mean undrained strength is su = {su:.0f} kPa, and the pit is {width:.1f} m wide."
    fe_factor = context.result.factor_of_safety
    for formula, factor in factors.items():
        quantity = "safety against basal heave"
        yield context.check(formula, quantity, "", factor, fe_factor, broken, note, key="factor_of_safety")


def earth_pressure_curves(context: CheckContext) -> Iterator[Curve]:
    """Yield the active pressure on the retained face of each wall, and the passive pressure on its pit face."""
    for wall in retaining_walls(context):
        depth = wall.top - wall.y
        distance = depth if wall.runs_downward else wall.plate.length - depth  # from the plate's first point
        on_wall = (distance >= 0) & (distance <= wall.plate.length)
        author = "Lancellotta" if wall.is_rough else "Rankine"
        for face, limit, pressure in (
            (wall.retained_face, "active", wall.active),
            (wall.pit_face, "passive", wall.passive),
        ):
            heading = f"{face} earth pressure [kPa]"
            yield Curve("plates", wall.plate.name, heading, f"{author}, {limit}", distance[on_wall], pressure[on_wall])
