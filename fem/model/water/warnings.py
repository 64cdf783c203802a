"""What a stage must say about the way in which its water pressures were found."""

import numpy as np

from fem.model.model import Model
from fem.model.state import State
from fem.model.water.drawdown import drawdown_warnings
from fem.model.water.field import flow_to_pits
from fem.model.water.levels import steps_at_walls
from fem.model.water.rules import Rules, water_rules


def water_warnings(model: Model, before: State | None, after: State) -> list[str]:
    """Return the warnings of a stage that led from one state to the other. The geostatic stage has none `before`."""
    warnings = drawdown_warnings(model, after)
    if before is not None and np.array_equal(before.steady, after.steady):
        return warnings
    rules = water_rules(model, after)
    if rules.unconfined:
        warnings.append(
            "Open water joins a pit that has a water level of its own, and nothing keeps it out. The water is left "
            "standing at the pit's edge. Carry the walls up above the water on both sides."
        )
    return warnings + _pumping_warnings(model, after, rules) + _step_warnings(model, rules)


def _pumping_warnings(model: Model, state: State, rules: Rules) -> list[str]:
    if not (flow := flow_to_pits(model, state, rules)):
        return []
    text = (
        "The pressure under the pumped pit is that of steady flow, with the water outside held at its level. That is "
        "on the safe side for the walls and the floor. A seepage stage also finds how the water falls outside."
    )
    if names := [f'"{model.names[soil]}"' for soil in flow.soils_that_matter(state.active)]:
        text += (
            f" No permeability is given for {', '.join(names)}, so the long-term pressure is unknown, and with it the "
            "excess pressure. The total pore pressure of an undrained stage does not depend on it."
        )
    return [text]


def _step_warnings(model: Model, rules: Rules) -> list[str]:
    steps = [] if rules.seeping or rules.table is None else steps_at_walls(model.case, rules.table)
    return [
        f'The water table steps across "{name}". Each side has its own hydrostatic pressure, which jumps under the '
        "toe, and no water flows. A seepage stage finds the flow under the wall, and the safety against piping."
        for _, _, name in steps
    ]
