"""The boundary conditions of a seepage stage: fixed heads, fixed inflows and seepage faces.

A head is the total head in m: the elevation plus the pore pressure over the unit weight of water. A seepage face lets
water out at zero pressure, but never in. A side is one edge of one element, and has the number SIDES * element + edge.
"""

import numpy as np

from fem.arrays import Floats, Ints, union
from fem.case import Seepage
from fem.case.stages.seepage import Well
from fem.elements.edges import Boundary
from fem.errors import InputError
from fem.meshing.boundaries import sides_along
from fem.meshing.mesh import on_sides
from fem.model.flow import drained_openings
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.barriers import barriers, open_sides
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, water_rules
from fem.parts.surface import find_sides
from fem.triangle import SIDES

_SAME_HEAD = 1e-3  # m: two heads that differ by less drive no flow that is worth a warning


class SeepageBoundaries:
    """The boundary conditions of a seepage stage, at the vertices of the mesh. Bad input raises an `InputError`.

    They come from the stage's heads, fluxes and wells, from the pits that have water of their own, and from drained
    tunnels. Watertight plates seal the sides that they cover.
    """

    def __init__(self, model: Model, stage: Seepage, state: State) -> None:
        mesh = model.mesh
        where = model.case.key_of(stage)
        self.model = model
        self.free_surface = stage.free_surface  # false for confined flow, in which all the soil is saturated
        self.head = np.full(mesh.vertex_count, np.nan)  # m; NaN where the head is not fixed
        self.inflow = np.zeros(mesh.vertex_count)  # the fixed flow into the soil, in m3/s
        self.on_seepage_face = np.zeros(mesh.vertex_count, bool)
        self.head_vertices: list[Ints] = []  # of each of the stage's heads, and then of each well that keeps a level
        self.exit_sides = [np.zeros(0, int)]  # arrays of the sides through which water may leave
        self.warnings: list[str] = []

        rules = water_rules(model, state)
        sealed = barriers(model, state)
        exposed = open_sides(model, state)
        pit_sides = np.setdiff1d(exposed[rule_beyond(model, rules, exposed) != GENERAL], sealed)
        for number, head in enumerate(stage.heads, 1):
            sides = find_sides(model, state, head.stretch, f"{where}.heads[{number}]")
            self._fix_head(np.setdiff1d(sides, np.union1d(pit_sides, sealed)), head.head)

        self._fix_pit_pressure(pit_sides, pressure_beyond(model, state, rules, pit_sides))
        self.exit_sides.append(pit_sides)
        undug_sides = np.flatnonzero(np.repeat(rules.in_pit & state.active, SIDES))  # of soil in a pumped pit
        self._fix_pit_pressure(undug_sides, on_sides(state.steady, undug_sides))

        for number, flux in enumerate(stage.fluxes, 1):
            self._feed(find_sides(model, state, flux.stretch, f"{where}.fluxes[{number}]"), flux.rate)
        for number, well in enumerate(stage.wells, 1):
            self._add_well(state, well, f"{where}.wells[{number}]")

        self.on_seepage_face[self._vertices(drained_openings(model, state))] = True
        if stage.free_surface:
            surface = np.setdiff1d(model.boundary("top", state.active, where), sealed)
            self.exit_sides.append(surface)
            self.on_seepage_face[self._vertices(surface)] = True
        self.on_seepage_face &= np.isnan(self.head)
        if np.isnan(self.head).all():
            message = "every water level lies below its boundary, so no water enters. Raise one."
            raise InputError(message, f"{where}.heads")

    def face_outflow(self, soil_inflow: Floats) -> float:
        """Return the net flow out through seepage faces and into pits, in m3/s.

        `soil_inflow` is the solved flow into the soil at each vertex. Water that is fed to a seepage face or to a fixed
        head runs straight off, so it is counted too.
        """
        on_stage_head = np.zeros(len(soil_inflow), bool)
        on_stage_head[union(self.head_vertices)] = True
        is_open = self.on_seepage_face | np.isfinite(self.head)
        return float(self.inflow[is_open].sum() - soil_inflow[is_open & ~on_stage_head].sum())

    def _vertices(self, sides: Ints) -> Ints:
        """Return the two vertices of each side, as an array (sides, 2)."""
        return self.model.mesh.side_nodes(sides)[:, :2]

    def _fix_head(self, sides: Ints, head: float) -> None:
        """Let water stand against `sides` up to the elevation `head`. Above it they are seepage faces."""
        mesh = self.model.mesh
        vertices = np.unique(self._vertices(sides))
        is_submerged = (mesh.points[vertices, 1] <= head + mesh.tolerance) | (not self.free_surface)
        submerged = vertices[is_submerged]
        clashing = submerged[np.abs(self.head[submerged] - head) > _SAME_HEAD]
        if len(clashing):
            x, y = mesh.points[clashing[0]]
            self.warnings.append(
                f"The heads {self.head[clashing[0]]:g} m and {head:g} m meet at ({x:.1f}, {y:.1f}). The flow between "
                "them has no finite value there, so the discharge grows as the mesh is refined. Leave a gap between "
                "the two boundaries, or do not use the discharge."
            )
        self.head[submerged] = head
        self.on_seepage_face[vertices[~is_submerged]] = True
        self.head_vertices = [np.setdiff1d(earlier, submerged) for earlier in self.head_vertices]
        self.head_vertices.append(submerged)
        self.exit_sides.append(sides)

    def _fix_pit_pressure(self, sides: Ints, pressure: Floats) -> None:
        """Hold `sides` at a pit's own water `pressure` (sides, 3 nodes), in kPa. Above that water they may seep."""
        model = self.model
        vertices = self._vertices(sides)
        pressure = np.maximum(pressure[:, :2], 0)
        is_submerged = (pressure > 0) | (not self.free_surface)
        head = model.mesh.points[vertices, 1] + pressure / model.case.water.unit_weight
        self.head[vertices[is_submerged]] = head[is_submerged]
        self.on_seepage_face[vertices[~is_submerged]] = True

    def _feed(self, sides: Ints, rate: Floats | float) -> None:
        """Add an inflow through `sides`, at a `rate` per unit area in m/s: one number, or a row for each side."""
        space = self.model.space
        edge = Boundary(space, sides)
        at_side_nodes = np.einsum("eqi,eq->ei", edge.points.values, edge.weights * rate)
        at_nodes = np.bincount(edge.nodes.ravel(), at_side_nodes.ravel(), len(space.mesh.points))
        self.inflow += space.to_nodes.T @ at_nodes

    def _add_well(self, state: State, well: Well, where: str) -> None:
        """Apply a well's head or its pumping rate along its screen. `where` is its key, for an error."""
        model = self.model
        sides = sides_along(model.mesh, np.column_stack([(well.x, well.x), well.screen]))
        sides = sides[state.active[sides // SIDES]]
        if not len(sides):
            raise InputError("follows no edges in the ground. Move it.", where)
        if well.head is not None:
            self._fix_head(sides, well.head)
            return
        # Each layer yields water in proportion to its transmissivity.
        kx = model.per_element(state.material[sides // SIDES], lambda soil: soil.conductivity[0])[:, None]
        transmissivity = (kx * Boundary(model.space, sides).weights).sum()
        self._feed(sides, -(well.rate or 0) * kx / transmissivity)
