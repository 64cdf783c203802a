"""The free water that stands on the ground (a pond), as the audit sees it.

The audit must not use the model's own water loads. So it finds the free water from the reported pore pressure at the
ground's surface. Pressures are in kPa, and levels are elevations in m. A *pit* is an open excavation.
"""

from itertools import pairwise

import numpy as np

from fem.arrays import Bools, Floats
from fem.audit.outline import Outline
from fem.audit.site import Site
from fem.case.materials import Piezometric
from fem.case.section import level_line
from fem.case.table import Level
from fem.results import Fields

_LEAST_PRESSURE = 1e-2  # kPa: ground under less water than this is dry


def long_term_pressure(fields: Fields) -> Floats:
    """Return the pore pressure at the nodes without its excess, and without what large settlement adds."""
    return fields.values["p"] - fields.values["p_excess"] - fields.values.get("p_sinking", 0.0)


def _hydrostatic_pressure(site: Site, level: Level | None, points: Floats) -> Floats:
    """Return the pressure at points (..., 2) under a water level. It is zero above the level, or if there is none."""
    if level is None:
        return np.zeros(points.shape[:-1])
    x = points[..., 0]
    line = level_line(level, x.min(initial=0), x.max(initial=0))
    return site.case.water.unit_weight * np.maximum(np.interp(x, *line.T) - points[..., 1], 0)


def _sides_with_own_water(site: Site, outline: Outline, pits: list[str]) -> Bools:
    """Return whether each side of the outline is on a material or a region that has `water` of its own."""
    owners = []
    if not site.has_seepage:  # a seepage stage sets all such rules aside
        owners = [name for name, rule in site.water_rules.items() if rule != "general"]
    materials = [index for index, name in enumerate(site.case.materials) if name in owners]
    regions_in_place = [region for region in site.case.regions if region.kind == "ground" or region.name in site.placed]
    regions = [region.name for region in regions_in_place if region.name in owners and region.name not in pits]
    return np.isin(outline.fields.material[outline.cell], materials) | site.touches(regions, outline.middles)


def pond_pressure(site: Site, outline: Outline) -> Floats:
    """Return the pressure of free water at the sample points (sides, samples) of every side of the outline.

    Water on the ground continues the water in its pores. That is not so on a soil with `water` of its own. There the
    level is taken from the case: that of the pit, or else the water table.
    """
    pressure = np.maximum(outline.at_samples(long_term_pressure(outline.fields)), 0)
    pits = [region.name for region in site.standing.regions if region.opens]
    has_own_water = _sides_with_own_water(site, outline, pits)
    if not has_own_water.any():
        return pressure
    pressure[has_own_water] = _hydrostatic_pressure(site, site.water_table, outline.sample_points[has_own_water])
    for name, rule in site.water_rules.items():
        if name not in pits:
            continue
        if isinstance(rule, Piezometric):
            level = rule.level
        elif rule == "general":
            level = site.water_table
        else:  # the pit is pumped dry
            level = None
        in_pit = has_own_water & site.touches(_connected_pits(site, name, pits), outline.middles)
        pressure[in_pit] = _hydrostatic_pressure(site, level, outline.sample_points[in_pit])
    return pressure


def _connected_pits(site: Site, name: str, pits: list[str]) -> list[str]:
    """Return the pit `name`, and all the `pits` that join it directly or through others. They share one water level."""
    connected = [name]
    if not site.shapes:
        return connected
    for pit in connected:  # the list grows while it is read
        shape = site.shapes[pit]
        connected += [other for other in pits if other not in connected and site.shapes[other].intersects(shape)]
    return connected


class PondLevels:
    """The level of the free water at any point in the open, from the ground straight under that point.

    `open_to_water` marks the sides of the outline that free water can touch, and `pressure` is from `pond_pressure`.
    """

    def __init__(self, site: Site, outline: Outline, open_to_water: Bools, pressure: Floats) -> None:
        # A point may stand over a side of the ground that faces up, or over a straight length of a plate.
        faces_up = outline.normals[:, 1] > 0
        ground_lines = np.stack([outline.starts, outline.ends], axis=1)[faces_up]
        plate_lines = [line for plate in site.standing.plates for line in pairwise(plate.points)]
        self.lines = np.vstack([ground_lines, np.reshape(plate_lines, (-1, 2, 2))])
        # Each side's water level comes from its sample point that is deepest under water.
        deepest = pressure.argmax(axis=1)
        sides = np.arange(len(deepest))
        greatest_pressure = pressure[sides, deepest]
        water_level = outline.sample_points[sides, deepest, 1] + greatest_pressure / site.case.water.unit_weight
        water_level = np.where(greatest_pressure > _LEAST_PRESSURE, water_level, -np.inf)
        water_level = np.where(open_to_water, water_level, np.nan)
        self.levels = np.append(water_level[faces_up], np.full(len(plate_lines), np.nan))  # one for each of `lines`

    def level_at(self, points: Floats) -> Floats:
        """Return the water level at points (n, 2): minus infinity where it is dry, and NaN if unknown, as on a slab."""
        x = points[:, :1]
        y = points[:, 1:]
        (x0, y0), (x1, y1) = self.lines.transpose(1, 2, 0)
        share = (x - x0) / np.where(x1 == x0, np.nan, x1 - x0)  # (points, lines): how far along each line x lies
        line_y = y0 + share * (y1 - y0)
        is_under_point = (share >= 0) & (share <= 1) & (line_y < y)
        line_y = np.where(is_under_point, line_y, -np.inf)
        return np.where(is_under_point.any(axis=1), self.levels[line_y.argmax(axis=1)], np.nan)
