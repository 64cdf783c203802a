"""A vertical wall beside an excavation (a pit), as a hand calculation sees it.

This module finds such walls among the case's plates. For each it gives the levels, the soils on both sides, the limit
earth pressures and the supports. `fem.checks.walls` and `fem.checks.pits` apply the hand formulas to them.

Levels are elevations in m, depths count down from the top of the wall, and pressures are in kPa. The *retained* side is
the side with the higher ground, and the other is the *pit* side. A *side* of -1 is the left, and 1 is the right.
"""

import math
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.arrays import Bools, Floats
from fem.case import Material
from fem.case.walls import Plate
from fem.checks.context import CheckContext, Stratum, broken_assumptions, strata
from fem.model.column import column
from fem.results import Fields
from fem.results.result import rows_where

NOMINAL_STRESS = 100.0  # kPa: a stiffness or a strength that depends on the stress is read at this stress
_LEVELS = 3001  # the number of levels, from the wall's top to the model's base, at which pressures are worked out
_BESIDE = 0.01  # m: the ground beside a wall, and the water over or under a floor, are read this far from it
_LEAST_HEIGHT = 0.3  # m: a plate with a smaller step in the ground across it retains nothing
_SURCHARGE_POINTS = 40  # the number of points over which the surcharge behind a wall is averaged
_FLOOR_POINTS = 2001  # the number of points at which the far side of a pit is sought
_ABOVE_FLOOR = 0.05  # m: the far side of a pit is sought this far above the floor


class Support(NamedTuple):
    """A prop, an anchor or a slab that holds a wall."""

    depth: float  # m below the top of the wall
    name: str
    force: float | None  # the horizontal part of its FE force, in kN/m; None for a slab


