"""Builds the polygons of a cross-section from a case's keys, and checks that they fit together.

The polygons are those of the layers, regions, lifts of fill, armour, trenches and tunnels. The mesher works from them.
A case whose geometry comes from a mesh file has no section. Coordinates are in m, with y pointing up.
"""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry, Polygon

from fem.arrays import Floats
from fem.case.armour import Armour
from fem.case.bolts import Bolt
from fem.case.case import Case
from fem.case.depths import layer_depth_hint
from fem.case.earthworks import Embankment
from fem.case.layers import ground_layers, surface_and_layers
from fem.case.outlines import drift_polygon, embankment_polygon, partition_segments, trench_polygon, tunnel_polygon
from fem.case.polygons import FAR, GRID, difference, intersection, level_line, top_of, union, without_slivers
from fem.case.protection import Protection
from fem.case.settings import Probe
from fem.case.table import Point, Polyline
from fem.case.tunnels import Tunnel
from fem.errors import InputError

__all__ = ["GRID", "Section", "ground_layers", "level_line", "top_of"]

_TOUCHING = 10 * GRID  # m: shapes this close together touch, allowing for the snapping of their corners
_PINCH_OUT_GAP = 1e-3  # m: how far below the boundary above it a layer's bottom may end, and still meet it
_LEAST_COVER = 1e-3  # m: the least ground between a tunnel and the model's edge, or another tunnel
_SMALLEST_DRIFT = 0.01  # of the tunnel's area; a smaller drift has surely been misplaced


