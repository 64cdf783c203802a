"""Hand checks of an excavation (a pit) between walls: the usual movements, and the safety of the floor against water.

The movements come from a rule of thumb, and the factors of safety from statics. `fem.checks.walls` checks the forces in
the walls themselves.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fem.checks.context import CheckContext, HandCheck, broken_assumptions
from fem.checks.retaining_wall import NOMINAL_STRESS, retaining_walls
from fem.results.lines import SURFACE_LINE

# Clough and O'Rourke's (1990) mean values in stiff clay and sand, as shares of the pit's depth. They are second-hand.
_WALL_DEFLECTION = 0.002
_SETTLEMENT = 0.0015
_SOFT_SHEAR_MODULUS = 1e4  # kPa: soil with a lower unloading shear modulus is softer than that of their measured pits
_CAP_CONTRAST = 10  # a layer caps the soil under it if that soil is this many times more permeable
_JUST_BELOW = 1e-3  # m: the pore pressure under a layer is read this far below its base


def movement_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the usual deflection of each propped or anchored wall, and the usual settlement behind the highest one."""
    formula = "Clough and O'Rourke"
    supported_walls = [wall for wall in retaining_walls(context) if wall.supports]
    for wall in supported_walls:
        retained_soils = [layer.soil for layer in wall.retained_layers if layer.top > wall.floor]
        is_soft = any(soil.unloading_shear(NOMINAL_STRESS) < _SOFT_SHEAR_MODULUS for soil in retained_soils)
        broken = broken_assumptions(
            {
                "the rule is the mean of measured excavations, which scatter widely": True,
                "the soil is softer than that of the measured excavations": is_soft,
            }
        )
        deflection = _WALL_DEFLECTION * wall.height
        yield context.check_by_key(f"plates.{wall.plate.name}.max_deflection", formula, deflection, broken)
        is_highest = wall is max(supported_walls, key=lambda other: other.height)
        if is_highest and SURFACE_LINE in context.result.summary["lines"]:
            yield context.check_by_key(
                f"lines.{SURFACE_LINE}.max_settlement", formula, _SETTLEMENT * wall.height, broken
            )


def floor_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the safety of a pit's floor against uplift and against piping, if the stage has one pit and it has a wall.

    Both use the long-term pore pressure u far outside the pit, at the model's side behind the highest wall.

    - Uplift: F = (weight of soil and water above) / u, under each tight layer that caps an aquifer. If there is no such
      layer, it is taken at the level of the wall's toe.
    - Piping: F = i_critical / i, where i is the head that is lost from the toe up to the floor, over that distance.
    """
    pits = context.result.summary.get("pits", {})
    walls = retaining_walls(context)
    if len(pits) != 1 or not walls:
        return
    ((name, fe_results),) = pits.items()
    wall = max(walls, key=lambda wall: wall.height)
    embedded_layers = [layer for layer in wall.pit_layers if layer.top > wall.toe]
    if not embedded_layers:
        return
    water_weight = context.case.water.unit_weight
    pond_pressure = wall.pond_pressure

    cap_bases = [
        upper.bottom
        for upper, lower in pairwise(wall.pit_layers)
        if lower.soil.free_draining or lower.soil.conductivity[1] > _CAP_CONTRAST * upper.soil.conductivity[1]
    ]
    levels = np.array([*cap_bases, wall.toe])  # the last is the toe, here and in the arrays below
    outside = context.result.sample(np.column_stack([np.full(len(levels), wall.far_x), levels - _JUST_BELOW]))
    pressure = outside["p"] - outside["p_excess"]
    toe_pressure = pressure[-1]
    has_capped_aquifer = (pressure[:-1] > 0).any()
    if not (toe_pressure > 0 or has_capped_aquifer):
        return

    if "uplift_safety" in fe_results:
        soil_weight = sum(
            layer.soil.wet_weight * np.maximum(layer.top - np.maximum(layer.bottom, levels), 0)
            for layer in wall.pit_layers
        )
        safety = (pond_pressure + soil_weight) / np.maximum(pressure, 1e-9)
        least_safety = safety[:-1].min() if has_capped_aquifer else safety[-1]
        broken = broken_assumptions(
            {"the formula takes the full water pressure outside to act under the floor": not has_capped_aquifer}
        )
        yield context.check_by_key(f"pits.{name}.uplift_safety", "Weight over water pressure", least_safety, broken)

    head_loss = wall.toe + toe_pressure / water_weight - wall.floor - pond_pressure / water_weight
    if "piping_safety" in fe_results and head_loss > 0 and toe_pressure > 0:
        critical_gradient = embedded_layers[0].soil.wet_weight / water_weight - 1
        piping_safety = critical_gradient * (wall.floor - wall.toe) / head_loss
        broken = broken_assumptions(
            {
                "the formula takes all of the head to be lost between the wall's toe and the floor": True,
                "the ground is layered": len(embedded_layers) > 1,
            }
        )
        yield context.check_by_key(f"pits.{name}.piping_safety", "Mean gradient", piping_safety, broken)
