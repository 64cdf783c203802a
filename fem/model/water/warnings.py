"""The warnings that tell the user what was assumed in finding a stage's water pressures.

Free water is water that stands outside the soil. A water rule gives a soil or a pit a pressure other than that of the
water table; `WaterRules` records where each applies.
"""

from itertools import pairwise

import numpy as np

from fem.case.table import Point
from fem.errors import quoted
from fem.model.column import column
from fem.model.model import Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.water.drawdown import drawdown_warnings
from fem.model.water.field import flow_to_pits
from fem.model.water.free import free_water_on_plate
from fem.model.water.levels import steps_at_walls
from fem.model.water.rules import WaterRules, water_rules

_LEVEL_WATER = 0.05  # rise over run: the greatest slope of free water that is not warned of
_SHALLOW = 0.2  # m: the greatest depth of sloping free water that is not warned of
_DEPTH_SAMPLES = 9  # the number of points at which that depth is measured along one stretch of the water table
_HYDRODYNAMIC_DEPTH = 0.5  # m: shallower water hardly loads a wall in an earthquake


def water_warnings(model: Model, before: State | None, after: State) -> list[str]:
    """Return the warnings of a stage that led from the state `before` to `after`. The geostatic stage has no `before`.

    Most are given only by a stage that changes the long-term pressures, so that later stages do not repeat them.
    """
    warnings = drawdown_warnings(model, after)
    rules = water_rules(model, after)
    if before is not None:
        if rules.seeping:
            warnings += _stale_seepage_warnings(model, before, after)
        if np.array_equal(before.steady, after.steady):
            return warnings
    for left, right in rules.emptied_pools:
        warnings.append(
            f"The water that stands between x = {left:.4g} and {right:.4g} is enclosed with the pit, and takes its "
            "level."
        )
    if rules.pit_joins_open_water:
        warnings.append(
            "Open water joins a pit that has a water level of its own, and nothing keeps it out. The water is left "
            "standing at the pit's edge. Extend the walls above the water level on both sides."
        )
    return warnings + _pumping_warnings(model, after, rules) + _water_table_warnings(model, after, rules)


def hydrodynamic_warnings(model: Model, state: State) -> list[str]:
    """Return a warning for each wall that stands in free water in an earthquake, as that water's inertia is left out.

    The warning gives Westergaard's (1933) thrust for an acceleration of 1 g. It is 7/12 gamma_w H^2 on each face, where
    H is the depth of the water against that face.
    """
    gamma_w = model.case.water.unit_weight
    warnings = []
    for plate in model.placed(state, Embedded):
        if not plate.seals:
            continue
        run, rise = np.abs(plate.faces.lines[:, 1] - plate.faces.lines[:, 0]).T
        is_upright = rise > run
        pressure = free_water_on_plate(model, state, water_rules(model, state), plate)[:, is_upright]
        depth_on_each_face = pressure.max(axis=(1, 2), initial=0) / gamma_w
        if depth_on_each_face.max() > _HYDRODYNAMIC_DEPTH:
            thrust = 7 / 12 * gamma_w * (depth_on_each_face**2).sum()
            warnings.append(
                f'The earthquake\'s pressure from the free water on "{plate.name}" is left out. By Westergaard (1933) '
                f"it adds {thrust:.3g} kN/m for each g of acceleration, at 0.4 of the water's depth above the bed. Add "
                "it as a line load."
            )
    return warnings


def _pumping_warnings(model: Model, state: State, rules: WaterRules) -> list[str]:
    """Return a warning that states how the pressure under a pumped pit was found, if there is such a pit."""
    flow = flow_to_pits(model, state, rules)
    if not flow:
        return []
    text = (
        "The pressure under the pumped pit is that of steady flow. The water outside is held at its level, which is "
        "the cautious assumption for the floor. A seepage stage also finds how that water falls, and the forces in the "
        "walls may then be lower or higher."
    )
    names = [model.names[soil] for soil in flow.soils_that_matter(state.active)]
    if names:
        text += (
            f" No permeability is given for {quoted(names)}. The total pore pressure of an undrained stage does not "
            "depend on it, but the excess pressure does, and the floor is not checked against water that rises from "
            "those soils. If one of them is an aquifer, give them permeabilities."
        )
    return [text]


def _stale_seepage_warnings(model: Model, before: State, after: State) -> list[str]:
    """Return a warning if a watertight plate comes or goes while the pressures stay those of an earlier seepage."""
    stage_changed_water = before.waterings[-1:] != after.waterings[-1:]
    if stage_changed_water:
        return []
    added_or_removed = set(before.placed) ^ set(after.placed)
    names = sorted(plate.name for plate in model.parts_with_role(Embedded, added_or_removed) if plate.seals)
    if not names:
        return []
    return [
        f"The pore pressures are still those of the last seepage stage, and do not allow for {quoted(names)}. To let "
        "the water build up against it, add another seepage stage, or give this stage a water_table."
    ]


def _water_table_warnings(model: Model, state: State, rules: WaterRules) -> list[str]:
    """Return warnings of a water table that steps across a wall, and of free water that slopes with no wall."""
    if rules.seeping or not isinstance(rules.table, tuple):
        return []
    steps = steps_at_walls(model, rules.table)
    warnings = [
        f'The water table steps across "{step.name}". Each side has its own hydrostatic pressure, which jumps under '
        "the toe. A seepage stage finds the flow under the wall, and the safety against piping."
        for step in steps
    ]
    stepped_ranges = [(step.left, step.right) for step in steps]
    for start, end in pairwise(rules.table):
        (x0, y0), (x1, y1) = start, end
        if abs(y1 - y0) <= _LEVEL_WATER * (x1 - x0) or (x0, x1) in stepped_ranges:
            continue
        if _greatest_water_depth(model, state, start, end) > _SHALLOW:
            warnings.append(
                f"Between x = {x0:g} and {x1:g} the water table slopes above the ground, where no wall holds it. Draw "
                "a step in it at a watertight plate, or use a seepage stage."
            )
    return warnings


def _greatest_water_depth(model: Model, state: State, start: Point, end: Point) -> float:
    """Return the greatest height of a straight stretch of water table above the natural ground or the fill, in m."""
    mesh = model.mesh
    left, right = mesh.points[:, 0].min(), mesh.points[:, 0].max()
    ground = state.active | (model.natural_material >= 0)
    depths = [
        y - column(mesh, x, ground).top[0] for x, y in np.linspace(start, end, _DEPTH_SAMPLES) if left < x < right
    ]
    return max(depths, default=0.0)
