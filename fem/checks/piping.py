"""Terzaghi's prism, beside each upright wall in a seepage stage."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.ground import Wall
from fem.case.walls import Plate
from fem.checks.context import UNCONFIRMED, CheckContext, HandCheck, broken, strata


def prisms(context: CheckContext) -> Iterator[HandCheck]:
    fields, water = context.result.fields, context.case.water.unit_weight
    if context.stage.type != "seepage" or not fields or context.case.geometry != "plane-strain":
        return
    sheets: list[Wall | Plate] = [*context.case.walls, *(plate for plate in context.standing.plates if plate.seals)]
    for name, points in ((wall.name, np.array(wall.points)) for wall in sheets if wall.points):
        x, toe = points[0, 0], points[:, 1].min()
        if np.ptp(points[:, 0]) > 1e-6 or not context.bounds[0][0] < x < context.bounds[1][0]:
            continue
        columns = {side: strata(context.case, fields, x + 1e-3 * side) for side in (-1, 1)}
        heads = {
            side: fields.sample((x + 1e-3 * side, found[0].top - 1e-4))["head"][0] for side, found in columns.items()
        }
        side = min(heads, key=lambda side: heads[side])
        depth, loss = columns[side][0].top - toe, heads[-side] - heads[side]
        base = fields.sample(np.column_stack([x + side * depth / 2 * (np.arange(200) + 0.5) / 200, np.full(200, toe)]))
        excess = float(base["head"].mean()) - heads[side]
        if not (depth > 0 and loss > 1e-3 and excess > 0):
            continue
        layers = [s for s in columns[side] if s.top > toe]
        buoyant = sum((s.soil.wet_weight - water) * (s.top - max(s.bottom, toe)) for s in layers) / depth
        yield context.check(
            "Terzaghi's prism",
            f"safety against heave beside {name}",
            "",
            analytical.prism_safety(buoyant, depth, loss / 2, water),
            analytical.prism_safety(buoyant, depth, excess, water),
            broken(
                {"half the head is taken to be left at its base": True, "the ground is layered": len(columns[side]) > 1}
            ),
            f"FE leaves {excess / loss:.2f} of the head there. {UNCONFIRMED}",
            about="boiling_safety",
        )
