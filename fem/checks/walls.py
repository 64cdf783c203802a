"""An upright wall beside a pit, by limit equilibrium."""

import math
from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case import Material
from fem.case.walls import Plate
from fem.checks.context import CheckContext, Curve, HandCheck, Stratum, broken, strata
from fem.model.column import column
from fem.results import Fields
from fem.results.result import rows_where


class RetainingWall:
    """The limit earth pressures on a wall's two faces, under the water that FE has there. Depths count from its top."""

    def __init__(self, context: CheckContext, plate: Plate, sides: dict[int, list[Stratum]]) -> None:
        self.context, self.plate, (self.x, first), last = context, plate, plate.points[0], plate.points[-1][1]
        self.top, self.pit = max(first, last), min(sides, key=lambda side: sides[side][0].top)
        self.ground, self.floor, self.layers = sides[-self.pit][0].top, sides[self.pit][0].top, sides[-self.pit]
        self.layers_in_pit, self.far_x = sides[self.pit], context.bounds[self.pit < 0][0] + 0.01 * self.pit
        self.is_rough = any(_roughness(layer.soil) for layer in self.layers if layer.top > min(first, last))
        self.height, self.downward = self.ground - self.floor, first > last
        self.hands = ("left", "right") if (self.pit > 0) != self.downward else ("right", "left")  # retained, pit
        self.y = y = np.linspace(self.top, self.layers[-1].bottom + 1e-3, 3001)
        self.surcharge = float(
            sum(
                load.pressure_at(self.x - self.pit * np.linspace(0.01, self.height, 40)).mean()
                for load in context.standing.loads
                if load.boundary == "top"
            )
        )
        rows = rows_where(context.result.tables["plates"], "plate", plate.name)
        order, weight = slice(None, None, -1 if self.downward else 1), context.case.water.unit_weight
        self.water, self.limits = [], []
        for hand, side in zip(self.hands, (-self.pit, self.pit), strict=True):
            water = np.interp(y, rows["y [m]"][order], rows[f"{hand} water [kPa]"][order])
            water += weight * np.maximum(rows["y [m]"].min() - y, 0) * (water > 0)
            self.water.append(water)
            self.limits.append(self._limit_pressure(sides[side], water, passive=side == self.pit))

    def _limit_pressure(self, layers: list[Stratum], water: Floats, passive: bool) -> Floats:
        y = self.y
        inside, found = [(y <= s.top) & (y > s.bottom) for s in layers], np.zeros(len(y))
        weights = np.select(inside, [np.where(water > 0, s.soil.wet_weight, s.soil.unit_weight) for s in layers])
        above = np.interp(-layers[0].top - 1e-2, -y, water) + self._slab_weight() if passive else self.surcharge
        effective = np.maximum(above + np.cumsum(weights) * (y[0] - y[1]) - water, 0)
        for layer, here in zip(layers, inside, strict=True):
            cohesion, tan = _strength(layer, y[here])
            sign, friction = 1 if passive else -1, math.degrees(math.atan(tan))
            K, Kc = analytical.rough_wall(sign * friction, _roughness(layer.soil))
            found[here] = np.maximum(K * effective[here] + sign * Kc * cohesion, 0)
        return found

    def _slab_weight(self) -> float:
        """Return the weight of a slab on the pit's floor, in kPa."""
        on_floor = (
            plate for plate in self.context.standing.plates if plate.holds((self.x + 0.1 * self.pit, self.floor))
        )
        return sum(plate.weight for plate in on_floor)

    @property
    def net(self) -> Floats:
        """The net pressure toward the pit, in kPa. A line load on the wall is spread over one step of depth."""
        pressure = self.limits[0] + self.water[0] - self.limits[1] - self.water[1]
        for load in (load for load in self.context.standing.line_loads if load.plate == self.plate.name):
            pressure[max(int(np.abs(self.y - load.at[1]).argmin()), 1)] += self.pit * load.fx / (self.y[0] - self.y[1])
        return pressure

    @property
    def omissions(self) -> tuple[str, ...]:
        """What acts in the case, but is not in the limit pressures."""
        standing = self.context.standing
        return broken(
            {
                "line loads on the ground are left out": any(not load.plate for load in standing.line_loads),
                "platens are left out": standing.platens,
                "the earthquake is left out": standing.pseudo_static,
            }
        )

    @property
    def supports(self) -> list[tuple[float, str, float | None]]:
        """From the top down: the depth, name and horizontal force of each prop, anchor and slab."""
        standing, summary, name = self.context.standing, self.context.result.summary, self.plate.name
        found: list[tuple[float, str, float | None]] = []
        for prop in (prop for prop in standing.props if prop.plate == name or (prop.to and self.plate.holds(prop.to))):
            dx, dy = np.subtract(prop.to, prop.at) if prop.to else (1, 0)
            end = prop.at if prop.plate == name or not prop.to else prop.to
            found.append(
                (self.top - end[1], prop.name, abs(summary["props"][prop.name]["force"] * dx) / math.hypot(dx, dy))
            )
        for anchor in (anchor for anchor in standing.anchors if anchor.plate == name):
            force = summary["anchors"][anchor.name]["force"] * math.cos(math.radians(anchor.angle))
            found.append((self.top - anchor.at[1], anchor.name, force))
        for slab in (slab for slab in standing.plates if slab is not self.plate):
            found += [
                (self.top - end[1], slab.name, None)
                for end in (slab.points[0], slab.points[-1])
                if self.plate.holds(end)
            ]
        return sorted(found, key=lambda support: support[0])

    def force_key(self, support: str) -> str:
        """Return the key of the force in a prop or an anchor."""
        return f"{'props' if support in self.context.result.summary.get('props', {}) else 'anchors'}.{support}.force"

    def width(self) -> float:
        """Of the pit's floor. A pit that reaches the model's side is half of one."""
        edge = self.context.bounds[self.pit > 0][0]
        x = np.linspace(self.x + 0.01 * self.pit, edge - 1e-3 * self.pit, 2001)
        solid = np.isfinite(self.context.result.sample(np.column_stack([x, 0 * x + self.floor + 0.05]))["material"])
        return float(abs(x[solid.argmax()] - self.x) if solid.any() else 2 * abs(edge - self.x))

    def undrained_strength(self, levels: Floats) -> float | None:
        """The mean, if all the soil there is clay that has no friction or no time to drain."""
        at, found = self.context.natural.sample(np.column_stack([0 * levels + self.x - 0.01 * self.pit, levels])), []
        for layer in (
            layer for layer in self.layers if (here := (levels <= layer.top) & (levels > layer.bottom)).any()
        ):
            cohesion, tan = _strength(layer, levels[here])
            if tan and (layer.soil.free_draining or getattr(self.context.stage, "drainage", "") != "undrained"):
                return None
            found += [(cohesion + tan * (at["sxx"] + at["syy"])[here] / 2) / np.hypot(1, tan)]
        return float(np.nanmean(np.concatenate(found))) if found else None


