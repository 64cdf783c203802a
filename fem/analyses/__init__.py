"""The analyses of the stages. Each takes the state that the last stage left, and returns a result and a new state.

A state is the displacements, stresses and pore pressures, with the list of the parts that are in place. A part is an
item of the case, such as a fill, a tunnel, a wall or a load.

Each type of stage has a module of the same name, with a function `analyse`: static, consolidation, seepage, safety,
collapse, shear, dynamic, newmark, lengthwise, frame and history. `geostatic` comes before all stages, and `records`
gathers an earthquake stage that has several motions. The other modules hold what those share.
"""

from importlib import import_module

from fem.analyses.context import Context, Outcome
from fem.case import Stage
from fem.model.state import State
from fem.results.gather import capacity_warnings, state_warnings


def analyse(context: Context, stage: Stage, state: State | None) -> Outcome:
    """Run one stage from `state`, and add the warnings that every type of stage gets.

    `state` is None in a case without ground. A stage's module is imported only when it is needed, so that a small run
    starts quickly.
    """
    module = import_module(f"{__name__}.{stage.analysis}")
    outcome: Outcome = module.analyse(context, stage, state)
    warnings = capacity_warnings(outcome.result) + outcome.result.warnings
    if stage.needs_ground and state is not None:
        warnings = state_warnings(context.model, state, outcome.end_state or outcome.state) + warnings
    outcome.result.summary["warnings"] = list(dict.fromkeys(warnings))  # in order, without repeats
    return outcome
