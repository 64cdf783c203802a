"""The site as the case file describes it, followed from stage to stage."""

import numpy as np
import shapely
from shapely import Geometry

from fem.arrays import Bools, Floats
from fem.audit.balance import NotAudited
from fem.case import Case, Stage
from fem.case.materials import WaterRule
from fem.case.section import Section
from fem.case.table import Level

ON_LINE = 1e-3  # m: a point this near to a line lies on it
_ON_ARC = 0.02  # m: the same for a tunnel's edge, which its polygon follows by chords


class Site:
    """The soil's polygons, the parts that are in place, and the water that the stages have set so far."""

    def __init__(self, case: Case) -> None:
        self.case, self.axisymmetric = case, case.geometry == "axisymmetric"
        self.shapes: dict[str, Geometry] = {} if case.mesh.file else (section := Section(case)).shapes
        self.soil: list[tuple[Geometry, str]] = []  # each polygon, with the name of its material
        if not case.mesh.file:
            self.soil = [(self.shapes[f"layer.{i}"], layer.material) for i, layer in enumerate(section.layers, 1)]
            for region in (region for region in case.regions if region.kind == "ground" and region.material):
                self._replace(self.shapes[region.name], region.material)
        self.placed: tuple[str, ...] = ()
        self.standing = case.only(())
        self.table: Level | None = case.ground.water_table
        self.seeping, self.topped_up = False, False
        named = case.materials | {region.name: region for region in case.regions}
        self.rules: dict[str, WaterRule] = {name: keys.water for name, keys in named.items() if keys.water}

    def _replace(self, shape: Geometry, material: str | None) -> None:
        """Take the soil out of a shape, and fill it with a material if one is given."""
        left = shapely.difference([polygon for polygon, _ in self.soil], shape)
        self.soil = [(polygon, name) for polygon, (_, name) in zip(left, self.soil, strict=True) if polygon.area]
        if material:
            self.soil.append((shape, material))

    def advance(self, stage: Stage, added: list[str], placed: tuple[str, ...]) -> None:
        """Make the changes of one stage."""
        parts, removed = self.case.parts, [name for name in self.placed if name not in placed]
        self.placed, self.standing = placed, self.case.only(placed)
        for name in (name for name in (*removed, *added) if name in self.shapes):
            if name in added and parts[name].fills:
                hollow = shapely.union_all([self.shapes[bore] for bore in self.bores])
                self._replace(self.shapes[name].difference(hollow), self.case.earthworks[name].material)
            else:
                self._replace(self.shapes[name], None)
        if (table := getattr(stage, "water_table", None)) is not None:
            self.table, self.seeping = table, False
        self.seeping |= stage.type == "seepage"
        self.topped_up |= getattr(stage, "top_up", False)
        changed = getattr(stage, "water", {})
        self.rules = {name: rule for name, rule in self.rules.items() if name not in changed} | changed

    @property
    def bores(self) -> list[str]:
        """The tunnels and drifts that have been dug."""
        return [name for tunnel in self.case.tunnels for name in tunnel.bores if name in self.placed]

    def dry_weight(self) -> float:
        """Return the weight of the soil's polygons at their unit weights above water, in kN."""
        polygons = [polygon for polygon, _ in self.soil]
        volumes = shapely.area(polygons)
        if self.axisymmetric:  # Pappus's theorem
            volumes = volumes * 2 * np.pi * shapely.get_x(shapely.centroid(polygons))
        return float(volumes @ [self.case.materials[name].unit_weight for _, name in self.soil])

    def touches(self, names: list[str], points: Floats) -> Bools:
        """Return the points that lie in one of these parts, or on its edge."""
        if not names:
            return np.zeros(len(points), bool)
        if not self.shapes:
            raise NotAudited(f'"{names[0]}" is a group of the mesh file, and the results do not give its shape')
        shapes = np.array([self.shapes[name] for name in names])
        shapely.prepare(shapes)
        reach = _ON_ARC if names[0] in self.bores else ON_LINE
        return shapely.dwithin(shapes[:, None], shapely.points(points), reach).any(axis=0)

    def on_plates(self, points: Floats) -> Bools:
        """Return the points that lie on a plate that is in place."""
        lines = [shapely.LineString(plate.points) for plate in self.standing.plates]
        return shapely.dwithin(np.array(lines, object)[:, None], shapely.points(points), ON_LINE).any(axis=0)