def _roughness(soil: Material) -> float:
    """Return the strength of a soil's contact with a wall, as a share of its own."""
    contact = soil.interface
    if contact.friction is not None and soil.sin_friction:
        return min(math.tan(math.radians(contact.friction)) / math.tan(math.asin(soil.sin_friction)), 1.0)
    if contact.friction is not None or contact.cohesion is not None:
        return min((contact.cohesion or 0.0) / soil.cohesion, 1.0) if soil.cohesion and not soil.sin_friction else 0.0
    return 1.0 if contact.ratio is None else contact.ratio


def _strength(layer: Stratum, y: Floats) -> tuple[Floats, float]:
    cohesion, tan = layer.soil.envelope(np.array(100.0))
    datum = layer.top if layer.soil.datum is None else layer.soil.datum
    return cohesion + layer.soil.cohesion_gradient * np.maximum(datum - y, 0), float(tan)


def walls_of(context: CheckContext) -> list[RetainingWall]:
    if "walls" not in context.kept:
        context.kept["walls"], fields = [], context.result.fields
        for plate in (
            context.standing.plates if fields and context.stage.type in ("static", "consolidation", "seepage") else ()
        ):
            assert fields
            x = [point[0] for point in plate.points]
            if np.ptp(x) < 1e-6 and context.bounds[0][0] < x[0] < context.bounds[1][0]:
                sides = {side: strata(context.case, fields, x[0] + 0.01 * side) for side in (-1, 1)}
                sides = {side: _below_gaps(fields, x[0] + 0.01 * side, layers) for side, layers in sides.items()}
                toe = min(point[1] for point in plate.points)
                strong = all(
                    s.soil.cohesion or s.soil.sin_friction or s.soil.rock for s in sides[1] + sides[-1] if s.top > toe
                )
                if strong and all(sides.values()) and abs(sides[1][0].top - sides[-1][0].top) > 0.3:
                    context.kept["walls"].append(RetainingWall(context, plate, sides))
    return context.kept["walls"]