class RetainingWall:
    """One wall, with the limit earth pressures on its two faces. The water pressures are those of the FE results.

    `layers_by_side` has the strata just beside the wall, on the sides -1 and 1.

    Attributes
    ----------
    x, top, toe
        The wall's position, and the levels of its two ends.
    pit_side
        -1 if the pit is on the left, and 1 if it is on the right.
    retained_layers, pit_layers
        The strata on each side, from the top down.
    ground, floor, height
        The level of the retained ground, the level of the pit's floor, and the difference between them.
    far_x
        A point just inside the model's side, on the retained side, where the pit disturbs the water least.
    runs_downward
        Whether the plate's points are listed from the top down.
    retained_face, pit_face
        "left" or "right": each face's name in the table of plates, as seen along the direction of the plate's points.
    is_rough
        Whether any retained soil has friction or adhesion on the wall.
    surcharge
        The mean pressure of the surface loads behind the wall, over a width equal to `height`.
    y
        The levels at which the pressures are given. They go on below the toe, since a design may need a longer wall.
    retained_water, pit_water, active, passive
        The water pressure on each face, and the effective limit earth pressure on each face, at the levels `y`.
    """

    def __init__(self, context: CheckContext, plate: Plate, layers_by_side: dict[int, list[Stratum]]) -> None:
        self.context = context
        self.plate = plate
        self.x, first_y = plate.points[0]
        last_y = plate.points[-1][1]
        self.top = max(first_y, last_y)
        self.toe = min(y for _, y in plate.points)
        self.runs_downward = first_y > last_y

        self.pit_side = min(layers_by_side, key=lambda side: layers_by_side[side][0].top)
        self.retained_layers = layers_by_side[-self.pit_side]
        self.pit_layers = layers_by_side[self.pit_side]
        self.ground = self.retained_layers[0].top
        self.floor = self.pit_layers[0].top
        self.height = self.ground - self.floor
        self.far_x = self._model_side(-self.pit_side) + _BESIDE * self.pit_side
        # Seen along a plate that runs upward, the left face is on the model's left. It is the reverse for the others.
        retained_on_left_face = (self.pit_side > 0) != self.runs_downward
        self.retained_face, self.pit_face = ("left", "right") if retained_on_left_face else ("right", "left")
        self.is_rough = any(_roughness(layer.soil) for layer in self.retained_layers if layer.top > self.toe)

        behind_wall = self.x - self.pit_side * np.linspace(_BESIDE, self.height, _SURCHARGE_POINTS)
        surface_loads = [load for load in context.standing.loads if load.boundary == "top"]
        self.surcharge = float(sum(load.pressure_at(behind_wall).mean() for load in surface_loads))

        self.y = np.linspace(self.top, self.retained_layers[-1].bottom + 1e-3, _LEVELS)
        self.retained_water = self._water_pressure(self.retained_face)
        self.pit_water = self._water_pressure(self.pit_face)
        self.active = self._limit_pressure(self.retained_layers, self.retained_water, self.surcharge, passive=False)
        on_floor = self.pond_pressure + self._floor_slab_weight()
        self.passive = self._limit_pressure(self.pit_layers, self.pit_water, on_floor, passive=True)

    def _model_side(self, side: int) -> float:
        """Return the x of the model's left side for -1, or of its right side for 1."""
        return self.context.right if side > 0 else self.context.left

    @property
    def level_spacing(self) -> float:
        """The distance between two neighbouring levels of `y`, in m."""
        return self.y[0] - self.y[1]

    def _water_pressure(self, face: str) -> Floats:
        """Return the FE water pressure on one face at the levels `y`. Below the toe it goes on hydrostatically."""
        rows = rows_where(self.context.result.tables["plates"], "plate", self.plate.name)
        upward = slice(None, None, -1 if self.runs_downward else 1)
        on_wall = np.interp(self.y, rows["y [m]"][upward], rows[f"{face} water [kPa]"][upward])
        depth_below_toe = np.maximum(rows["y [m]"].min() - self.y, 0)
        return on_wall + self.context.case.water.unit_weight * depth_below_toe * (on_wall > 0)

    @property
    def pond_pressure(self) -> float:
        """The pressure of the water that stands on the pit's floor."""
        return float(np.interp(-self.floor - _BESIDE, -self.y, self.pit_water))  # np.interp needs rising abscissae

    def _floor_slab_weight(self) -> float:
        """Return the weight of any slab that lies on the pit's floor beside the wall, in kPa."""
        floor_point = (self.x + 0.1 * self.pit_side, self.floor)
        return sum(plate.weight for plate in self.context.standing.plates if plate.holds(floor_point))

    def _limit_pressure(self, layers: list[Stratum], water: Floats, surface_pressure: float, passive: bool) -> Floats:
        """Return the effective active or passive pressure on one face, at the levels `y`. It is never negative.

        With Lancellotta's (2002) K and Kc, which are Rankine's on a smooth wall, and the vertical effective stress sv,

            active = K sv - Kc c,   passive = K sv + Kc c.

        `surface_pressure` is the total pressure on the top of the `layers`.
        """
        in_layers = [(self.y <= layer.top) & (self.y > layer.bottom) for layer in layers]
        layer_weights = [np.where(water > 0, layer.soil.wet_weight, layer.soil.unit_weight) for layer in layers]
        unit_weight = np.select(in_layers, layer_weights)
        sv = np.maximum(surface_pressure + np.cumsum(unit_weight) * self.level_spacing - water, 0)
        sign = 1 if passive else -1
        pressure = np.zeros(len(self.y))
        for layer, in_layer in zip(layers, in_layers, strict=True):
            c, tan_phi = _strength(layer, self.y[in_layer])
            K, Kc = analytical.rough_wall(sign * math.degrees(math.atan(tan_phi)), _roughness(layer.soil))
            pressure[in_layer] = np.maximum(K * sv[in_layer] + sign * Kc * c, 0)
        return pressure

    @property
    def net_pressure(self) -> Floats:
        """The net pressure of soil and water toward the pit, at the levels `y`.

        A line load on the wall is included, as a pressure over one spacing of the levels.
        """
        pressure = self.active + self.retained_water - self.passive - self.pit_water
        for load in self.context.standing.line_loads:
            if load.plate == self.plate.name:
                nearest = int(np.abs(self.y - load.at[1]).argmin())
                # Not on the first level, to which integration by the trapezoidal rule gives only half the weight.
                pressure[max(nearest, 1)] += self.pit_side * load.fx / self.level_spacing
        return pressure

    @property
    def omissions(self) -> tuple[str, ...]:
        """The loads of the case that the limit pressures leave out, as broken assumptions."""
        standing = self.context.standing
        has_line_loads = any(not load.plate for load in standing.line_loads)
        return broken_assumptions(
            {
                "the formula leaves out line loads on the ground": has_line_loads,
                "the formula leaves out platens (rigid footings)": standing.platens,
                "the formula leaves out the pseudo-static earthquake force": standing.pseudo_static,
            }
        )

    @property
    def supports(self) -> list[Support]:
        """The props, anchors and slabs that hold the wall, from the top down."""
        standing = self.context.standing
        summary = self.context.result.summary
        supports = []
        for prop in standing.props:
            if prop.plate == self.plate.name:
                end = prop.at
            elif prop.to and self.plate.holds(prop.to):  # a strut from another wall
                end = prop.to
            else:
                continue
            dx, dy = np.subtract(prop.to, prop.at) if prop.to else (1, 0)
            force = abs(summary["props"][prop.name]["force"] * dx) / math.hypot(dx, dy)
            supports.append(Support(self.top - end[1], prop.name, force))
        for anchor in standing.anchors:
            if anchor.plate == self.plate.name:
                force = summary["anchors"][anchor.name]["force"] * math.cos(math.radians(anchor.angle))
                supports.append(Support(self.top - anchor.at[1], anchor.name, force))
        for slab in standing.plates:
            for end in (slab.points[0], slab.points[-1]):
                if slab is not self.plate and self.plate.holds(end):
                    supports.append(Support(self.top - end[1], slab.name, None))
        return sorted(supports, key=lambda support: support.depth)

    @property
    def is_excavated(self) -> Bools:
        """Whether each of the levels `y` lies between the retained ground and the pit's floor."""
        return (self.y <= self.ground) & (self.y >= self.floor)

    @property
    def retained_unit_weight(self) -> float:
        """The mean total unit weight of the retained soil above the floor, in kN/m3; saturated where there is water."""
        y = self.y[self.is_excavated]
        is_wet = self.retained_water[self.is_excavated] > 0
        weights = [np.where(is_wet, layer.soil.wet_weight, layer.soil.unit_weight) for layer in self.retained_layers]
        return float(np.select([y >= layer.bottom for layer in self.retained_layers], weights).mean())

    def pit_width(self) -> float:
        """Return the width of the pit's floor, in m. A pit that reaches the model's side is half of a symmetric one."""
        model_side = self._model_side(self.pit_side)
        x = np.linspace(self.x + _BESIDE * self.pit_side, model_side - 1e-3 * self.pit_side, _FLOOR_POINTS)
        points = np.column_stack([x, np.full(len(x), self.floor + _ABOVE_FLOOR)])
        in_soil = np.isfinite(self.context.result.sample(points)["material"])
        if in_soil.any():
            return float(abs(x[in_soil.argmax()] - self.x))
        return float(2 * abs(model_side - self.x))

    def undrained_strength(self, levels: Floats) -> float | None:
        """Return the mean undrained strength of the retained soil at these levels, or None if some of that soil drains.

        A soil counts as undrained if it has no friction, or if the stage is undrained and the soil is not
        free-draining. Its strength is su = c cos(phi) + s sin(phi), where s is the mean of the geostatic effective
        stresses sxx and syy.
        """
        x = np.full(len(levels), self.x - _BESIDE * self.pit_side)
        geostatic = self.context.geostatic_fields.sample(np.column_stack([x, levels]))
        s = (geostatic["sxx"] + geostatic["syy"]) / 2
        strengths = []
        for layer in self.retained_layers:
            in_layer = (levels <= layer.top) & (levels > layer.bottom)
            if not in_layer.any():
                continue
            c, tan_phi = _strength(layer, levels[in_layer])
            drains = layer.soil.free_draining or self.context.drainage != "undrained"
            if tan_phi and drains:
                return None
            strengths.append((c + tan_phi * s[in_layer]) / np.hypot(1, tan_phi))
        return float(np.nanmean(np.concatenate(strengths))) if strengths else None


