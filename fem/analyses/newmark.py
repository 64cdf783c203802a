"""The newmark stage: a slope's yield coefficient, and the slip of a rigid block under a motion (Newmark 1965).

The yield coefficient ky is the horizontal force, as a fraction kh of the weight, at which the factor of safety F is 1.
Each trial of kh is a whole safety search. 1/F is nearly linear in kh, so the secant method finds ky in a few trials.
The time stepping of the same name is in solvers/newmark.py.
"""

import math
from dataclasses import replace

import numpy as np

from fem.analyses.construction import with_stage_changes
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.limit import LimitOutcome
from fem.analyses.limit_stage import LimitSearch, find_limit
from fem.analyses.safety import factor_of_safety
from fem.case.stages.seismic import Newmark
from fem.case.table import listed
from fem.model.model import Model
from fem.model.state import State
from fem.results.summary import Summary, as_plain_dict
from fem.solvers.scalar import Sample, secant_slope, secant_step

_TOLERANCE = 0.01  # on 1/F, near the resolution of F itself; a last secant step from there needs no further search
_MAX_SEARCHES = 8  # counting the static one
_MAX_COEFFICIENT = 3.0  # no earthquake is stronger, so the direction is probably wrong
_TYPICAL_RATE = 0.4  # of kh with 1/F in a slope, for the first trial
_MAX_FIRST_COEFFICIENT = 0.3  # a stronger first trial might leave no equilibrium at all
_MAX_STEP_RATIO = 3  # a trial is within this factor of the last, so kh stays positive and a flat secant cannot run off
# A secant flatter than _MIN_SLOPE is noise, or joins two mechanisms. The next two rules then replace it.
_MIN_SLOPE = 0.3
_DOUBLING_MISS = 0.1  # while the slope stands, kh grows by its own size for each shortfall of 1/F by this much
_RETREAT_RATE = 0.5  # once it fails, kh falls by this times the excess of 1/F
_LEFTWARD = 0.5  # a mechanism slides left if its net leftward movement is over this fraction of all sideways movement
_WORK_LEFT = 0.6  # for the progress bar: each search is taken to leave this fraction of the work

_STATIC_FACTOR = "static_factor"  # a temporary key of the summary, since `find_limit` writes the last search's factor


def _factor(outcome: LimitOutcome) -> float:
    """Return a search's factor of safety, which is infinite if nothing fails. Raise if the search broke down."""
    if isinstance(outcome.limit, str):
        raise StageFailure(outcome.limit)
    return outcome.limit.factor or math.inf


def _sliding_direction(model: Model, outcome: LimitOutcome) -> str:
    """Return "left" or "right" for a search's mechanism. Mirror images that fail together count as sliding right."""
    if isinstance(outcome.limit, str):
        return "right"
    sideways = outcome.limit.mechanism[: 2 * len(model.mesh.points) : 2]
    return "left" if sideways.sum() < -_LEFTWARD * np.abs(sideways).sum() else "right"


def _next_coefficient(previous: Sample, latest: Sample) -> float:
    """Return the next estimate of the yield coefficient, from the last two samples of 1/F against kh."""
    kh = latest.x
    shortfall = 1 - latest.y
    if secant_slope(previous, latest) > _MIN_SLOPE:
        step = secant_step(previous, latest, target=1)
    elif shortfall > 0:
        step = shortfall * (kh / _DOUBLING_MISS)
    else:
        step = shortfall * _RETREAT_RATE
    return float(np.clip(kh + step, kh / _MAX_STEP_RATIO, _MAX_STEP_RATIO * kh))


def _search(context: Context, stage: Newmark, state: State) -> LimitOutcome:
    """Find the yield coefficient on one mesh. The outcome is that of the last safety search, with its mechanism."""

    def safety_search(kh: float, number: int) -> LimitOutcome:
        def progress(fraction: float) -> None:
            context.progress(1 - _WORK_LEFT ** (number + fraction))

        return factor_of_safety(replace(context, progress=progress), stage, state, kh)

    static = safety_search(0.0, 0)
    static_factor = _factor(static)
    direction = stage.direction or _sliding_direction(context.model, static)
    values: Summary = static.values | {"direction": direction, "yield_coefficient": 0.0}
    if static_factor <= 1:
        warning = "The ground fails without an earthquake, so it has no yield coefficient."
        return static._replace(values=values, warnings=[*static.warnings, warning])

    latest = Sample(0.0, 1 / static_factor)
    kh = min(_TYPICAL_RATE * (1 - latest.y), _MAX_FIRST_COEFFICIENT)
    for number in range(1, _MAX_SEARCHES):
        outcome = safety_search(kh if direction == "right" else -kh, number)
        previous = latest
        latest = Sample(kh, 1 / _factor(outcome))
        kh = _next_coefficient(previous, latest)
        if abs(latest.y - 1) < _TOLERANCE:
            values["yield_coefficient"] = kh
            as_plain_dict(values)[_STATIC_FACTOR] = static_factor if math.isfinite(static_factor) else None
            return outcome._replace(values=values)
        if kh > _MAX_COEFFICIENT:
            break
    outcome_there = f"the factor of safety is {1 / latest.y:.3f}" if latest.y else "nothing fails"
    raise StageFailure(
        f"no yield coefficient was found: {outcome_there} at {latest.x:.3g}. Check the direction and the strengths."
    )


def analyse(context: Context, stage: Newmark, state: State) -> Outcome:
    """Run a newmark stage. Its factor of safety is the static one, and its slips are in m."""
    result = find_limit(context, stage, state, LimitSearch[Newmark]("factor_of_safety", with_stage_changes, _search))
    summary = result.summary
    summary["factor_of_safety"] = as_plain_dict(summary).pop(_STATIC_FACTOR, summary["factor_of_safety"])
    summary["levels"] = [{"elements": level["elements"]} for level in summary["levels"]]
    ky = summary["yield_coefficient"]
    if stage.motion and ky:
        records = [motion.record(context.case.folder) for motion in listed(stage.motion)]
        # A row for each record: the slip under it, and under its reverse.
        slips = np.array([stage.slips(record.acceleration, record.dt, ky) for record in records])
        summary["slip"] = float(slips.max())
        summary["slips"] = slips.ravel().tolist()
        if len(records) > 1:
            summary["mean_slip"] = float(slips.max(axis=1).mean())
    return Outcome(result, state)
