"""Hand checks of the settlement trough over bored tunnels, and of the damage to buildings that stand in it.

The main formula is Peck's (1969) Gaussian curve, for a tunnel of radius R at the volume loss VL that the finite element
(FE) run gives:

    S(x) = sqrt(pi / 2) VL R^2 / i * exp(-x^2 / (2 i^2))

The trough's width i is the sum of K times the thickness, over the soils above the axis (O'Reilly and New 1982). Below
the surface it narrows as Mair, Taylor and Bracegirdle (1993) found. The troughs of several tunnels are added.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.arrays import Floats, Table
from fem.case import Material
from fem.case.outlines import tunnel_polygon
from fem.checks.context import MM_PER_M, CheckContext, Curve, HandCheck, broken_assumptions, strata
from fem.results.result import rows_where

_K_CLAY, _K_SAND = 0.5, 0.35  # O'Reilly and New's trough width factors
_CLAY_PERMEABILITY = 1e-7  # m/s: a tighter soil counts as clay
_CLAY_SIN_FRICTION = 0.49  # so does a soil without a permeability, if its friction angle is below about 29 degrees
_LEAST_VOLUME_LOSS = 1e-6  # a tunnel with less has no trough
_AT_SURFACE = 1e-3  # m: a line that is no deeper than this lies on the surface
_BUILDING_POINTS = 121  # the number of points along a building at which the ground's movement is worked out
_PECK_NOTE = (
    f"The formula uses the volume loss that FE gives. Its trough width factor K is {_K_CLAY} in clay and {_K_SAND} in "
    "sand."
)


class _BoredTunnel(NamedTuple):
    """A tunnel as the formulas see it: a circle of the same area. Lengths are in m."""

    name: str
    x: float  # of its axis
    surface: float  # the elevation of the natural ground above its axis
    depth: float  # of its axis, below that ground
    radius: float
    volume_loss: float  # the area of its FE trough over its own area
    trough_width: float  # Peck's i, at the surface
    in_clay: bool  # whether the soil at its axis is clay

    def peck(self, x: Floats, z: float = 0.0) -> analytical.Trough:
        """Return the settlement and the horizontal movement at the positions `x`, at a depth `z` below the surface."""
        width = self.trough_width * analytical.mair_width(self.depth, z) / analytical.mair_width(self.depth)
        return analytical.peck_trough(x - self.x, self.radius, self.depth - z, self.volume_loss, width)

    def loganathan_poulos(self, x: Floats) -> Floats:
        """Return Loganathan and Poulos's (1998) settlement of the surface at the positions `x`."""
        return analytical.loganathan_poulos(x - self.x, self.radius, self.depth, self.volume_loss)


def _is_clay(soil: Material) -> bool:
    """Return whether a soil counts as clay: by its permeability if it has one, and otherwise by its friction angle."""
    if soil.free_draining:
        return False
    if soil.permeability:
        return max(soil.conductivity) < _CLAY_PERMEABILITY
    return soil.sin_friction < _CLAY_SIN_FRICTION


def _bored_tunnels(context: CheckContext) -> list[_BoredTunnel]:
    """Return the tunnels in place that have a volume loss, and that lie under soil and not under rock.

    There are none if the ground also has an open excavation, since the formulas do not cover digging from above.
    """
    if any(region.opens for region in context.standing.regions):
        return []
    bored = []
    for tunnel in context.standing.tunnels:
        if tunnel.shape == "mesh":
            continue
        x, y = tunnel.centre
        volume_loss = context.result.summary["tunnels"][tunnel.name].get("volume_loss", 0)
        cover = [layer for layer in strata(context.case, context.geostatic_fields, x) if layer.top > y]
        if not (volume_loss > _LEAST_VOLUME_LOSS and cover) or any(layer.soil.rock for layer in cover):
            continue
        trough_width = 0.0
        for layer in cover:
            K = _K_CLAY if _is_clay(layer.soil) else _K_SAND
            trough_width += K * (layer.top - max(layer.bottom, y))
        surface = cover[0].top
        radius = math.sqrt(tunnel_polygon(tunnel).area / math.pi)
        in_clay = _is_clay(cover[-1].soil)
        bored.append(_BoredTunnel(tunnel.name, x, surface, surface - y, radius, volume_loss, trough_width, in_clay))
    return bored


def _peck_settlement(tunnels: list[_BoredTunnel], x: Floats, z: float = 0.0) -> Floats:
    """Return the sum of the tunnels' Gaussian troughs at the positions `x` and the depth `z`, in m."""
    return np.sum([tunnel.peck(x, z).settlement for tunnel in tunnels], axis=0)


def _level_lines(context: CheckContext, tunnels: list[_BoredTunnel]) -> Iterator[tuple[str, Table, float]]:
    """Yield the name, the rows and the depth of each level line of results that lies above all the tunnels' crowns."""
    table = context.result.tables.get("lines")
    if table is None:
        return
    for name in dict.fromkeys(table["line"].tolist()):
        rows = rows_where(table, "line", name)
        z = max(tunnels[0].surface - rows["y [m]"][0], 0)
        is_level = np.ptp(rows["y [m]"]) < 1e-3
        if is_level and all(z < tunnel.depth - tunnel.radius for tunnel in tunnels):
            yield name, rows, z


