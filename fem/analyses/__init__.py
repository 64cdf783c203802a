"""One module a stage type, named after it: a state in, a state out."""

from importlib import import_module

from fem.analyses.context import Context, Outcome
from fem.case import Stage
from fem.model.state import State
from fem.results.gather import capacity_warnings, state_warnings


def analyse(context: Context, stage: Stage, state: State | None) -> Outcome:
    """Run one stage, and add the warnings that every type of stage gets.

    Only the types that a case uses are loaded, so that a small run starts quickly.
    """
    outcome: Outcome = import_module(f"{__name__}.{stage.analysis}").analyse(context, stage, state)
    warnings = capacity_warnings(outcome.result) + outcome.result.warnings
    if stage.needs_ground and state is not None:
        warnings = state_warnings(context.model, state, outcome.reached or outcome.state) + warnings
    outcome.result.summary["warnings"] = list(dict.fromkeys(warnings))
    return outcome