class Section:
    """The polygons of a case's cross-section. Building one raises an `InputError` if the geometry is impossible.

    Attributes
    ----------
    surface : array (n, 2)
        The points of the natural ground surface, from left to right.
    left, right : float
        The x of the model's two sides.
    floor : float
        An elevation below all the layers, down to which shapes are drawn before they are trimmed.
    layers : tuple of Layer
        The layers from the top down.
    shapes : dict
        The polygon of each layer ("layer.1"), region, lift, protection, trench, tunnel and drift, by name.
    lines : dict
        The outline of the area under each layer's bottom, by the layer's name. Its upper edge is that bottom.
    ground : shape
        The natural ground, before any stage.
    whole : shape
        The natural ground and all the fill, before any digging. This is the area that is meshed.
    fills : list of str
        The names of the shapes that stages place.
    bores : set of str
        The names of the tunnels and of their drifts, which are the parts of a face that are dug separately.
    partitions : list of array (2, 2)
        The ends of each straight segment that divides one drift of a tunnel from another.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        surface, self.layers = surface_and_layers(case)
        if surface is None:
            raise InputError("a value is missing. Give the ground line, from left to right.", "ground.surface")
        self.surface = np.array(surface)
        self.left = float(self.surface[0, 0])
        self.right = float(self.surface[-1, 0])
        self.shapes: dict[str, Geometry] = {}
        self.lines: dict[str, Geometry] = {}
        self.partitions: list[Floats] = []
        self.bores = {name for tunnel in case.tunnels for name in (tunnel.name, *tunnel.bores)}
        self.fills = [region.name for region in case.regions if region.kind == "fill"]
        self._add_layers()
        self._add_regions()
        self._add_embankments_and_armour()
        self.meshed_area = union([self.ground, *(self.shapes[name] for name in self.fills)])
        self._trim_regions()
        self._add_trenches()
        self._add_tunnels()
        self._check_points()

    def shape_after(self, placed: Iterable[str]) -> Geometry:
        """Return the shape of the ground and fill after the named parts have been placed or dug, in that order.

        Tunnels are not cut out, because they leave the outer surface as it is.
        """
        shape = self.ground
        for name in placed:
            if name in self.fills:
                shape = union([shape, self.shapes[name]])
            elif name in self.shapes and name not in self.bores:
                shape = difference(shape, self.shapes[name])
        return shape

    def _band(self, bottom: float, top: float) -> Geometry:
        """Return the rectangle between two elevations, across the model's whole width."""
        return shapely.box(self.left, bottom, self.right, top)

    def _area_under(self, line: Floats) -> Geometry:
        """Return the area between a polyline (n, 2) and `floor`, within the model's width."""
        corners = [*line, (line[-1, 0], self.floor), (line[0, 0], self.floor)]
        polygon = without_slivers(shapely.make_valid(Polygon(corners)))
        return intersection(polygon, self._band(self.floor, FAR))

    def _surface_level(self, shape: Geometry, x: float, where: str) -> float:
        """Return the elevation of a shape's top at the axis x of the item whose key path is `where`."""
        level = top_of(shape, x)
        if level is None:
            raise InputError(
                f"the axis lies outside the ground. Keep it between x = {self.left:g} and {self.right:g}.",
                f"{where}.centre",
            )
        return level

    def _add_layers(self) -> None:
        """Cut the layers one after another, from the top down, out of the area under the surface."""
        bottoms = [level_line(layer.bottom, self.left, self.right) for layer in self.layers]
        self.floor = min(line[:, 1].min() for line in (self.surface, *bottoms)) - 1
        under_surface = self._area_under(self.surface)
        remaining = under_surface  # the area that no layer has taken yet
        for number, (layer, bottom) in enumerate(zip(self.layers, bottoms, strict=True), 1):
            where = "ground.boreholes" if self.case.ground.boreholes else f"ground.layers[{number}].bottom"
            is_last = number == len(self.layers)
            depth_hint = layer_depth_hint(self.case, number - 1)
            under_bottom = self._area_under(bottom)
            if isinstance(layer.bottom, tuple):
                under_bottom = self._pinched_out(under_bottom, remaining, layer.bottom, where, is_last)
            # The surface may cut off any layer's bottom but the last, which is the model's base.
            above_surface = difference(under_bottom, under_surface) if is_last else shapely.MultiPolygon()
            inside_earlier_layers = difference(intersection(under_bottom, under_surface), remaining)
            crossing = union([above_surface, inside_earlier_layers])
            if not crossing.is_empty:
                cure = depth_hint or "To pinch a layer out, let its bottom follow that boundary."
                raise InputError(
                    f"crosses the boundary above it near x = {crossing.centroid.x:.4g}. Layers go from the top down. "
                    f"{cure}",
                    where,
                )
            shape = difference(remaining, under_bottom)
            if shape.is_empty:
                cure = depth_hint or "Lower it, or remove the layer."
                raise InputError(f"this bottom leaves the layer no thickness anywhere. {cure}", where)
            self.shapes[f"layer.{number}"] = shape
            self.lines[f"layer.{number}"] = under_bottom.boundary
            remaining = intersection(remaining, under_bottom)
        self.ground = union(self.shapes.values())

    def _pinched_out(
        self, under_bottom: Geometry, remaining: Geometry, bottom: Polyline, where: str, is_last: bool
    ) -> Geometry:
        """Return the area under a layer's bottom, corrected where that polyline stops short of the model's sides.

        Such a bottom must end on the boundary above it, which is the top of `remaining`. Beyond that end the layer is
        absent, so all of `remaining` there counts as lying under the bottom.
        """
        for (x, y), side in ((bottom[0], self.left), (bottom[-1], self.right)):
            stops_short = self.left + GRID < x < self.right - GRID
            if not stops_short:
                continue
            if is_last:
                raise InputError(f"the model's base stops at x = {x:g}. Extend it to x = {side:g}.", where)
            if y < (top_of(remaining, x) or 0) - _PINCH_OUT_GAP:
                raise InputError(
                    f"the bottom stops at x = {x:g}. Extend it to x = {side:g}, or up to the boundary above.", where
                )
            beyond = shapely.box(min(x, side), self.floor, max(x, side), FAR)
            under_bottom = union([difference(under_bottom, beyond), intersection(remaining, beyond)])
        return under_bottom

    def _add_regions(self) -> None:
        """Add each region's polygon. A region of ground that has a material extends the natural ground."""
        for region in self.case.regions:
            where = f"{self.case.key_of(region)}.polygon"
            polygon = Polygon(region.polygon)
            if not polygon.is_valid or without_slivers(polygon).is_empty:
                raise InputError("the polygon crosses itself or has no area. List its corners in order.", where)
            shape = intersection(polygon, self._band(-FAR, FAR))
            if shape.is_empty:
                raise InputError("the polygon lies outside the model's width. Move it.", where)
            self.shapes[region.name] = shape
            if region.kind == "ground" and region.material:
                self.ground = union([self.ground, shape])

    def _add_embankments_and_armour(self) -> None:
        """Add the embankments in the order listed, and then their armour. Each takes only space that is still free."""
        occupied = union([self._area_under(self.surface), self.ground])
        for embankment in self.case.embankments:
            body = self._add_embankment(embankment, occupied)
            occupied = union([occupied, body])
        for protection in self.case.protections:
            embankment = next(fill for fill in self.case.embankments if fill.name == protection.embankment)
            base = self._surface_level(self.ground, embankment.centre, self.case.key_of(embankment))
            design = Armour(self.case, protection, base)  # this checks the keys, even if no layer is placed
            if protection.fills:
                armour = self._add_armour(protection, design, occupied)
                occupied = union([occupied, armour])

    def _add_embankment(self, embankment: Embankment, occupied: Geometry) -> Geometry:
        """Add the lifts of an embankment outside the `occupied` area, and return the embankment's whole body."""
        where = self.case.key_of(embankment)
        base = self._surface_level(self.ground, embankment.centre, where)
        outline = intersection(embankment_polygon(embankment, base, self.floor), self._band(self.floor, FAR))
        crest = shapely.box(
            embankment.centre - embankment.crest_width / 2 - GRID,
            base + embankment.height - GRID,
            embankment.centre + embankment.crest_width / 2 + GRID,
            base + embankment.height + GRID,
        )
        # A face that is extended downward may come out of a hillside again. Only what is joined to the crest is fill.
        body = union(polygon for polygon in difference(outline, occupied).geoms if polygon.intersects(crest))
        tops = base + np.cumsum(embankment.thicknesses)
        bottoms = [self.floor, *tops[:-1]]
        for name, bottom, top in zip(embankment.lift_names, bottoms, tops, strict=True):
            self.shapes[name] = intersection(body, self._band(bottom, top))
            if self.shapes[name].is_empty:
                raise InputError(
                    f'"{name}" lies wholly inside an earlier embankment. Raise or widen it; its height counts from '
                    "the natural ground.",
                    where,
                )
        self.fills += embankment.lift_names
        return body

    def _add_armour(self, protection: Protection, design: Armour, occupied: Geometry) -> Geometry:
        """Add and return a layer of armour on an embankment's faces, from the toe up to the protected level."""
        embankment = design.fill
        body = union(self.shapes[name] for name in embankment.lift_names)
        left = embankment.centre if protection.side == "right" else self.left
        right = embankment.centre if protection.side == "left" else self.right
        top = min(design.level, design.base + embankment.height)
        protected_zone = shapely.box(left, self.floor, right, top)
        outline = embankment_polygon(embankment, design.base, self.floor)
        armoured_outline = outline.buffer(design.thickness, join_style="mitre")
        candidates = difference(intersection(armoured_outline, protected_zone), occupied)
        armour = union(polygon for polygon in candidates.geoms if polygon.distance(body) < _TOUCHING)
        if armour.is_empty:
            raise InputError("the armour has no face to lie on. Check its side.", self.case.key_of(protection))
        self.shapes[protection.name] = armour
        self.fills.append(protection.name)
        return armour

    def _trim_regions(self) -> None:
        """Trim each region to the ground and fill, so that a pit may be drawn up into the air."""
        for region in self.case.regions:
            self.shapes[region.name] = intersection(self.shapes[region.name], self.meshed_area)
            if self.shapes[region.name].is_empty:
                raise InputError("the polygon lies outside the ground. Move it.", f"{self.case.key_of(region)}.polygon")

    def _add_trenches(self) -> None:
        """Add each trench, whose depth counts from the top of the ground and fill at its axis."""
        for trench in self.case.trenches:
            where = self.case.key_of(trench)
            level = self._surface_level(self.meshed_area, trench.centre, where)
            above_model = self.meshed_area.bounds[3] + 1
            shape = trench_polygon(trench, level, above_model)
            if shape.intersects(self.lines[f"layer.{len(self.layers)}"]):
                raise InputError("the trench reaches the model's base. Deepen the ground.", f"{where}.depth")
            self.shapes[trench.name] = intersection(shape, self.meshed_area)

    def _add_tunnels(self) -> None:
        """Add each tunnel and its drifts. Check that it lies inside the ground, and clear of the other tunnels."""
        for index, tunnel in enumerate(self.case.tunnels):
            where = f"{self.case.key_of(tunnel)}.centre"
            shape = tunnel_polygon(tunnel)
            if not self.meshed_area.contains(shape.buffer(_LEAST_COVER)):
                raise InputError(
                    f'tunnel "{tunnel.name}" is not wholly inside the ground, which {self._describe_extent()}. y '
                    "points up, so a tunnel under a surface at 0 has a negative y.",
                    where,
                )
            self.shapes[tunnel.name] = shape
            self._add_drifts(tunnel)
            for other in self.case.tunnels[:index]:
                if shape.distance(self.shapes[other.name]) < _LEAST_COVER:
                    raise InputError(f'tunnel "{tunnel.name}" touches "{other.name}". Move them apart.', where)

    def _add_drifts(self, tunnel: Tunnel) -> None:
        """Divide a tunnel's face among its drifts. Each drift takes its share of what the earlier ones have left."""
        face = self.shapes[tunnel.name]
        remaining = face
        for number, (name, drift) in enumerate(zip(tunnel.bores, tunnel.drifts, strict=False), 1):
            untrimmed = drift_polygon(drift, face)
            self.shapes[name] = without_slivers(remaining.intersection(untrimmed))
            if self.shapes[name].area < _SMALLEST_DRIFT * face.area:
                raise InputError(
                    "this drift has next to none of the tunnel's face. Move it.",
                    f"{self.case.key_of(tunnel)}.drifts[{number}]",
                )
            self.partitions += partition_segments(tunnel, untrimmed.boundary.intersection(remaining))
            remaining = without_slivers(remaining.difference(untrimmed))

    def _check_points(self) -> None:
        """Check that each probe, and both ends of each bolt, lie in the ground or the fill."""
        points: list[tuple[Probe | Bolt, str, Point]] = [(probe, "at", probe.at) for probe in self.case.probes]
        for bolt in self.case.bolts:
            points += [(bolt, "head", bolt.head), (bolt, "tip", bolt.tip)]
        for item, key, (x, y) in points:
            if self.meshed_area.distance(shapely.Point(x, y)) > _TOUCHING:
                raise InputError(
                    f'"{item.name}" at [{x:g}, {y:g}] is outside the ground, which {self._describe_extent()}. Move '
                    "it; y points up.",
                    f"{self.case.key_of(item)}.{key}",
                )

    def _describe_extent(self) -> str:
        """Return the model's limits as the end of a sentence, such as "spans x = 0 to 20 and y = -10 to 0"."""
        left, bottom, right, top = self.meshed_area.bounds
        return f"spans x = {left:g} to {right:g} and y = {bottom:g} to {top:g}"
