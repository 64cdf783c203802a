"""Slices, bearing capacity and the slurry trench, on the same ground as the FE run."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case import Bolt, Load, Platen, PseudoStatic, Trench, Tunnel
from fem.mechanics.column import column
from fem.meshing.mesh import SIDE_NODES
from fem.report.hand.scene import HandCheck, Scene, broken, strata
from fem.results import Fields

METHODS = {"bishop": "Bishop's slices", "fellenius": "Fellenius's slices", "railway": "Railway manual's K"}
_LEVELS, _UNBREAKABLE = 161, 1e6


def _stations(scene: Scene, fields: Fields) -> Floats:
    """Vertical lines: evenly spread, and on both sides of every corner and load edge."""
    sides = fields.points[fields.cells[:, SIDE_NODES]].reshape(-1, 3, 2)
    _, first, counts = np.unique(sides[:, 2].round(7), axis=0, return_index=True, return_counts=True)
    rim = sides[first[counts == 1]]
    x = np.unique(rim[:, :2, 0].round(6))
    x = x[:: len(x) // 150 + 1]
    steep = rim[np.abs(rim[:, 0, 0] - rim[:, 1, 0]) < 1e-6, 0, 0].round(6)
    jumps = np.unique([*steep, *(edge for load in scene.in_place(Load) for edge in load.profile[0])])
    low, high = fields.points[:, 0].min(), fields.points[:, 0].max()
    return np.unique(np.clip(np.concatenate([x, jumps - 1e-3, jumps + 1e-3]), low + 1e-3, high - 1e-3).round(4))


def slope_section(scene: Scene, flood_plain: bool = False, capillary: float = 0.0) -> analytical.SlopeSection:
    case, fields = scene.case, scene.result.fields
    assert fields
    x = _stations(scene, fields)
    top, bottom = np.array([(found.top[0], found.bottom[-1]) for found in (column(fields.mesh, at) for at in x)]).T
    y = np.linspace(top - 1e-5 * (top - bottom), bottom + 1e-5 * (top - bottom), _LEVELS, axis=1)
    values = {
        name: v.reshape(y.shape)
        for name, v in fields.sample(np.stack([x[:, None] + 0 * y, y], axis=2)).items()
        if v.ndim == 1
    }
    material = np.nan_to_num(values["material"], nan=-1).astype(int)
    pressure, steady = np.nan_to_num(values["p"]), np.nan_to_num(values["p"] - values["p_excess"])
    rows = []
    for index, soil in enumerate(case.materials.values()):
        strong = soil.cohesion is None and soil.model != "cam-clay"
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
    for load in (load for load in scene.in_place(Load) if load.boundary == "top"):
        surcharge = surcharge + load.pressure_at(x)
    for platen in scene.in_place(Platen):
        surcharge = surcharge + platen.pressure * ((x >= platen.x[0]) & (x <= platen.x[1]) if platen.x else 1)
    weight = np.where(under | (y <= table + capillary) & (capillary > 0), wet, dry)
    heavier = 1 + 0 * y
    for quake in scene.in_place(PseudoStatic):
        growth = np.interp(y, quake.y or (top.min(), top.max() + 1e-9), [1, quake.amplification])
        seismic, heavier = seismic + quake.kh * growth, heavier + quake.kv * growth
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
        steady[:, 0] * under[:, 0],
    )


def circles(scene: Scene, flood_plain: bool = False, capillary: float = 0.0) -> dict[str, analytical.SlipCircle]:
    section = slope_section(scene, flood_plain, capillary)
    found = {method: analytical.critical_circle(section, method) for method in METHODS}
    return {method: circle for method, circle in found.items() if circle and circle.factor < 100}


def slope_circles(scene: Scene) -> dict[str, analytical.SlipCircle]:
    """Those of a safety stage to which slices apply."""
    applies = (
        scene.stage.type == "safety" and scene.case.geometry == "plane-strain" and not scene.in_place(Tunnel | Trench)
    )
    if applies and "circles" not in scene.kept:
        scene.kept["circles"] = circles(scene)
    return scene.kept.get("circles", {})


def slices(scene: Scene) -> Iterator[HandCheck]:
    summary, case = scene.result.summary, scene.case
    for method, circle in slope_circles(scene).items():
        faults = broken(
            {
                "it ignores the forces between slices": method != "bishop",
                "it counts the slices beyond the centre as holding": method == "railway",
                "slices imply associated flow": summary["flow_rule"] != "associated",
                "it uses drained strength, where FE used undrained": scene.stage.drainage == "undrained",
                "reinforcement and planes of weakness are left out": scene.in_place(Bolt) or case.planes,
                "it uses the peak strength": any(soil.residual for soil in case.materials.values()),
                "the mechanism need not be a circle in layered ground": len(np.unique(scene.natural.material)) > 1,
            }
        )
        associated = summary["factor_of_safety_associated"]
        note = (
            f"With associated flow FE gives {associated:.3f}."
            if associated and associated != summary["factor_of_safety"]
            else ""
        )
        yield scene.check(
            METHODS[method], "factor of safety", "", circle.factor, summary["factor_of_safety"], faults, note
        )


def bearing(scene: Scene) -> Iterator[HandCheck]:
    parts = [scene.case.parts[name] for name in scene.added]
    if (
        scene.stage.type != "collapse"
        or len(parts) != 1
        or not isinstance(parts[0], Load | Platen)
        or parts[0].boundary != "top"
    ):
        return
    xs, pressures = parts[0].profile if isinstance(parts[0], Load) else (parts[0].x or (), (parts[0].pressure,))
    if len(xs) != 2 or np.ptp(pressures) or pressures[0] <= 0 or not scene.result.fields:
        return
    width = (xs[1] - xs[0]) * (2 if xs[0] <= scene.bounds[0][0] else 1)
    layers = strata(scene.case, scene.result.fields, float(np.mean(xs)))
    soil, round_ = layers[0].soil, scene.case.geometry == "axisymmetric"
    if soil.model != "mohr-coulomb":
        return
    at = scene.result.sample(
        [(np.mean(xs), layers[0].top - depth) for depth in (0, min(width, layers[0].top - layers[0].bottom) / 2)]
    )
    weight = soil.wet_weight - scene.case.water.unit_weight if at["p"][1] > 0 else soil.unit_weight
    hand = analytical.bearing_capacity(
        width,
        soil.cohesion or 0,
        weight,
        at["syy"][0],
        analytical.bearing_factors(soil.friction or 0),
        width if round_ else np.inf,
    )
    factor = scene.result.summary["load_factor"]
    yield scene.check(
        "Bearing capacity",
        "collapse pressure",
        "kPa",
        hand - at["syy"][0],
        factor and factor * pressures[0],
        broken(
            {
                "another layer lies within one width": len(layers) > 1 and layers[0].top - layers[0].bottom < width,
                "the three terms are simply added, with an empirical N-gamma": weight > 0 and soil.friction,
                "it implies associated flow": scene.result.summary["flow_rule"] != "associated",
                "the strength rises with depth": soil.cohesion_gradient,
                "the ground is not level": not scene.level,
                "the shape factors are empirical": round_,
                "it uses drained strength": scene.stage.drainage == "undrained",
            }
        ),
    )


def trenches(scene: Scene) -> Iterator[HandCheck]:
    water = scene.case.water.unit_weight
    for trench in scene.in_place(Trench) if scene.stage.type == "safety" else ():
        column_ = strata(scene.case, scene.natural, trench.centre)
        level, base = column_[0].top, column_[-1].bottom
        layers = [
            analytical.TrenchSoil(
                s.top - max(s.bottom, level - trench.depth),
                s.soil.unit_weight,
                s.soil.wet_weight - water,
                np.degrees(np.arcsin(s.soil.sin_friction)),
                s.soil.cohesion or 0,
            )
            for s in column_
            if s.top > level - trench.depth + 1e-6
        ]
        head = scene.natural.sample((trench.centre, base))["p"][0] / water
        sides = [
            side
            for side, edge in zip((-1, 1), np.transpose(scene.bounds)[0], strict=True)
            if abs(edge - trench.centre) > trench.width
        ]
        # The surcharge is the mean pressure over a width equal to the depth, on each side.
        near = [trench.centre + side * np.linspace(trench.width / 2, trench.depth, 50) for side in sides]
        q = [float(sum(load.pressure_at(x).mean() for load in scene.in_place(Load))) for x in near]
        limit = analytical.khasenevich(
            layers,
            trench.width,
            trench.slurry,
            max(level - base - head, 0) if head > 0 else None,
            (q[0], q[-1]),
            trench.inclination,
            water=water,
        )
        factor = scene.result.factor_of_safety
        note = (
            f"At {trench.depth:g} m FE gives "
            + (f"F = {factor:.3f}" if factor else "no failure")
            + ". Sweep the depth to find F = 1."
        )
        yield scene.check(
            "Khasenevich",
            f"limit depth of {trench.name}",
            "m",
            limit.limit_depth,
            None,
            broken(
                {
                    "the slurry's weight is taken to resist a sideways thrust, which a fluid cannot": True,
                    "layers are averaged": len(layers) > 1,
                    "the slurry stands below the ground": trench.freeboard,
                }
            ),
            note,
        )
        if len(layers) == 1 and not layers[0].friction:
            yield scene.check(
                "Plane wedge (Nash and Jones)",
                "factor of safety",
                "",
                analytical.trench_wedge_safety(trench.depth, layers[0].cohesion, layers[0].unit_weight, trench.slurry),
                factor,
                broken(
                    {
                        "there is a surcharge": any(q),
                        "a guide wall holds the top": trench.guide_wall,
                        "the trench leans": trench.inclination,
                    }
                ),
            )
