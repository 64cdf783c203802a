"""The yield coefficient, as that at which the factor of safety is 1; and the slip of a block beyond it."""

import math
from dataclasses import replace

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.limit import Found, find_limit
from fem.analyses.safety import least_factor
from fem.case.stages.seismic import Newmark
from fem.case.table import listed
from fem.model.model import Model
from fem.model.state import State
from fem.results.summary import Summary, by_key

_CLOSE = 0.01  # to 1, for the factor from which the last step is taken by its slope
_SEARCHES, _STRONGEST = 8, 3.0


def _factor(found: Found) -> float:
    if isinstance(found.limit, str):
        raise StageFailure(found.limit)
    return found.limit.factor or math.inf


def _direction(model: Model, found: Found) -> str:
    """Mirror images that fail together count as sliding to the right."""
    sideways = np.zeros(1) if isinstance(found.limit, str) else found.limit.mechanism[: 2 * len(model.mesh.points) : 2]
    return "left" if sideways.sum() < -0.5 * np.abs(sideways).sum() else "right"


def _search(context: Context, stage: Newmark, state: State) -> Found:
    def attempt(kh: float, number: int) -> Found:
        part = replace(context, progress=lambda share: context.progress(1 - 0.6 ** (number + share)))
        return least_factor(part, stage, state, kh)

    found = static = attempt(0.0, 0)
    direction = stage.direction or _direction(context.model, static)
    values: Summary = static.values | {"direction": direction, "yield_coefficient": 0.0}
    if _factor(static) <= 1:
        return static._replace(
            values=values,
            warnings=[*static.warnings, "The ground fails without an earthquake, so it has no yield coefficient."],
        )
    # The inverse of the factor is nearly linear in the coefficient.
    tried, kh = [(0.0, 1 / _factor(static))], min(0.4 * (1 - 1 / _factor(static)), 0.3)
    for number in range(1, _SEARCHES):
        found = attempt(kh if direction == "right" else -kh, number)
        tried.append((kh, 1 / _factor(found)))
        (a, at_a), (b, at_b) = tried[-2:]
        slope = (at_b - at_a) / (b - a)
        kh = b + (1 - at_b) / slope if slope > 0.3 else b + (1 - at_b) * (b / 0.1 if at_b < 1 else 0.5)
        kh = float(np.clip(kh, b / 3, 3 * b))
        if abs(at_b - 1) < _CLOSE:
            values["yield_coefficient"] = kh
            by_key(values)["static_factor"] = _factor(static) if _factor(static) < math.inf else None
            return found._replace(values=values)
        if kh > _STRONGEST:
            break
    raise StageFailure(
        f"no yield coefficient was found: the factor of safety is {1 / at_b:.3f} at {b:.3g}. Check the direction."
    )


def analyse(context: Context, stage: Newmark, state: State) -> Outcome:
    result = find_limit(context, stage, state, "factor_of_safety", _search)
    summary = result.summary
    summary["factor_of_safety"] = by_key(summary).pop("static_factor", summary["factor_of_safety"])
    summary["levels"] = [{"elements": level["elements"]} for level in summary["levels"]]
    if stage.motion and (ky := summary["yield_coefficient"]):
        records = [motion.record(context.case.folder) for motion in listed(stage.motion)]
        slips = np.array([stage.slips(record.acceleration, record.dt, ky) for record in records])
        summary |= {"slip": float(slips.max()), "slips": slips.ravel().tolist()}
        summary |= {"mean_slip": float(slips.max(axis=1).mean())} if len(records) > 1 else {}
    return Outcome(result, state)
