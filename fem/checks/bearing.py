"""The bearing capacity of a strip or a circular footing, beside the collapse load from finite elements (FE).

The formula is Terzaghi's sum, with the factors of Prandtl (1920), Reissner (1924) and Meyerhof (1963):

    q_ult = (1 + s) c Nc + (0.5 - s) gamma B Ngamma + q Nq

B is the footing's width or diameter, and q is the effective vertical stress at the surface. The shape term s is 0 for a
strip and 0.2 for a circle. The cohesion c, the unit weight gamma and the friction angle are those of the top layer.
"""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case import Collapse, Load, Platen
from fem.checks.context import CheckContext, HandCheck, broken_assumptions, strata
from fem.results.summary import is_associated


def bearing_capacity_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the pressure that a footing adds at collapse, q_ult - q, in kPa.

    This applies to a collapse stage that raises a single uniform load or platen on the surface of Mohr-Coulomb soil.
    """
    stage = context.stage
    footings: list[Load | Platen] = [*context.activated.loads, *context.activated.platens]
    if not isinstance(stage, Collapse) or len(context.added) != 1 or not footings or footings[0].boundary != "top":
        return
    edges, pressures = footings[0].profile
    is_uniform = len(edges) == 2 and np.ptp(pressures) == 0 and pressures[0] > 0
    if not is_uniform or not context.result.fields:
        return
    width = edges[1] - edges[0]
    if edges[0] <= context.left:  # the model's side is the footing's axis, so the model holds half of the footing
        width *= 2
    centre = (edges[0] + edges[1]) / 2
    layers = strata(context.case, context.result.fields, centre)
    top_layer = layers[0]
    soil = top_layer.soil
    if soil.model != "mohr-coulomb":
        return

    # The soil counts as submerged if there is pore pressure half a width down, or in the middle of a thinner layer.
    thickness = top_layer.top - top_layer.bottom
    sampled = context.result.sample([(centre, top_layer.top), (centre, top_layer.top - min(width, thickness) / 2)])
    surcharge = sampled["syy"][0]
    is_submerged = sampled["p"][1] > 0
    unit_weight = soil.wet_weight - context.case.water.unit_weight if is_submerged else soil.unit_weight
    is_circle = context.case.geometry == "axisymmetric"
    length = width if is_circle else np.inf
    factors = analytical.bearing_factors(soil.friction or 0)
    capacity = analytical.bearing_capacity(width, soil.cohesion or 0, unit_weight, surcharge, factors, length)

    load_factor = context.result.summary["load_factor"]
    fe_pressure = None if load_factor is None else load_factor * pressures[0]
    assumptions = {
        "another layer lies within one width of the footing's base": len(layers) > 1 and thickness < width,
        "the formula simply adds its three terms, and its N-gamma is empirical": unit_weight > 0 and soil.friction,
        "the formula implies associated flow, which FE does not use": not is_associated(context.result.summary),
        "the soil's strength rises with depth": soil.cohesion_gradient,
        "the ground is not level": not context.ground_is_level,
        "the shape factors of a circle are empirical": is_circle,
        "the formula uses the drained strength, and the stage is undrained": stage.drainage == "undrained",
    }
    broken = broken_assumptions(assumptions)
    yield context.check(
        "Bearing capacity", "collapse pressure", "kPa", capacity - surcharge, fe_pressure, broken, about="load_factor"
    )
