"""The bearing capacity of a strip or a circle."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case import Collapse, Load, Platen
from fem.checks.context import CheckContext, HandCheck, broken, strata
from fem.results.summary import is_associated


def bearing(context: CheckContext) -> Iterator[HandCheck]:
    loads: list[Load | Platen] = [*context.new.loads, *context.new.platens]
    if not isinstance(context.stage, Collapse) or len(context.added) != 1 or not loads or loads[0].boundary != "top":
        return
    xs, pressures = loads[0].profile
    if len(xs) != 2 or np.ptp(pressures) or pressures[0] <= 0 or not context.result.fields:
        return
    width = (xs[1] - xs[0]) * (2 if xs[0] <= context.bounds[0][0] else 1)
    layers = strata(context.case, context.result.fields, float(np.mean(xs)))
    soil, round_ = layers[0].soil, context.case.geometry == "axisymmetric"
    if soil.model != "mohr-coulomb":
        return
    at = context.result.sample(
        [(sum(xs) / 2, layers[0].top - depth) for depth in (0, min(width, layers[0].top - layers[0].bottom) / 2)]
    )
    weight = soil.wet_weight - context.case.water.unit_weight if at["p"][1] > 0 else soil.unit_weight
    hand = analytical.bearing_capacity(
        width,
        soil.cohesion or 0,
        weight,
        at["syy"][0],
        analytical.bearing_factors(soil.friction or 0),
        width if round_ else np.inf,
    )
    factor = context.result.summary["load_factor"]
    yield context.check(
        "Bearing capacity",
        "collapse pressure",
        "kPa",
        hand - at["syy"][0],
        factor and factor * pressures[0],
        broken(
            {
                "another layer lies within one width": len(layers) > 1 and layers[0].top - layers[0].bottom < width,
                "the three terms are simply added, with an empirical N-gamma": weight > 0 and soil.friction,
                "it implies associated flow": not is_associated(context.result.summary),
                "the strength rises with depth": soil.cohesion_gradient,
                "the ground is not level": not context.level,
                "the shape factors are empirical": round_,
                "it uses drained strength": context.stage.drainage == "undrained",
            }
        ),
        about="load_factor",
    )
