"""Slices, on the same ground as the FE run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case import Safety
from fem.case.section import level_line
from fem.checks.context import CheckContext, HandCheck, broken
from fem.meshing.mesh import SIDE_NODES
from fem.model.column import column
from fem.results import Fields
from fem.results.summary import is_associated

METHODS = {"bishop": "Bishop's slices", "fellenius": "Fellenius's slices", "railway": "Railway manual's K"}
_LEVELS, _UNBREAKABLE = 161, 1e6
_MISFIT = 0.05  # uniform slopes give 0.01 to 0.03, and a slide along a weak layer 0.05 or more


def _stations(context: CheckContext, fields: Fields) -> Floats:
    """Vertical lines: evenly spread, and on both sides of every corner and load edge."""
    sides = fields.points[fields.cells[:, SIDE_NODES]].reshape(-1, 3, 2)
    _, first, counts = np.unique(sides[:, 2].round(7), axis=0, return_index=True, return_counts=True)
    rim = sides[first[counts == 1]]
    x = np.unique(rim[:, :2, 0].round(6))
    x = x[:: len(x) // 150 + 1]
    steep = rim[np.abs(rim[:, 0, 0] - rim[:, 1, 0]) < 1e-6, 0, 0].round(6)
    jumps = np.unique([*steep, *(edge for load in context.standing.loads for edge in load.profile[0])])
    low, high = fields.points[:, 0].min(), fields.points[:, 0].max()
    return np.unique(np.clip(np.concatenate([x, jumps - 1e-3, jumps + 1e-3]), low + 1e-3, high - 1e-3).round(4))


def _pond(context: CheckContext, x: Floats, top: Floats, in_soil: Floats) -> Floats:
    """Return the pressure of free water on the surface, in kPa. Artesian pressure in the soil does not count."""
    stages = [step.stage for step in (*context.earlier, context)]
    if not context.case.water_rules or any(stage.type == "seepage" for stage in stages):
        return in_soil
    tables = [getattr(owner, "water_table", None) for owner in (context.case.ground, *stages)]
    if not (tables := [table for table in tables if table is not None]):
        return 0 * x
    depth = np.maximum(np.interp(x, *level_line(tables[-1], x[0], x[-1]).T) - top, 0)
    dug = top < np.array([column(context.natural.mesh, at).top[0] for at in x]) - 1e-3
    return np.where(
        dug, np.minimum(in_soil, context.case.water.unit_weight * depth), context.case.water.unit_weight * depth
    )


def slope_section(context: CheckContext, flood_plain: bool = False, capillary: float = 0.0) -> analytical.SlopeSection:
    case, fields = context.case, context.result.fields
    assert fields
    x = _stations(context, fields)
    top, bottom = np.array([(found.top[0], found.bottom[-1]) for found in (column(fields.mesh, at) for at in x)]).T
    y = np.linspace(top - 1e-5 * (top - bottom), bottom + 1e-5 * (top - bottom), _LEVELS, axis=1)
    values = {
        name: v.reshape(y.shape)
        for name, v in fields.sample(np.stack([x[:, None] + 0 * y, y], axis=2)).items()
        if v.ndim == 1
    }
    material = np.nan_to_num(values["material"], nan=-1).astype(int)
    pressure = np.nan_to_num(values["p"] - values.get("p_sinking", 0))  # the slices lie where the mesh does
    steady = pressure - np.nan_to_num(values["p_excess"])
    rows = []
    for index, soil in enumerate(case.materials.values()):
        strong = soil.cohesion is None and not soil.yields
        datum = y[material == index].max(initial=-1e9) if soil.datum is None else soil.datum
        rows.append(
            (
                soil.unit_weight,
                soil.wet_weight,
                _UNBREAKABLE if strong else soil.cohesion or 0,
                soil.cohesion_gradient,
                datum,
                np.tan(np.arcsin(soil.sin_friction)),
            )
        )
    dry, wet, cohesion, gradient, datum, tan = np.array([*rows, (0,) * 6])[material].transpose(2, 0, 1)
    cohesion, under = cohesion + gradient * np.maximum(datum - y, 0), steady > 1e-2
    table = np.where(under, y, -np.inf).max(axis=1, keepdims=True)
    if flood_plain:
        cohesion, tan = np.where(under, 0.5 * cohesion, cohesion), np.where(under, 0.75 * tan, tan)
    surcharge, seismic = 0 * x, 0 * y
    for load in (load for load in context.standing.loads if load.boundary == "top"):
        surcharge = surcharge + load.pressure_at(x)
    for platen in context.standing.platens:
        surcharge = surcharge + platen.pressure * ((x >= platen.x[0]) & (x <= platen.x[1]) if platen.x else 1)
    weight = np.where(under | (y <= table + capillary) & (capillary > 0), wet, dry)
    heavier = 1 + 0 * y
    for quake in context.standing.pseudo_static:
        growth = np.interp(y, quake.y or (top.min(), top.max() + 1e-9), [1, quake.amplification])
        seismic, heavier = seismic + quake.kh * growth, heavier + quake.kv * growth
    if found := [i for i, soil in enumerate(case.materials.values()) if soil.rock]:
        minor = (values["sxx"] + values["syy"]) / 2 - np.hypot((values["sxx"] - values["syy"]) / 2, values["sxy"])
        for index in found:
            rock = material == index
            cohesion[rock], tan[rock] = list(case.materials.values())[index].envelope(minor[rock])
    undrained = np.nan_to_num(values.get("undrained_strength", 0 * y))
    cohesion, tan = np.where(undrained > 0, undrained, cohesion), np.where(undrained > 0, 0.0, tan)
    return analytical.SlopeSection(
        x,
        top,
        bottom,
        weight * heavier,
        cohesion,
        tan,
        pressure,
        seismic / heavier,
        surcharge,
        _pond(context, x, top, steady[:, 0] * under[:, 0]),
    )


def circles(
    context: CheckContext, flood_plain: bool = False, capillary: float = 0.0
) -> dict[str, analytical.SlipCircle]:
    section = slope_section(context, flood_plain, capillary)
    found = {method: analytical.critical_circle(section, method) for method in METHODS}
    return {method: circle for method, circle in found.items() if circle and circle.factor < 100}


def slope_circles(context: CheckContext) -> dict[str, analytical.SlipCircle]:
    """Those of a safety stage to which slices apply."""
    applies = (
        context.stage.type == "safety"
        and context.case.geometry == "plane-strain"
        and not (
            context.standing.tunnels or context.standing.trenches or context.standing.props or context.standing.anchors
        )
    )
    if applies and "circles" not in context.kept:
        context.kept["circles"] = circles(context)
    return context.kept.get("circles", {})


def _misfit(fields: Fields) -> float:
    """How far the shear band strays from the circle or line that fits it best, over its radius of gyration."""
    if "mechanism" not in fields.values:
        return 0.0
    sideways = fields.values["mechanism"][fields.cells, 0].mean(axis=1)
    shear = fields.values["shear_band"][fields.cells].mean(axis=1)
    # Mirror images fail together, and a circle stands for one of them.
    weights = shear**2 * fields.mesh.areas * (sideways * (sideways @ (shear * fields.mesh.areas)) >= 0)
    weights /= weights.sum()
    points = fields.mesh.centroids - weights @ fields.mesh.centroids
    squares = (points**2).sum(axis=1)
    spread = weights @ squares
    # Taubin's (1991) fit, whose residuals are distances from the circle.
    columns = np.column_stack([(squares - spread) / (2 * np.sqrt(spread)), points])
    distances = columns @ np.linalg.eigh(columns.T * weights @ columns)[1][:, 0]
    # The distances are averaged over short lengths of the band, so that its thickness does not count as misfit.
    along = points @ np.linalg.eigh(points.T * weights @ points)[1][:, 1]
    piece = np.unique(np.floor(4 * along / np.sqrt(spread)), return_inverse=True)[1]
    misfit = np.sqrt(
        (np.bincount(piece, weights * distances) ** 2 / (np.bincount(piece, weights) + 1e-300)).sum() / spread
    )
    return float(misfit)


def slices(context: CheckContext) -> Iterator[HandCheck]:
    summary, case, found = context.result.summary, context.case, slope_circles(context)
    if not (found and context.result.fields and isinstance(context.stage, Safety)):
        return
    apart = broken(
        {
            "the mechanism is far from a circle": _misfit(context.result.fields) > _MISFIT,
            "FE leaves out the shallow slips that a circle may take": context.stage.least_depth
            and "factor_of_safety_skin" in summary,
            "they leave out the plates": context.standing.plates,
            "they leave out line loads": context.standing.line_loads,
            "FE keeps some soil's strength": context.stage.keep_strength,
        }
    )
    for method, circle in found.items():
        faults = apart + broken(
            {
                "it ignores the forces between slices": method != "bishop",
                "it counts the slices beyond the centre as holding": method == "railway",
                "slices imply associated flow": not is_associated(summary),
                "reinforcement and planes of weakness are left out": context.standing.bolts or case.planes,
                "the rock's curved strength is taken as its tangent at the FE stress": any(
                    soil.rock for soil in case.materials.values()
                ),
                "settlement has changed the section": case.large_settlement,
                "it uses the peak strength": any(soil.softens for soil in case.materials.values()),
                "the mechanism need not be a circle": not apart,
            }
        )
        associated = summary["factor_of_safety_associated"]
        note = (
            f"With associated flow FE gives {associated:.3f}."
            if associated and associated != summary["factor_of_safety"]
            else ""
        )
        check = context.check(
            METHODS[method],
            "factor of safety",
            "",
            circle.factor,
            summary["factor_of_safety"],
            faults,
            note,
            key="factor_of_safety",
        )
        yield replace(check, applies=not apart)