def _below_gaps(fields: Fields, x: float, layers: list[Stratum]) -> list[Stratum]:
    """Without any fill on a roof."""
    found = column(fields.mesh, x)
    floor = found.top[1:][found.bottom[:-1] - found.top[1:] > 1e-3].min(initial=np.inf)
    return [layer._replace(top=min(layer.top, floor)) for layer in layers if layer.bottom < floor]


def _dug(context: CheckContext) -> list[RetainingWall]:
    changed = (
        context.new.regions or context.new.embankments or context.new.loads or getattr(context.stage, "water", None)
    )
    return walls_of(context) if changed else []


def limit_equilibrium(context: CheckContext) -> Iterator[HandCheck]:
    for wall in (wall for wall in _dug(context) if len(wall.supports) < 2):
        name, prop = wall.plate.name, wall.supports[0] if wall.supports else None
        try:
            design = analytical.embedded_wall(wall.top - wall.y, wall.net, prop[0] if prop else None)
        except ValueError:
            continue
        floor = wall.top - wall.floor
        length = design.length if prop else floor + 1.2 * (design.length - floor)
        faults = wall.omissions + broken(
            {
                "the wall is longer than it needs to be, so the soil is not at its limits": wall.plate.length
                > 1.1 * length,
                "the soil arches on to the prop": prop,
                "the ground is undrained": getattr(context.stage, "drainage", "") == "undrained",
            }
        )
        formula, note = (
            "Free earth support" if prop else "Blum",
            f"It needs a length of {length:.1f} m, and has {wall.plate.length:.1f} m.",
        )
        yield context.check(
            formula,
            f"moment in {name}",
            "kNm/m",
            design.moment,
            context.result.summary["plates"][name]["max_moment"],
            faults,
            note,
            key=f"plates.{name}.max_moment",
        )
        if prop and prop[2] is not None:
            yield _support_check(wall, formula, prop[1], f"horizontal force of {prop[1]}", design.force, faults)


def _support_check(
    wall: RetainingWall, formula: str, name: str, quantity: str, hand: float, faults: tuple[str, ...]
) -> HandCheck:
    """Return the check of a support's horizontal force. That of a level support in compression is its own result."""
    context, key = wall.context, wall.force_key(name)
    horizontal = next(force for _, support, force in wall.supports if support == name)
    named = {"key" if horizontal == context.values[key].value else "about": key}
    return context.check(formula, quantity, "kN/m", hand, horizontal, faults, "", **named)


def _weight(wall: RetainingWall) -> float:
    """Return the mean unit weight of the retained soil above the floor. It is saturated where there is water."""
    dug = (wall.y <= wall.ground) & (wall.y >= wall.floor)
    y, is_wet = wall.y[dug], wall.water[0][dug] > 0
    weights = [np.where(is_wet, layer.soil.wet_weight, layer.soil.unit_weight) for layer in wall.layers]
    return float(np.select([y >= layer.bottom for layer in wall.layers], weights).mean())


