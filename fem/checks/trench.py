"""A slurry trench by Khasenevich's method, and by a plane wedge."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fem import analytical
from fem.case.ground import Trench
from fem.checks.context import CheckContext, HandCheck, Stratum, broken, strata


def _guide_wall(
    context: CheckContext, trench: Trench, soil: analytical.TrenchSoil, surcharges: list[float]
) -> Iterator[HandCheck]:
    K = analytical.rankine(soil.friction).active
    if not (trench.guide_wall and max(surcharges) and trench.slurry > soil.unit_weight * K):
        return
    wall = analytical.guide_wall(max(surcharges), K, soil.unit_weight, trench.slurry, trench.inclination)
    # The reaction is that of both faces together, so only a half model shows one wall's.
    fe = abs(context.result.summary["reactions"][trench.name]["fx"]) if len(surcharges) == 1 else None
    faults = {"FE's wall is rigid, so the soil behind it is not active": True, "the soil has cohesion": soil.cohesion}
    note = f"It should reach {wall.depth:.2f} m down." + f" The overhang weighs {wall.overhang_load:.3g} kN/m." * bool(
        trench.inclination
    )
    yield context.check(
        "Khasenevich", f"thrust on the guide wall of {trench.name}", "kN/m", wall.thrust, fe, broken(faults), note
    )


def _by_diagram(
    context: CheckContext, trench: Trench, column: list[Stratum], table: float | None, sides: list[int]
) -> Iterator[HandCheck]:
    """Layer by layer, and with each load where it is."""
    from scipy.optimize import brentq

    water, (left, right) = context.case.water.unit_weight, np.transpose(context.bounds)[0]

    def limit(factor: float, side: int) -> float:
        layers = [
            analytical.TrenchSoil(
                s.top - s.bottom,
                s.soil.unit_weight,
                s.soil.wet_weight - water,
                np.degrees(np.arctan(np.tan(np.arcsin(s.soil.sin_friction)) / factor)),
                (s.soil.cohesion or 0) / factor,
            )
            for s in column
        ]
        face = trench.centre + side * trench.width / 2
        edges = np.linspace(face, right if side > 0 else left, 401)
        pressures = sum(
            (load.pressure_at((edges[1:] + edges[:-1]) / 2) for load in context.standing.loads), np.zeros(400)
        )
        runs = np.flatnonzero(np.diff(pressures, prepend=0, append=0))
        strips = [
            (pressures[a], abs(edges[b] - edges[a]), abs((edges[a] + edges[b]) / 2 - face)) for a, b in pairwise(runs)
        ]
        return analytical.trench_limit(
            lambda z: analytical.trench_net_pressure(
                z, layers, trench.slurry, table, 0, strips, trench.freeboard, water
            ),
            trench.width,
            trench.slurry,
            8 * trench.depth,
        ).limit_depth

    def spare(factor: float) -> float:
        return min(8 * trench.depth, *(limit(factor, side) for side in sides)) - trench.depth

    faults = broken(
        {
            "the slurry's weight is taken to resist a sideways thrust, which a fluid cannot": True,
            "the trench leans": trench.inclination,
        }
    )
    if sides and spare(0.2) > 0 > spare(20):
        depth = spare(1) + trench.depth
        note = f"Its limit depth is {'over ' * (depth >= 8 * trench.depth)}{depth:.3g} m."
        factor = brentq(spare, 0.2, 20, xtol=2e-3)
        yield context.check(
            "Net pressure diagram",
            f"factor of safety of {trench.name}",
            "",
            factor,
            context.result.factor_of_safety,
            faults,
            note,
            key="factor_of_safety",
        )


def trenches(context: CheckContext) -> Iterator[HandCheck]:
    water = context.case.water.unit_weight
    for trench in context.standing.trenches if context.stage.type in ("safety", "static") else ():
        column_ = strata(context.case, context.natural, trench.centre)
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
        head = context.natural.sample((trench.centre, base))["p"][0] / water
        sides = [
            side
            for side, edge in zip((-1, 1), np.transpose(context.bounds)[0], strict=True)
            if abs(edge - trench.centre) > trench.width
        ]
        # The surcharge is the mean pressure over a width equal to the depth, on each side.
        near = [trench.centre + side * np.linspace(trench.width / 2, trench.depth, 50) for side in sides]
        q = [float(sum(load.pressure_at(x).mean() for load in context.standing.loads)) for x in near]
        table = max(level - base - head, 0) if head > 0 else None
        if context.stage.type == "static":
            yield from _guide_wall(context, trench, layers[0], q)
            continue
        yield from _by_diagram(context, trench, column_, table, sides)
        limit = analytical.khasenevich(
            layers,
            trench.width,
            trench.slurry,
            table,
            (q[0], q[-1]),
            trench.inclination,
            water=water,
        )
        factor = context.result.factor_of_safety
        note = (
            f"At {trench.depth:g} m FE gives "
            + (f"F = {factor:.3f}" if factor else "no failure")
            + ". Sweep the depth to find F = 1."
        )
        yield context.check(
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
            yield context.check(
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
                key="factor_of_safety",
            )
