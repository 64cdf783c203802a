"""The trough over tunnels, and the buildings in it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.arrays import Floats, Table
from fem.case import Material
from fem.case.outlines import tunnel_polygon
from fem.checks.context import CheckContext, Curve, HandCheck, broken, strata
from fem.results.result import rows_where


class _Source(NamedTuple):
    """A tunnel as a circle of the same area."""

    name: str
    x: float
    surface: float
    depth: float
    radius: float
    loss: float
    width: float  # by O'Reilly and New's K of each soil above it
    in_clay: bool

    def peck(self, x: Floats, z: float = 0.0) -> analytical.Trough:
        """Below the surface, it narrows as Mair's does."""
        width = self.width * analytical.mair_width(self.depth, z) / analytical.mair_width(self.depth)
        return analytical.peck_trough(x - self.x, self.radius, self.depth - z, self.loss, width)


def _is_clay(soil: Material) -> bool:
    if soil.permeability or soil.free_draining:
        return not soil.free_draining and max(soil.conductivity) < 1e-7
    return soil.sin_friction < 0.49


def _sources(context: CheckContext) -> list[_Source]:
    found: list[_Source] = []
    if any(
        region.opens for region in context.standing.regions
    ):  # the formulas are of boring, not of digging from above
        return found
    for tunnel in (tunnel for tunnel in context.standing.tunnels if tunnel.shape != "mesh"):
        (x, y), loss = tunnel.centre, context.result.summary["tunnels"][tunnel.name].get("volume_loss", 0)
        above = [layer for layer in strata(context.case, context.natural, x) if layer.top > y]
        if loss > 1e-6 and above and not any(layer.soil.rock for layer in above):
            width = sum((0.5 if _is_clay(s.soil) else 0.35) * (s.top - max(s.bottom, y)) for s in above)
            radius = math.sqrt(tunnel_polygon(tunnel).area / math.pi)
            found.append(
                _Source(tunnel.name, x, above[0].top, above[0].top - y, radius, loss, width, _is_clay(above[-1].soil))
            )
    return found


def _level_lines(context: CheckContext, sources: list[_Source]) -> Iterator[tuple[str, Table, float]]:
    """Those above all the tunnels, with their depths."""
    table = context.result.tables.get("lines", {"line": np.zeros(0)})
    for name in dict.fromkeys(table["line"].tolist()):
        rows = rows_where(table, "line", name)
        z = max(sources[0].surface - rows["y [m]"][0], 0)
        if np.ptp(rows["y [m]"]) < 1e-3 and all(z < one.depth - one.radius for one in sources):
            yield name, rows, z


def curves(context: CheckContext) -> Iterator[Curve]:
    if context.stage.type not in ("static", "consolidation") or not (sources := _sources(context)):
        return
    for name, rows, z in _level_lines(context, sources):
        x, along = rows["x [m]"], rows["distance [m]"]
        yield Curve(
            "lines",
            name,
            "settlement [m]",
            "Mair" if z > 1e-3 else "Peck",
            along,
            np.sum([one.peck(x, z).settlement for one in sources], axis=0),
        )
        if z <= 1e-3:
            sunk = [analytical.loganathan_poulos(x - one.x, one.radius, one.depth, one.loss) for one in sources]
            yield Curve("lines", name, "settlement [m]", "Loganathan and Poulos", along, np.sum(sunk, axis=0))


def troughs(context: CheckContext) -> Iterator[HandCheck]:
    if context.stage.type != "static" or not context.new.tunnels or not (sources := _sources(context)):
        return
    summary, faults = context.result.summary, {"the ground is not level": not context.level}
    note = "At the volume loss that FE has. K is 0.5 in clay and 0.35 in sand."
    for one in (one for one in sources if one.name in [tunnel.name for tunnel in context.new.tunnels]):
        own, found = (
            summary["tunnels"][one.name],
            broken(
                faults
                | {
                    "tunnels dug at once share a trough": len(context.new.tunnels) > 1
                    and not context.new.tunnels[0].volume_loss
                }
            ),
        )
        peak, quantity = 1e3 * own["max_surface_settlement"], f"greatest surface settlement over {one.name}"
        yield context.check(
            "Peck",
            quantity,
            "mm",
            1e3 * one.peck(np.array(one.x)).settlement,
            peak,
            found,
            note,
            key=f"tunnels.{one.name}.max_surface_settlement",
        )
        yield context.check(
            "Peck",
            f"width of the trough over {one.name}",
            "m",
            one.width,
            own["trough_width"],
            found,
            key=f"tunnels.{one.name}.trough_width",
        )
        hand = analytical.loganathan_poulos(0.0, one.radius, one.depth, one.loss)
        yield context.check(
            "Loganathan and Poulos",
            quantity,
            "mm",
            1e3 * hand,
            peak,
            found + broken({"the ground is not undrained clay": not one.in_clay}),
            key=f"tunnels.{one.name}.max_surface_settlement",
        )
    for name, rows, z in _level_lines(context, sources):
        if z <= 1e-3:
            hand = np.sum([one.peck(rows["x [m]"]).settlement for one in sources], axis=0).max()
            yield context.against(
                f"lines.{name}.max_settlement", "Peck, all tunnels together", hand, broken(faults), note
            )
        else:
            hand = np.sum([one.peck(rows["x [m]"], z).settlement for one in sources], axis=0).max()
            found = broken(
                faults | {"the formula was fitted to tunnels in clay": not all(one.in_clay for one in sources)}
            )
            yield context.check(
                "Mair",
                f"greatest settlement along {name}",
                "mm",
                1e3 * hand,
                1e3 * summary["lines"][name]["max_settlement"],
                found,
                key=f"lines.{name}.max_settlement",
            )
    for building in (building for building in context.case.buildings if building.name in summary.get("buildings", {})):
        x, own = np.linspace(*building.x, 121), summary["buildings"][building.name]
        damage = building.damage(x, *np.sum([one.peck(x, building.depth) for one in sources], axis=0))
        yield context.check(
            "Burland's beam on Peck's trough",
            f"tensile strain in {building.name}",
            "%",
            100 * damage.tensile_strain,
            100 * own["tensile_strain"],
            broken(faults),
            f"Damage category {damage.category} by hand, and {own['category']} by FE.",
        )
        category = context.against(
            f"buildings.{building.name}.category", "Burland's beam on Peck's trough", damage.category, broken(faults)
        )
        yield replace(category, percentage=False)
