"""Terzaghi's check against heave by piping, beside each vertical watertight wall in a seepage stage.

A prism of soil stands against the downstream face of the wall. It is as deep as the wall's embedment D, and D / 2 wide.
Its factor of safety is its buoyant weight over the uplift of the mean excess head h on its base:

    F = gamma' D / (gamma_w h)

By hand, h is half of the head that is lost across the wall. The finite element (FE) value is the same formula, with the
h of the seepage solution.
"""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.ground import Wall
from fem.case.walls import Plate
from fem.checks.context import UNCONFIRMED, CheckContext, HandCheck, broken_assumptions, strata
from fem.results import Fields

_BESIDE_WALL = 1e-3  # m: the ground on each side is read this far from the wall
_BELOW_SURFACE = 1e-4  # m: the head at the surface is read this far inside the soil
_LEAST_HEAD_LOSS = 1e-3  # m: with less than this across the wall, the water is still
_BASE_POINTS = 200  # the number of points over which the head on the prism's base is averaged


def prism_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the safety against heave beside each vertical cut-off wall or watertight plate inside the model."""
    fields = context.result.fields
    if context.stage.type != "seepage" or not fields or context.case.geometry != "plane-strain":
        return
    walls: list[Wall | Plate] = [*context.case.walls, *(plate for plate in context.standing.plates if plate.seals)]
    for wall in walls:
        if not wall.points:
            continue
        x, y = np.array(wall.points).T
        is_vertical = np.ptp(x) <= 1e-6
        if is_vertical and context.left < x[0] < context.right:
            yield from _prism_beside(context, fields, wall.name, x[0], toe=y.min())


def _prism_beside(context: CheckContext, fields: Fields, name: str, x: float, toe: float) -> Iterator[HandCheck]:
    """Yield the check of the wall at `x`, whose toe is at the elevation `toe`, if water rises beside that wall."""
    water_weight = context.case.water.unit_weight
    layers = {}  # by the side of the wall: -1 for the left, and 1 for the right
    surface_head = {}
    for side in (-1, 1):
        x_beside = x + _BESIDE_WALL * side
        layers[side] = strata(context.case, fields, x_beside)
        surface_head[side] = fields.sample((x_beside, layers[side][0].top - _BELOW_SURFACE))["head"][0]
    downstream = min(surface_head, key=lambda side: surface_head[side])
    embedment = layers[downstream][0].top - toe
    head_loss = surface_head[-downstream] - surface_head[downstream]

    base_x = x + downstream * embedment / 2 * (np.arange(_BASE_POINTS) + 0.5) / _BASE_POINTS
    base_head = fields.sample(np.column_stack([base_x, np.full(_BASE_POINTS, toe)]))["head"]
    excess_head = float(base_head.mean()) - surface_head[downstream]
    if not (embedment > 0 and head_loss > _LEAST_HEAD_LOSS and excess_head > 0):
        return
    prism_weight = sum(
        (layer.soil.wet_weight - water_weight) * (layer.top - max(layer.bottom, toe))
        for layer in layers[downstream]
        if layer.top > toe
    )
    buoyant_unit_weight = prism_weight / embedment
    assumptions = {
        "the hand value takes half of the head loss to act on the prism's base": True,
        "the ground is layered": len(layers[downstream]) > 1,
    }
    yield context.check(
        "Terzaghi's prism",
        f"safety against heave beside {name}",
        "",
        analytical.prism_safety(buoyant_unit_weight, embedment, head_loss / 2, water_weight),
        analytical.prism_safety(buoyant_unit_weight, embedment, excess_head, water_weight),
        broken_assumptions(assumptions),
        f"In FE, {excess_head / head_loss:.2f} of the head loss acts on the prism's base. {UNCONFIRMED}",
        about="boiling_safety",
    )
