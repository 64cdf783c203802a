"""The lower and upper bounds of a safety or collapse stage, and what the stage says about them.

They are proved for associated flow, whatever the stage's own flow rule. docs/theory/bounds.md has the method.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from fem.analyses.bounds_body import LimitLaw, describe
from fem.analyses.context import Context
from fem.arrays import Floats
from fem.case import Bounds, Collapse, Safety
from fem.limits.adapt import MOST_TRIANGLES, Description, ProvedBounds, barycentric, find_bracket, gap_between
from fem.limits.body import FIXED, GROWING, Body
from fem.limits.bounds import Question
from fem.meshing import Mesh, mesh_for_bounds
from fem.meshing.mesh import shape_functions
from fem.model.model import Model
from fem.model.rigid_plastic import NotCovered
from fem.model.state import State
from fem.parts import build_model
from fem.results import Fields, StageResult
from fem.results.summary import as_plain_dict

AGREEMENT = 0.015  # the finite-element factor with associated flow may lie this far outside the bounds
FactorKey = Literal["factor_of_safety", "load_factor"]
_INSIDE = 1e-3  # of the way from a node to its element's centroid, so that each side of a jump is read by itself


class StageGround(NamedTuple):
    """The stage's ground on one mesh, with all of its changes made."""

    state: State
    limit_law: LimitLaw  # which gives each operator's perfectly plastic law


def _stress_scale(body: Body, load_factor: float) -> float:
    """Return a usual stress at failure, in kPa: from the weight, the loads or the cohesion."""
    weight = np.abs(body.body_force[FIXED]).max() * np.ptp(body.corners[..., 1]) / 2
    traction = np.abs(body.traction[FIXED] + load_factor * body.traction[GROWING]).max()
    cohesions = body.strength.cohesion[body.strength.can_slip]
    return float(max(weight, traction, 3 * np.median(cohesions) if len(cohesions) else 0.0, 1e-6))


def find_bounds(
    context: Context, stage: Safety | Collapse, ground_on: Callable[[Model], StageGround], estimate: float
) -> ProvedBounds | str:
    """Return the stage's bounds, or the name of what they do not cover. `estimate` is the finite-element factor."""
    case, of_safety = context.case, isinstance(stage, Safety)
    last: tuple[Mesh, Description] | None = None

    def on_mesh(mesh: Mesh) -> Description:
        nonlocal last
        if not (last and last[0] is mesh):
            model = build_model(case, mesh)
            last = mesh, describe(model, *ground_on(model), growing=() if of_safety else stage.activate)
        return last[1]

    try:
        mesh = mesh_for_bounds(case)
        question = Question(of_safety, stage.max_factor, _stress_scale(on_mesh(mesh).body, estimate))
        most = min(MOST_TRIANGLES, case.limits.elements)
        return find_bracket(on_mesh, mesh, question, estimate, _asked_gap(stage), most, context.progress)
    except NotCovered as reason:
        return str(reason)


def _asked_gap(stage: Safety | Collapse) -> float:
    """Return the gap that the stage asks for, which is the default of its table if it only says true."""
    return (Bounds() if isinstance(stage.bounds, bool) else stage.bounds).gap


def _passed_bound(factor: float, bracket: ProvedBounds) -> str:
    """Return the words for the bound that a factor with associated flow passes by too much; "" if it passes none."""
    if bracket.upper is not None and factor > (1 + AGREEMENT) * bracket.upper:
        return f"above the upper bound, {bracket.upper:.4g}"
    if bracket.lower is not None and factor < (1 - AGREEMENT) * bracket.lower:
        return f"below the lower bound, {bracket.lower:.4g}"
    return ""


