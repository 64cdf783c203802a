"""Hand checks of a trench that is held open by slurry.

A static stage gets Khasenevich's thrust on the guide wall. A safety stage gets his limit depth, a factor of safety from
his diagram of net pressure, and in uniform clay the plane wedge of Nash and Jones (1963). Depths are in m below the
natural ground at the trench's axis. A *side* of -1 is the left face of the trench, and 1 is the right face.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case.ground import Trench
from fem.checks.context import CheckContext, HandCheck, Stratum, broken_assumptions, strata

_SLURRY_RESISTS = "the method takes the slurry's weight to resist a sideways thrust, which a fluid cannot do"
_DEEPEST = 8  # trench depths: the limit depth is sought down to here
_LEAST_FACTOR, _GREATEST_FACTOR = 0.2, 20  # the factor of safety is sought between these
_FACTOR_TOLERANCE = 2e-3
_LOAD_STRIPS = 400  # the surface from a face of the trench to the model's side is cut into this many strips
_SURCHARGE_POINTS = 50  # the number of points over which the surcharge beside a face is averaged


class _TrenchGround:
    """The natural ground at one trench.

    Attributes
    ----------
    strata
        All the strata on the trench's axis, from the top down.
    layers
        Those strata down to the trench's foot, in the form that the formulas take.
    water_depth
        The depth of the water table, from the pore pressure at the model's base; None in dry ground.
    sides
        The faces that the model holds: both, or one if the trench lies on a side of the model.
    surcharges
        For each of those faces, the mean pressure on the surface from the face out to one depth from the axis, in kPa.
    """

    def __init__(self, context: CheckContext, trench: Trench) -> None:
        self.water_weight = context.case.water.unit_weight
        self.strata = strata(context.case, context.geostatic_fields, trench.centre)
        surface = self.strata[0].top
        base = self.strata[-1].bottom
        foot = surface - trench.depth
        self.layers = [
            self.soil_of(stratum._replace(bottom=max(stratum.bottom, foot)))
            for stratum in self.strata
            if stratum.top > foot + 1e-6
        ]
        pressure_head = context.geostatic_fields.sample((trench.centre, base))["p"][0] / self.water_weight
        self.water_depth = max(surface - base - pressure_head, 0) if pressure_head > 0 else None
        model_sides = {-1: context.left, 1: context.right}
        self.sides = [side for side, x in model_sides.items() if abs(x - trench.centre) > trench.width]
        self.sides = self.sides or [1]  # the model is hardly wider than the trench
        self.surcharges = []
        on_surface = [load for load in context.standing.loads if load.boundary == "top"]
        for side in self.sides:
            x = trench.centre + side * np.linspace(trench.width / 2, trench.depth, _SURCHARGE_POINTS)
            self.surcharges.append(float(sum(load.pressure_at(x).mean() for load in on_surface)))

    def soil_of(self, stratum: Stratum, factor: float = 1.0) -> analytical.TrenchSoil:
        """Return a stratum in the form that the formulas take, with its cohesion and tan(phi) divided by `factor`."""
        soil = stratum.soil
        tan_phi = np.tan(np.arcsin(soil.sin_friction))
        return analytical.TrenchSoil(
            thickness=stratum.top - stratum.bottom,
            unit_weight=soil.unit_weight,
            buoyant_weight=soil.wet_weight - self.water_weight,
            friction=np.degrees(np.arctan(tan_phi / factor)),
            cohesion=(soil.cohesion or 0) / factor,
        )


def trench_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the checks of each trench that is open in a static or a safety stage."""
    if context.stage.type not in ("safety", "static"):
        return
    for trench in context.standing.trenches:
        ground = _TrenchGround(context, trench)
        if context.stage.type == "static":
            yield from _guide_wall_checks(context, trench, ground)
            continue
        yield from _net_pressure_checks(context, trench, ground)
        yield _limit_depth_check(context, trench, ground)
        is_uniform_clay = len(ground.layers) == 1 and not ground.layers[0].friction
        if is_uniform_clay:
            yield _plane_wedge_check(context, trench, ground)


def _guide_wall_checks(context: CheckContext, trench: Trench, ground: _TrenchGround) -> Iterator[HandCheck]:
    """Yield the thrust on a guide wall, which holds the top of the face where a surcharge outweighs the slurry."""
    soil = ground.layers[0]
    Ka = analytical.rankine(soil.friction).active
    if not (trench.guide_wall and max(ground.surcharges) and trench.slurry > soil.unit_weight * Ka):
        return
    wall = analytical.guide_wall(max(ground.surcharges), Ka, soil.unit_weight, trench.slurry, trench.inclination)
    # The FE reaction is the sum over both faces, so only a half model shows the thrust on one wall.
    is_half_model = len(ground.sides) == 1
    fe_thrust = abs(context.result.summary["reactions"][trench.name]["fx"]) if is_half_model else None
    broken = broken_assumptions(
        {
            "the guide wall in FE is rigid, so the soil behind it does not reach the active state": True,
            "the soil has cohesion, which the formula leaves out": soil.cohesion,
        }
    )
    note = f"The guide wall should reach {wall.depth:.2f} m down."
    if trench.inclination:
        note += f" The overhang of the leaning face weighs {wall.overhang_load:.3g} kN/m."
    quantity = f"thrust on the guide wall of {trench.name}"
    yield context.check("Khasenevich", quantity, "kN/m", wall.thrust, fe_thrust, broken, note)


