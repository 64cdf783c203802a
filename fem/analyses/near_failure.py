"""Tests whether ground that slid in the last load step of a static stage is really at the point of failure."""

from fem.analyses.limit import limit_problem
from fem.case import Safety
from fem.model.model import Model
from fem.model.state import State
from fem.solvers.reduction import stands_at

_TRIAL_FACTOR = 1.05  # ground that stands with its strength divided by this has a margin beyond the error of the mesh


def sliding_warnings(model: Model, state: State) -> list[str]:
    """Return the warning, if any, for a stage whose last step moved the ground with hardly any change of stress.

    Soft soil does that long before it fails, and so does a joint that opens. So the ground is tried with a little less
    strength. If it stands, there is no warning.
    """
    trial_stage = Safety(name="trial", drainage="undrained" if state.undrained else "drained")
    problem = limit_problem(model, trial_stage, state, "non-associated", proportioned=True)
    if stands_at(problem.system, problem.external, _TRIAL_FACTOR):
        return []
    return [
        "The ground is at the point of failure: it slid in the last step, and it does not stand with its strength "
        f"divided by {_TRIAL_FACTOR}. Its movements depend on the mesh, and it may not stand on a finer one."
    ]
