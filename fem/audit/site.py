"""The site as the case describes it, followed from stage to stage without the mesh.

The audit needs to know what should be in place: the soil's polygons, the *parts* (the named items of the case, such as
fills, loads and walls), and the water. A case that reads its mesh from a file has no polygons, so it is audited less.
"""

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
_ON_ARC = 0.02  # m: a point this near to a tunnel's polygon lies on its edge, since the polygon's sides are chords


class Site:
    """The soil's polygons, the parts that are in place, and the water that the stages have set so far.

    Attributes
    ----------
    shapes
        The polygon of each layer ("layer.1" and so on) and of each part that has an area; empty with a mesh file.
    soil
        The polygons of the soil that is now in place, each with the name of its material.
    placed, standing
        The names of the parts that are in place, and the case with only those parts.
    water_table
        The present water table, if there is one.
    water_rules
        The `water` of each material or region that has its own, by name.
    has_seepage
        Whether the pore pressure comes from a seepage stage, and not from the water table.
    topped_up
        Whether a stage has added fill to make up for settlement.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.axisymmetric = case.geometry == "axisymmetric"
        self.shapes: dict[str, Geometry] = {}
        self.soil: list[tuple[Geometry, str]] = []
        if not case.mesh.file:
            section = Section(case)
            self.shapes = section.shapes
            self.soil = [(self.shapes[f"layer.{i}"], layer.material) for i, layer in enumerate(section.layers, 1)]
            for region in case.regions:
                if region.kind == "ground" and region.material:
                    self._replace_soil(self.shapes[region.name], region.material)
        self.placed: tuple[str, ...] = ()
        self.standing = case.only(())
        self.water_table: Level | None = case.ground.water_table
        owners = case.materials | {region.name: region for region in case.regions}
        self.water_rules: dict[str, WaterRule] = {name: owner.water for name, owner in owners.items() if owner.water}
        self.has_seepage = False
        self.topped_up = False

    def _replace_soil(self, shape: Geometry, material: str | None) -> None:
        """Take the soil out of a shape, and fill the shape with a material if one is given."""
        remainders = shapely.difference([polygon for polygon, _ in self.soil], shape)
        self.soil = [(polygon, name) for polygon, (_, name) in zip(remainders, self.soil, strict=True) if polygon.area]
        if material:
            self.soil.append((shape, material))

    def advance(self, stage: Stage, added: list[str], placed: tuple[str, ...]) -> None:
        """Make the changes of one stage, which activates the parts `added` and leaves the parts `placed` in place."""
        parts = self.case.parts
        removed = [name for name in self.placed if name not in placed]
        self.placed = placed
        self.standing = self.case.only(placed)
        for name in (*removed, *added):
            if name not in self.shapes:
                continue
            if name in added and parts[name].fills:
                tunnels = shapely.union_all([self.shapes[bore] for bore in self.bores])  # fill leaves these open
                self._replace_soil(self.shapes[name].difference(tunnels), self.case.earthworks[name].material)
            else:
                self._replace_soil(self.shapes[name], None)
        water_table = getattr(stage, "water_table", None)
        if water_table is not None:
            self.water_table = water_table
            self.has_seepage = False
        self.has_seepage |= stage.type == "seepage"
        self.topped_up |= getattr(stage, "top_up", False)
        # A changed rule moves to the end, so that it overrides older rules where pits join.
        changed_rules = getattr(stage, "water", {})
        older_rules = {name: rule for name, rule in self.water_rules.items() if name not in changed_rules}
        self.water_rules = older_rules | changed_rules

    @property
    def bores(self) -> list[str]:
        """The names of the tunnels, and of the drifts of tunnels, that have been dug."""
        return [name for tunnel in self.case.tunnels for name in tunnel.bores if name in self.placed]

    def dry_weight(self) -> float:
        """Return the weight of the soil's polygons at their unit weights above water, in kN."""
        polygons = [polygon for polygon, _ in self.soil]
        volumes = shapely.area(polygons)
        if self.axisymmetric:  # Pappus's theorem
            volumes = volumes * 2 * np.pi * shapely.get_x(shapely.centroid(polygons))
        return float(volumes @ [self.case.materials[name].unit_weight for _, name in self.soil])

    def touches(self, names: list[str], points: Floats) -> Bools:
        """Return whether each point (n, 2) lies in one of the named parts, or on the edge of one."""
        if not names:
            return np.zeros(len(points), bool)
        if not self.shapes:
            raise NotAudited(f'"{names[0]}" is a group of the mesh file, and the results do not give its shape')
        shapes = np.array([self.shapes[name] for name in names])
        shapely.prepare(shapes)
        tolerance = _ON_ARC if names[0] in self.bores else ON_LINE
        return shapely.dwithin(shapes[:, None], shapely.points(points), tolerance).any(axis=0)

    def on_plates(self, points: Floats) -> Bools:
        """Return whether each point (n, 2) lies on a plate (a wall or a slab) that is in place."""
        lines = [shapely.LineString(plate.points) for plate in self.standing.plates]
        return shapely.dwithin(np.array(lines, object)[:, None], shapely.points(points), ON_LINE).any(axis=0)