def _bound_fields(bracket: ProvedBounds, fields: Fields) -> dict[str, Floats]:
    """Return the lower bound's stress and the upper bound's velocity, at the nodes of the stage's own fields."""
    body, centroids = bracket.stress_field.body, np.empty_like(fields.points)
    centroids[fields.cells] = fields.mesh.centroids[:, None]
    inside = fields.points + _INSIDE * (centroids - fields.points)
    triangles, coordinates = barycentric(body, inside[:, None], inside)
    coordinates = np.maximum(coordinates[:, 0], 0)
    coordinates /= coordinates.sum(axis=1, keepdims=True)
    values = {}
    if bracket.lower is not None:
        p, s1, s2 = np.einsum("nc,ncs->sn", coordinates, bracket.stress_field.stress[triangles])
        pore_pressure = (coordinates * body.strength.pore_pressure[triangles]).sum(axis=1)
        utilisation = bracket.stress_field.utilisation(bracket.lower)[triangles]
        values["lower_bound_s1"] = p - pore_pressure + np.hypot(s1, s2)
        values["lower_bound_utilisation"] = (coordinates * utilisation).sum(axis=1)
    if bracket.upper is not None:
        weights, _ = shape_functions(coordinates[:, 1:])
        velocity = np.einsum("ni,nid->nd", weights, bracket.mechanism.velocity[triangles])
        speed = np.linalg.norm(velocity, axis=1)
        values["upper_bound_velocity"] = np.pad(velocity, ((0, 0), (0, 1))) / max(speed.max(), 1e-300)
        values["upper_bound_speed"] = speed / max(speed.max(), 1e-300)
    return values


def _gap_warnings(stage: Safety | Collapse, bracket: ProvedBounds) -> list[str]:
    """Warn if a bound is missing, or if the two are farther apart than was asked."""
    gap, count = gap_between(bracket.lower, bracket.upper), bracket.passes[-1].triangles
    warnings = []
    if bracket.lower is None:
        warnings.append(
            "No lower bound was proved: no stress field was found that stands everywhere. That is so if soil without "
            "cohesion meets the edge of a load or a vertical face, or if water pressure alone lifts some soil. A "
            "little cohesion there lets one be found."
        )
    if bracket.upper is None and not bracket.stress_field.is_at_the_cap:
        warnings.append("No upper bound was proved: no mechanism was found that keeps the flow rule.")
    if _asked_gap(stage) < gap < np.inf:
        warnings.append(
            f"The bounds are {100 * gap:.2g} % apart, where {100 * _asked_gap(stage):g} % was asked. Their mesh "
            f"stopped at {count} elements. Both are still proved."
        )
    return warnings


def report_bounds(
    result: StageResult, stage: Safety | Collapse, key: FactorKey, bracket: ProvedBounds | str, associated: float | None
) -> None:
    """Add the bounds to a stage's result. `associated` is its factor with associated flow, if it has one."""
    summary = as_plain_dict(result.summary)
    if isinstance(bracket, str):
        summary[f"{key}_lower"] = summary[f"{key}_upper"] = None
        result.summary["bounds"] = {"gap": None, "asked_gap": _asked_gap(stage), "elements": 0, "not_covered": bracket}
        result.warnings.append(f"There are no lower and upper bounds, since they do not cover {bracket}.")
        return
    gap, count = gap_between(bracket.lower, bracket.upper), bracket.passes[-1].triangles
    summary[f"{key}_lower"], summary[f"{key}_upper"] = bracket.lower, bracket.upper
    result.summary["bounds"] = {
        "gap": gap if np.isfinite(gap) else None,
        "asked_gap": _asked_gap(stage),
        "elements": count,
        "not_covered": "",
    }
    elements, lower, upper = np.array(bracket.passes, float).T
    result.tables["bounds"] = {"elements": elements, "lower, before its proof": lower, "upper, before its proof": upper}
    if result.fields:
        result.fields.values |= _bound_fields(bracket, result.fields)
    result.warnings.extend(_gap_warnings(stage, bracket))
    own = summary[key]
    if associated and (passed := _passed_bound(associated, bracket)):
        result.warnings.append(
            f"The finite-element factor with associated flow, {associated:.4g}, lies more than {100 * AGREEMENT:g} % "
            f"{passed}. Rely on the bounds, or set `refine`."
        )
    elif own and bracket.upper and own > (1 + AGREEMENT) * bracket.upper:
        result.warnings.append(
            f"The factor {own:.4g} lies above the upper bound, {bracket.upper:.4g}, which holds for every flow rule. "
            "Rely on the bound, or set `refine`."
        )