def strut_loads(context: CheckContext) -> Iterator[HandCheck]:
    for wall in (wall for wall in walls_of(context) if len(wall.supports) > 1):
        dug = (wall.y <= wall.ground) & (wall.y >= wall.floor)
        z, strength, weight = wall.ground - wall.y[dug], wall.undrained_strength(wall.y[dug]), _weight(wall)
        if strength is None:
            sin = np.average(
                [s.soil.sin_friction for s in wall.layers],
                weights=[max(s.top - max(s.bottom, wall.floor), 0) for s in wall.layers],
            )
            buoyant, friction = weight - wall.water[0][dug][-1] / wall.height, math.degrees(math.asin(sin))
            pressure = analytical.peck_envelope(wall.height, buoyant, friction) + (wall.water[0] - wall.water[1])[dug]
            pressure += wall.surcharge * (1 - sin) / (1 + sin)
        else:
            shape = np.minimum(
                4 * z / wall.height,
                1 if weight * wall.height > 4 * strength else np.minimum(4 - 4 * z / wall.height, 1),
            )
            pressure = shape * analytical.peck_envelope(
                wall.height, weight + wall.surcharge / wall.height, strength=strength
            )
        nearest = np.abs((wall.top - wall.y[dug])[:, None] - [depth for depth, _, _ in wall.supports]).argmin(axis=1)
        faults = (
            "it is an upper envelope of loads measured in all stages, and not the pressure in this one",
            *wall.omissions,
        )
        faults += broken(
            {
                "line loads on the wall are left out": any(
                    load.plate == wall.plate.name and load.fx for load in context.standing.line_loads
                )
            }
        )
        span = np.diff([*(depth for depth, _, _ in wall.supports), wall.top - wall.floor]).max()
        formula, note = "Peck's envelope (p L2 / 10)", f"The longest span is {span:.2f} m."
        slabs = [slab for slab in context.standing.plates if slab.name in [name for _, name, _ in wall.supports]]
        joined = broken(
            {"a slab is joined rigidly, and adds its own end moment": any("rigid" in s.ends for s in slabs)}
        )
        moment = pressure.max() * span**2 / 10
        yield context.against(f"plates.{wall.plate.name}.max_moment", formula, moment, faults + joined, note)
        for i, (_, name, force) in enumerate(wall.supports):
            if force is not None:
                hand = pressure[nearest == i].sum() * (z[1] - z[0])
                quantity = f"horizontal force of {name} on {wall.plate.name}"
                yield _support_check(wall, "Peck's envelope", name, quantity, hand, faults)


def basal_heave(context: CheckContext) -> Iterator[HandCheck]:
    """In a safety stage, beside its factor."""
    source = (
        next((s for s in reversed(context.earlier) if walls_of(s)), None) if context.stage.type == "safety" else context
    )
    for wall in (_dug(context) if source is context else walls_of(source) if source else [])[:1]:
        width, base = wall.width(), wall.layers[-1].bottom
        if not (
            strength := wall.undrained_strength(
                np.linspace(wall.floor - 1e-3, max(wall.floor - width / 2**0.5, base + 1e-3), 30)
            )
        ):
            continue
        load = wall.surcharge - float(np.interp(-wall.floor - 1e-2, -wall.y, wall.water[1]))
        faults = wall.omissions + broken(
            {"the wall below the floor is left out": True, "the strength is a mean": len(wall.layers) > 1}
        )
        for formula, factor in (
            (
                "Terzaghi's basal heave",
                analytical.terzaghi_heave(wall.height, width, _weight(wall), strength, load, wall.floor - base),
            ),
            ("Bjerrum and Eide", analytical.bjerrum_eide(wall.height, width, _weight(wall), strength, load)),
        ):
            note = f"su = {strength:.0f} kPa, and the pit is {width:.1f} m wide."
            yield context.check(
                formula,
                "safety against basal heave",
                "",
                factor,
                context.result.factor_of_safety,
                faults,
                note,
                key="factor_of_safety",
            )


def curves(context: CheckContext) -> Iterator[Curve]:
    for wall in walls_of(context):
        along = wall.top - wall.y if wall.downward else wall.plate.length - (wall.top - wall.y)
        kept = (along >= 0) & (along <= wall.plate.length)
        author = "Lancellotta" if wall.is_rough else "Rankine"
        for hand, label, limit in zip(
            wall.hands, (f"{author}, active", f"{author}, passive"), wall.limits, strict=True
        ):
            yield Curve("plates", wall.plate.name, f"{hand} earth pressure [kPa]", label, along[kept], limit[kept])