def _strip_loads(context: CheckContext, trench: Trench, side: int) -> list[tuple[float, float, float]]:
    """Return the loads beside one face as uniform strips: (pressure, width, distance of the centre from the face)."""
    face = trench.centre + side * trench.width / 2
    edges = np.linspace(face, context.right if side > 0 else context.left, _LOAD_STRIPS + 1)
    pressures = np.zeros(_LOAD_STRIPS)
    for load in context.standing.loads:
        pressures += load.pressure_at((edges[1:] + edges[:-1]) / 2)
    # Neighbouring strips that have the same pressure are joined.
    changes = np.flatnonzero(np.diff(pressures, prepend=0, append=0))
    return [
        (pressures[start], abs(edges[stop] - edges[start]), abs((edges[start] + edges[stop]) / 2 - face))
        for start, stop in pairwise(changes)
    ]


def _net_pressure_checks(context: CheckContext, trench: Trench, ground: _TrenchGround) -> Iterator[HandCheck]:
    """Yield the factor on the soil's strength at which Khasenevich's limit depth equals the trench's depth.

    The net pressure on a face is the active earth pressure plus the water's, minus the slurry's. Here it is worked out
    layer by layer, with each load where it really stands. The weaker face governs.
    """
    from scipy.optimize import brentq

    deepest = _DEEPEST * trench.depth
    strips = {side: _strip_loads(context, trench, side) for side in ground.sides}

    def limit_depth(factor: float, side: int) -> float:
        """Return the depth to which one face stands, with the soil's strength divided by `factor`."""
        layers = [ground.soil_of(stratum, factor) for stratum in ground.strata]

        def net_pressure(z: Floats) -> Floats:
            return analytical.trench_net_pressure(
                z, layers, trench.slurry, ground.water_depth, 0, strips[side], trench.freeboard, ground.water_weight
            )

        return analytical.trench_limit(net_pressure, trench.width, trench.slurry, deepest).limit_depth

    def depth_margin(factor: float) -> float:
        """Return how much deeper than the trench the weaker face could go, in m. It is negative if that face fails."""
        return min(deepest, *(limit_depth(factor, side) for side in ground.sides)) - trench.depth

    if not ground.sides or not depth_margin(_LEAST_FACTOR) > 0 > depth_margin(_GREATEST_FACTOR):
        return
    factor = brentq(depth_margin, _LEAST_FACTOR, _GREATEST_FACTOR, xtol=_FACTOR_TOLERANCE)
    full_strength_depth = depth_margin(1) + trench.depth
    bound = "over " if full_strength_depth >= deepest else ""
    yield context.check(
        "Net pressure diagram",
        f"factor of safety of {trench.name}",
        "",
        factor,
        context.result.factor_of_safety,
        broken_assumptions({_SLURRY_RESISTS: True, "the trench is not vertical": trench.inclination}),
        f"By this method, the limit depth of the trench is {bound}{full_strength_depth:.3g} m.",
        key="factor_of_safety",
    )


def _limit_depth_check(context: CheckContext, trench: Trench, ground: _TrenchGround) -> HandCheck:
    """Return Khasenevich's limit depth in closed form, for the mean soil. One FE run gives no depth to compare."""
    limit = analytical.khasenevich(
        ground.layers,
        trench.width,
        trench.slurry,
        ground.water_depth,
        (ground.surcharges[0], ground.surcharges[-1]),
        trench.inclination,
        water=ground.water_weight,
    )
    broken = broken_assumptions(
        {
            _SLURRY_RESISTS: True,
            "the ground is layered, and the formula averages the layers": len(ground.layers) > 1,
            "the slurry's surface is below the ground's": trench.freeboard,
        }
    )
    fe_factor = context.result.factor_of_safety
    fe_outcome = f"a factor of safety F = {fe_factor:.3f}" if fe_factor else "no failure"
    note = f"At a depth of {trench.depth:g} m, FE gives {fe_outcome}. Sweep the depth to find F = 1."
    return context.check("Khasenevich", f"limit depth of {trench.name}", "m", limit.limit_depth, None, broken, note)


def _plane_wedge_check(context: CheckContext, trench: Trench, ground: _TrenchGround) -> HandCheck:
    """Return the factor of safety of a plane wedge in clay without friction: F = 4 c / (H (gamma - gamma_slurry))."""
    clay = ground.layers[0]
    broken = broken_assumptions(
        {
            "the formula leaves out the surcharge": any(ground.surcharges),
            "a guide wall holds the top of the trench": trench.guide_wall,
            "the trench is not vertical": trench.inclination,
        }
    )
    return context.check(
        "Plane wedge (Nash and Jones)",
        "factor of safety",
        "",
        analytical.trench_wedge_safety(trench.depth, clay.cohesion, clay.unit_weight, trench.slurry),
        context.result.factor_of_safety,
        broken,
        key="factor_of_safety",
    )
