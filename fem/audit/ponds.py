"""The free water that stands on the ground, found from the reported pore pressure at the ground's surface."""

import numpy as np

from fem.arrays import Bools, Floats
from fem.audit.outline import Outline
from fem.audit.site import Site
from fem.case.materials import Piezometric
from fem.case.section import level_line
from fem.case.table import Level
from fem.results import Fields

_FILM = 1e-2  # kPa: ground under less water than this is dry


def long_term_pressure(fields: Fields) -> Floats:
    """Return the pore pressure at the nodes without its excess, and without what large settlement adds."""
    return fields.values["p"] - fields.values["p_excess"] - fields.values.get("p_sinking", 0.0)


def _under(site: Site, level: Level | None, points: Floats) -> Floats:
    if level is None:
        return np.zeros(points.shape[:-1])
    line = level_line(level, points[..., 0].min(initial=0), points[..., 0].max(initial=0))
    return site.case.water.unit_weight * np.maximum(np.interp(points[..., 0], *line.T) - points[..., 1], 0)


def pond_pressure(site: Site, outline: Outline) -> Floats:
    """Return the pressure of free water at the sample points of every side of the outline, in kPa.

    Water on the ground continues the water in its pores. That is not so on a soil with `water` of its own, where the
    level is taken from the case: that of the pit, or the water table.
    """
    pressure = np.maximum(outline.along(long_term_pressure(outline.fields)), 0)
    pits = [region.name for region in site.standing.regions if region.opens]
    own = [name for name, rule in site.rules.items() if rule != "general" and not site.seeping]
    materials = [number for number, name in enumerate(site.case.materials) if name in own]
    regions = [r.name for r in site.case.regions if r.name in own and (r.kind == "ground" or r.name in site.placed)]
    ruled = np.isin(outline.fields.material[outline.cell], materials)
    ruled |= site.touches([name for name in regions if name not in pits], outline.middles)
    if not ruled.any():
        return pressure
    pressure[ruled] = _under(site, site.table, outline.sample_points[ruled])
    for name, rule in ((name, rule) for name, rule in site.rules.items() if name in pits):
        in_pit = ruled & site.touches(_joined(site, name, pits), outline.middles)
        level = rule.level if isinstance(rule, Piezometric) else site.table if rule == "general" else None
        pressure[in_pit] = _under(site, level, outline.sample_points[in_pit])
    return pressure


def _joined(site: Site, name: str, pits: list[str]) -> list[str]:
    """Return a pit, and those that join it."""
    found = [name]
    for known in found if site.shapes else ():
        found += [other for other in pits if other not in found and site.shapes[other].intersects(site.shapes[known])]
    return found


class Ponds:
    """Finds the level of the free water at a point in the open, from the ground straight under that point."""

    def __init__(self, site: Site, outline: Outline, bare: Bools, pressure: Floats) -> None:
        lines = [line for plate in site.standing.plates for line in zip(plate.points, plate.points[1:], strict=False)]
        floors = outline.normals[:, 1] > 0
        self.lines = np.vstack(
            [np.stack([outline.starts, outline.ends], axis=1)[floors], np.reshape(lines, (-1, 2, 2))]
        )
        lowest = pressure.argmax(axis=1)
        rows = np.arange(len(lowest))
        depth, y = pressure[rows, lowest], outline.sample_points[rows, lowest, 1]
        level = np.where(depth > _FILM, y + depth / site.case.water.unit_weight, -np.inf)
        self.level = np.append(np.where(bare, level, np.nan)[floors], np.full(len(lines), np.nan))

    def level_at(self, points: Floats) -> Floats:
        """Return the water level over each point: minus infinity where it is dry, and NaN over a slab."""
        (x0, y0), (x1, y1) = self.lines.transpose(1, 2, 0)
        share = (points[:, :1] - x0) / np.where(x1 == x0, np.nan, x1 - x0)
        height = y0 + share * (y1 - y0)
        height = np.where((share >= 0) & (share <= 1) & (height < points[:, 1:]), height, -np.inf)
        return np.where(np.isfinite(height.max(axis=1)), self.level[height.argmax(axis=1)], np.nan)