def trough_curves(context: CheckContext) -> Iterator[Curve]:
    """Yield the settlement along each level line: by Mair below the surface, and on it by Peck and by Loganathan."""
    tunnels = _bored_tunnels(context) if context.stage.type in ("static", "consolidation") else []
    if not tunnels:
        return
    for name, rows, z in _level_lines(context, tunnels):
        x = rows["x [m]"]
        distance = rows["distance [m]"]
        at_surface = z <= _AT_SURFACE
        gaussian = _peck_settlement(tunnels, x, z)
        yield Curve("lines", name, "settlement [m]", "Peck" if at_surface else "Mair", distance, gaussian)
        if at_surface:
            elastic = np.sum([tunnel.loganathan_poulos(x) for tunnel in tunnels], axis=0)
            yield Curve("lines", name, "settlement [m]", "Loganathan and Poulos", distance, elastic)


def trough_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the checks of a static stage that digs a tunnel: its own trough, the level lines, and the buildings."""
    if context.stage.type != "static" or not context.activated.tunnels:
        return
    tunnels = _bored_tunnels(context)
    if not tunnels:
        return
    broken = broken_assumptions({"the ground is not level": not context.ground_is_level})
    newly_dug = [tunnel.name for tunnel in context.activated.tunnels]
    for tunnel in tunnels:
        if tunnel.name in newly_dug:
            yield from _own_trough_checks(context, tunnel, broken)
    yield from _line_checks(context, tunnels, broken)
    yield from _building_checks(context, tunnels, broken)


def _own_trough_checks(context: CheckContext, tunnel: _BoredTunnel, broken: tuple[str, ...]) -> Iterator[HandCheck]:
    """Yield the depth and the width of the trough that one tunnel causes by itself."""
    fe = context.result.summary["tunnels"][tunnel.name]
    dug_together = context.activated.tunnels
    # Tunnels that are given a volume loss are dug one after the other, so each has a trough of its own.
    shares_trough = len(dug_together) > 1 and not dug_together[0].volume_loss
    broken += broken_assumptions({"tunnels that are dug in the same stage share one trough": shares_trough})

    axis = np.array(tunnel.x)
    quantity = f"greatest surface settlement over {tunnel.name}"
    key = f"tunnels.{tunnel.name}.max_surface_settlement"
    fe_settlement = MM_PER_M * fe["max_surface_settlement"]
    by_peck = MM_PER_M * tunnel.peck(axis).settlement
    yield context.check("Peck", quantity, "mm", by_peck, fe_settlement, broken, _PECK_NOTE, key=key)
    yield context.check(
        "Peck",
        f"width of the trough over {tunnel.name}",
        "m",
        tunnel.trough_width,
        fe["trough_width"],
        broken,
        key=f"tunnels.{tunnel.name}.trough_width",
    )
    broken += broken_assumptions({"the formula is for undrained clay, and the soil is not clay": not tunnel.in_clay})
    by_loganathan = MM_PER_M * tunnel.loganathan_poulos(axis)
    yield context.check("Loganathan and Poulos", quantity, "mm", by_loganathan, fe_settlement, broken, key=key)


def _line_checks(context: CheckContext, tunnels: list[_BoredTunnel], broken: tuple[str, ...]) -> Iterator[HandCheck]:
    """Yield the greatest settlement along each level line, from all the tunnels together."""
    for name, rows, z in _level_lines(context, tunnels):
        key = f"lines.{name}.max_settlement"
        if z <= _AT_SURFACE:
            settlement = _peck_settlement(tunnels, rows["x [m]"]).max()
            yield context.check_by_key(key, "Peck, all tunnels together", settlement, broken, _PECK_NOTE)
            continue
        all_in_clay = all(tunnel.in_clay for tunnel in tunnels)
        yield context.check(
            "Mair",
            f"greatest settlement along {name}",
            "mm",
            MM_PER_M * _peck_settlement(tunnels, rows["x [m]"], z).max(),
            MM_PER_M * context.result.summary["lines"][name]["max_settlement"],
            broken + broken_assumptions({"the formula was fitted to tunnels in clay": not all_in_clay}),
            key=key,
        )


def _building_checks(
    context: CheckContext, tunnels: list[_BoredTunnel], broken: tuple[str, ...]
) -> Iterator[HandCheck]:
    """Yield the tensile strain and the damage category of each building, as a deep beam on the Gaussian troughs."""
    formula = "Burland's beam on Peck's trough"
    fe_buildings = context.result.summary.get("buildings", {})
    for building in context.case.buildings:
        if building.name not in fe_buildings:
            continue
        fe = fe_buildings[building.name]
        x = np.linspace(*building.x, _BUILDING_POINTS)
        settlement, horizontal = np.sum([tunnel.peck(x, building.depth) for tunnel in tunnels], axis=0)
        damage = building.damage(x, settlement, horizontal)
        yield context.check(
            formula,
            f"tensile strain in {building.name}",
            "%",
            100 * damage.tensile_strain,
            100 * fe["tensile_strain"],
            broken,
            f"The damage category is {damage.category} by hand, and {fe['category']} by FE.",
        )
        category = context.check_by_key(f"buildings.{building.name}.category", formula, damage.category, broken)
        yield replace(category, percentage=False)
