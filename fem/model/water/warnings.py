"""What a stage must say about the way in which its water pressures were found."""

from itertools import pairwise

import numpy as np

from fem.errors import quoted
from fem.model.column import column
from fem.model.model import Model
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.water.drawdown import drawdown_warnings
from fem.model.water.field import flow_to_pits
from fem.model.water.free import free_water_on_sheet
from fem.model.water.levels import steps_at_walls
from fem.model.water.rules import Rules, water_rules

_LEVEL_WATER = 0.05  # the greatest slope of free water that is not warned of
_HYDRODYNAMIC_DEPTH = 0.5  # m: shallower water hardly loads a wall in an earthquake
_SHALLOW = 0.2  # m: the greatest depth of sloping free water that is not warned of


def water_warnings(model: Model, before: State | None, after: State) -> list[str]:
    """Return the warnings of a stage that led from one state to the other. The geostatic stage has none `before`."""
    warnings = drawdown_warnings(model, after)
    rules = water_rules(model, after)
    warnings += _stale_seepage_warnings(model, before, after) if before and rules.seeping else []
    if before is not None and np.array_equal(before.steady, after.steady):
        return warnings
    warnings += [
        f"The water that stands between x = {left:.4g} and {right:.4g} is enclosed with the pit, and takes its level."
        for left, right in rules.drained_pools
    ]
    if rules.unconfined:
        warnings.append(
            "Open water joins a pit that has a water level of its own, and nothing keeps it out. The water is left "
            "standing at the pit's edge. Extend the walls above the water level on both sides."
        )
    return warnings + _pumping_warnings(model, after, rules) + _step_warnings(model, after, rules)


def hydrodynamic_warnings(model: Model, state: State) -> list[str]:
    """Warn of each wall that stands in free water in an earthquake, since that water's inertia is left out."""
    warnings, unit_weight = [], model.case.water.unit_weight
    for plate in (plate for plate in model.placed(state, Embedded) if plate.seals):
        run, rise = np.abs(plate.sheet.lines[:, 1] - plate.sheet.lines[:, 0]).T
        pressure = free_water_on_sheet(model, state, water_rules(model, state), plate)[:, rise > run]
        depths = pressure.max(axis=(1, 2), initial=0) / unit_weight  # on each face
        if depths.max() > _HYDRODYNAMIC_DEPTH:
            thrust = 7 / 12 * unit_weight * (depths**2).sum()
            warnings.append(
                f'The earthquake\'s pressure from the free water on "{plate.name}" is left out. By Westergaard (1933) '
                f"it adds {thrust:.3g} kN/m for each g of acceleration, at 0.4 of the water's depth above the bed. Add "
                "it as a line load."
            )
    return warnings


def _pumping_warnings(model: Model, state: State, rules: Rules) -> list[str]:
    if not (flow := flow_to_pits(model, state, rules)):
        return []
    text = (
        "The pressure under the pumped pit is that of steady flow. The water outside is held at its level, which is "
        "the cautious assumption for the floor. A seepage stage also finds how that water falls, and the forces in the "
        "walls may then be lower or higher."
    )
    if names := [model.names[soil] for soil in flow.soils_that_matter(state.active)]:
        text += (
            f" No permeability is given for {quoted(names)}. The total pore pressure of an undrained stage does not "
            "depend on it, but the excess pressure does, and the floor is not checked against water that rises from "
            "those soils. If one of them is an aquifer, give them permeabilities."
        )
    return [text]


def _stale_seepage_warnings(model: Model, before: State, after: State) -> list[str]:
    """Warn of a watertight plate that comes or goes while the pore pressures stay those of an earlier seepage stage."""
    changed = set(before.placed) ^ set(after.placed) if before.waterings[-1:] == after.waterings[-1:] else set()
    names = sorted(plate.name for plate in model.having(Embedded, changed) if plate.seals)
    if not names:
        return []
    return [
        f"The pore pressures are still those of the last seepage stage, and do not allow for {quoted(names)}. To let "
        "the water build up against it, add another seepage stage, or give this stage a water_table."
    ]


def _step_warnings(model: Model, state: State, rules: Rules) -> list[str]:
    """Warn of a water table that steps across a wall, and of free water that slopes with no wall to hold it."""
    if rules.seeping or not isinstance(rules.table, tuple):
        return []
    steps = steps_at_walls(model, rules.table)
    warnings = [
        f'The water table steps across "{step.name}". Each side has its own hydrostatic pressure, which jumps under '
        "the toe. A seepage stage finds the flow under the wall, and the safety against piping."
        for step in steps
    ]
    left, right = np.sort(model.mesh.points[:, 0])[[0, -1]]
    for (x0, y0), (x1, y1) in pairwise(rules.table):
        if abs(y1 - y0) <= _LEVEL_WATER * (x1 - x0) or (x0, x1) in [step[1:3] for step in steps]:
            continue
        x, y = np.linspace((x0, y0), (x1, y1), 9).T
        depths = [
            level - column(model.mesh, at, state.active | (model.natural >= 0)).top[0]
            for at, level in zip(x, y, strict=True)
            if left < at < right
        ]
        if max(depths, default=0.0) > _SHALLOW:
            warnings.append(
                f"Between x = {x0:g} and {x1:g} the water table slopes above the ground, where no wall holds it. Draw "
                "a step in it at a watertight plate, or use a seepage stage."
            )
    return warnings