def _roughness(soil: Material) -> float:
    """Return the strength of a soil's contact with a wall over the soil's own strength, from 0 to 1.

    That is tan(delta) / tan(phi), or the adhesion over the cohesion in a soil without friction.
    """
    contact = soil.interface
    if contact.friction is None and contact.cohesion is None:
        return 1.0 if contact.ratio is None else contact.ratio
    if soil.sin_friction and contact.friction is not None:
        return min(math.tan(math.radians(contact.friction)) / math.tan(math.asin(soil.sin_friction)), 1.0)
    if not soil.sin_friction and soil.cohesion:
        return min((contact.cohesion or 0.0) / soil.cohesion, 1.0)
    return 0.0


def _strength(layer: Stratum, y: Floats) -> tuple[Floats, float]:
    """Return a layer's cohesion at the levels `y`, in kPa, and its tan(phi). Rock has the tangent to its envelope."""
    cohesion, tan_phi = layer.soil.envelope(np.array(NOMINAL_STRESS))
    datum = layer.top if layer.soil.datum is None else layer.soil.datum
    return cohesion + layer.soil.cohesion_gradient * np.maximum(datum - y, 0), float(tan_phi)


def retaining_walls(context: CheckContext) -> list[RetainingWall]:
    """Return the plates that act as retaining walls in a static, consolidation or seepage stage."""
    if "walls" not in context.cache:
        context.cache["walls"] = _find_retaining_walls(context)
    return context.cache["walls"]


def _find_retaining_walls(context: CheckContext) -> list[RetainingWall]:
    """Return the vertical plates inside the model that have a step in the ground across them, in soil with strength."""
    fields = context.result.fields
    if not fields or context.stage.type not in ("static", "consolidation", "seepage"):
        return []
    walls = []
    for plate in context.standing.plates:
        x, y = zip(*plate.points, strict=True)
        is_vertical = np.ptp(x) < 1e-6
        if not is_vertical or not context.left < x[0] < context.right:
            continue
        layers = {side: _strata_below_openings(context, fields, x[0] + _BESIDE * side) for side in (-1, 1)}
        if not all(layers.values()):
            continue
        soils = [layer.soil for layer in layers[1] + layers[-1] if layer.top > min(y)]
        has_strength = all(soil.cohesion or soil.sin_friction or soil.rock for soil in soils)
        if has_strength and abs(layers[1][0].top - layers[-1][0].top) > _LEAST_HEIGHT:
            walls.append(RetainingWall(context, plate, layers))
    return walls


def _strata_below_openings(context: CheckContext, fields: Fields, x: float) -> list[Stratum]:
    """Return the strata at `x` that lie below the lowest gap in the ground. This leaves out any fill on a roof slab."""
    crossed = column(fields.mesh, x)
    has_gap_above = crossed.bottom[:-1] - crossed.top[1:] > 1e-3
    floor = crossed.top[1:][has_gap_above].min(initial=np.inf)
    layers = strata(context.case, fields, x)
    return [layer._replace(top=min(layer.top, floor)) for layer in layers if layer.bottom < floor]
