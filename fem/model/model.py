"""The model: a case on its mesh, with everything that does not change from stage to stage.

The model holds the mesh, the materials, the numbering of the unknowns, and the parts. A part is one item of the case
on the mesh, such as a wall, a pit or a load. A role is one thing that a part can do; `fem.model.roles` lists them.
What changes between stages is kept in a `State`.

A side is one edge of one element: edge k of element e is side 3 e + k. An element is active while it holds soil.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import ClassVar, Generic, TypeVar, cast

import numpy as np

from fem.arrays import NO_INDICES, Bools, Floats, Ints, union
from fem.case import Case, Material
from fem.case.part import PartKeys
from fem.case.section import ground_layers
from fem.elements.interface import Interface
from fem.elements.operator import Member
from fem.elements.space import Space
from fem.errors import InputError
from fem.linalg.ordering import dissect
from fem.meshing import Mesh
from fem.meshing.boundaries import group_members
from fem.meshing.cut import cut
from fem.meshing.mesh import components
from fem.model.records import HasNodes, Nodes
from fem.model.state import State
from fem.triangle import SIDES

Keys = TypeVar("Keys", bound=PartKeys, covariant=True)
Role = TypeVar("Role")

# The nodes of a side or a beam element are (start, end, middle). The side that faces it runs the other way.
SAME_ORDER = [0, 1, 2]
REVERSED = [1, 0, 2]
# Up, and very slightly to the right. Of the two sides of any edge, even an upright one, just one faces this way.
UPWARD = [1e-4, 1]

_DEFAULT_SUPPORTS = {"base": "fixed", "left": "roller", "right": "roller"}
_LARGE_MESH = 10000  # elements; in a smaller mesh, the linear solver's own ordering is as good as nested dissection


class Part(ABC, Generic[Keys]):
    """One item of a case on the mesh. A subclass says what it does by inheriting roles from `fem.model.roles`.

    Attributes
    ----------
    name
        The name by which a stage activates the part. An item with several pieces, such as the lifts of an embankment,
        has one part for each piece.
    keys
        The item's table in the case file.
    where
        The path of that table, such as "plates[1]", for messages.
    """

    precedes_lifts: ClassVar[bool] = False  # whether the part goes in before the lifts of fill that its stage places

    def __init__(self, model: "Model", name: str, keys: Keys) -> None:
        self.model = model
        self.name = name
        self.keys = keys
        self.where = model.case.key_of(keys)

    @abstractmethod
    def prepare(self) -> None:
        """Find the part's shape on the mesh, and claim any unknowns of its own with `Model.add_unknowns`.

        The model calls this once, after it has cut the mesh and assigned the materials.
        """


class Model:
    """A case on its mesh. Make one with `fem.parts.build_model`, which also creates the parts.

    Attributes
    ----------
    uncut, mesh
        The mesh before and after it is split along walls and joints. Both number their elements and sides alike.
    cuts
        One side of each edge along which the mesh is split.
    space
        The shape functions and integration points on `mesh`.
    parts
        By name, the parts that stages can activate.
    permanent_parts
        The parts that are present from the start, such as buildings.
    beam_structures
        The plates and linings, installed or not.
    rims
        By the name of a tunnel or a drift, the sides of the ground round it.
    interfaces
        By name, the contact elements of all plates, linings and joints.
    names, materials
        The name and the table of each material, in the order of the case.
    soils
        Two entries for each material: entry 2 i is material i above the water, and entry 2 i + 1 is the same under it.
    natural_material
        Each element's index in `materials` before any construction, or -1 if it holds no soil then.
    size
        The number of unknowns. The ground's displacements come first, then the structures' unknowns, then `pressures`.
    pressures
        The slice of the unknowns that holds the excess pore pressure at each vertex.
    """

    def __init__(self, case: Case, mesh: Mesh) -> None:
        self.case = case
        self.uncut = mesh
        self.parts: dict[str, Part[PartKeys]] = {}
        self.permanent_parts: list[Part[PartKeys]] = []
        self.beam_structures: Sequence[HasNodes] = []
        self.rims: dict[str, Ints] = {}
        self.interfaces: dict[Member, Interface] = {}

    def discretise(self, cuts: Ints) -> None:
        """Split the mesh along the sides `cuts`, give each element its material, and number the unknowns."""
        mesh = self.uncut
        if len(cuts):
            mesh = cut(mesh, np.concatenate([cuts, mesh.facing_side[cuts]]))
        self.cuts = cuts
        self.mesh = mesh
        axisymmetric = self.case.geometry == "axisymmetric"
        if axisymmetric and mesh.points[:, 0].min() < -mesh.tolerance:
            raise InputError("an axisymmetric model lies at x >= 0. Move it, so that its axis is x = 0.", "geometry")
        self.space = Space(mesh, axisymmetric)
        self._assign_materials()
        self.size = self.ground_dof_count
        for part in self.all_parts:
            part.prepare()
        self.pressures = slice(self.size, self.size + mesh.vertex_count)
        self.size = self.pressures.stop

    def add_unknowns(self, count: int) -> Ints:
        """Add `count` unknowns to the model, and return their indices. Only `Part.prepare` may call this."""
        dofs = self.size + np.arange(count)
        self.size += count
        return dofs

    @property
    def ground_dof_count(self) -> int:
        """The number of the ground's displacement unknowns. Node n has ux at index 2 n, and uy at 2 n + 1."""
        return 2 * len(self.mesh.points)

    def vertical_displacements(self, state: State) -> Floats:
        """Return uy of every node of the ground, in m. Upward is positive."""
        return state.x[1 : self.ground_dof_count : 2]

    @property
    def all_parts(self) -> list[Part[PartKeys]]:
        """The parts that stages can activate, followed by the permanent ones."""
        return [*self.parts.values(), *self.permanent_parts]

    def parts_with_role(self, role: Callable[..., Role], names: Iterable[str] | None = None) -> list[Role]:
        """Return the parts that inherit from `role`, placed or not. If `names` are given, look only among those."""
        parts = self.all_parts if names is None else [self.parts[name] for name in names]
        return _with_role(parts, role)

    def placed(self, state: State, role: Callable[..., Role]) -> list[Role]:
        """Return the parts that inherit from `role` and are in place, in the order in which they were placed."""
        return self.parts_with_role(role, state.placed) + _with_role(self.permanent_parts, role)

    def structures(self, state: State) -> list[Nodes]:
        """Return the nodes of each plate and lining that has been installed."""
        return [part.nodes for part in self.beam_structures if part.members(state)]

    def moving_nodes(self, state: State) -> Ints:
        """Return the dofs (ux, uy) of every node of the ground and of the installed structures, with shape (n, 2)."""
        ground = np.arange(self.ground_dof_count).reshape(-1, 2)
        return np.vstack([ground, *(nodes.dofs for nodes in self.structures(state))])

    def elements(self, name: str) -> Ints:
        """Return the elements of the named part, which must have an area: a lift, a region, a trench or a tunnel."""
        keys = self.case.parts[name]
        group_names = keys.group_of(name)
        if group_names is not None:
            return group_members(self.mesh, 2, group_names, f"{self.case.key_of(keys)}.group")
        return NO_INDICES if self.case.mesh.file else self.mesh.regions[name]

    def _assign_materials(self) -> None:
        """Set `names`, `natural_material`, `materials` and `soils`. A region's material overrules that of its layer."""
        case, mesh = self.case, self.mesh
        self.names = list(case.materials)
        natural = self._materials_from_mesh_file() if case.mesh.file else self._materials_from_layers()
        for region in case.regions:
            if region.material and not region.fills:
                natural[self.elements(region.name)] = self.names.index(region.material)
        is_fill = mesh.mask(union([self.elements(region.name) for region in case.regions if region.fills]))
        is_dug = mesh.mask(union([self.elements(region.name) for region in case.regions if region.opens]))
        if case.mesh.file:
            # Fill in a mesh file is absent at first, unless it is backfill in elements that are dug out before it.
            natural[is_fill & ~is_dug] = -1
            self._refuse_missing_materials((natural < 0) & ~is_fill)
        self.natural_material = natural
        self.materials = [self._with_datum(index, material) for index, material in enumerate(case.materials.values())]
        self.soils = [variant for material in self.materials for variant in (material, material.under_water())]

    def _materials_from_layers(self) -> Ints:
        """Return the index of each element's material in a built-in mesh, or -1 outside the layers of the ground."""
        material_of_group = {
            f"layer.{number}": layer.material for number, layer in enumerate(ground_layers(self.case), 1)
        }
        return self._materials_from_groups(material_of_group, default=-1)

    def _materials_from_mesh_file(self) -> Ints:
        """Return the index of each element's material in a mesh file, or -1 if nothing gives it one.

        A group takes the material that `mesh.materials` gives it, or else the material with the group's own name. The
        entry "*" covers all the rest. So does a case's only material, if the groups have numbers but no names.
        """
        groups = self.mesh.regions
        spelling = {name.casefold(): name for name in self.names}
        namesakes = {name: spelling[name.casefold()] for name in groups if name.casefold() in spelling}
        material_of_group = namesakes | self.case.mesh.materials
        only_numbered = not material_of_group and all(re.fullmatch(r"(.*\.)?-?\d+", name) for name in groups)
        material_of_rest = material_of_group.pop("*", None)
        if material_of_rest:
            default = self.names.index(material_of_rest)
        elif only_numbered and len(self.names) == 1:
            default = 0
        else:
            default = -1
        return self._materials_from_groups(material_of_group, default)

    def _materials_from_groups(self, material_of_group: dict[str, str], default: int) -> Ints:
        """Return the index of each element's material. An element in none of the named groups gets `default`."""
        indices = np.full(len(self.mesh.cells), default)
        for name, material in material_of_group.items():
            indices[group_members(self.mesh, 2, name, f"mesh.materials.{name}")] = self.names.index(material)
        return indices

    def _refuse_missing_materials(self, is_missing: Bools) -> None:
        """Raise `InputError` if any element is marked as having no material."""
        if not is_missing.any():
            return
        groups = [name for name, elements in self.mesh.regions.items() if is_missing[elements].any()]
        listing = f" (groups: {', '.join(groups)})" if groups else ""
        raise InputError(
            f'{is_missing.sum()} cells have no material{listing}. Add an entry for each group, or "*" for all the '
            "rest.",
            "mesh.materials",
        )

    def _with_datum(self, index: int, material: Material) -> Material:
        """Return the material with the level from which its cohesion grows. The default is the top of that soil."""
        if material.datum is not None or not material.cohesion_gradient:
            return material
        earthworks = [name for name, keys in self.case.earthworks.items() if keys.material == self.names[index]]
        earthwork_elements = [self.elements(name) for name in self.case.expand(tuple(earthworks))]
        elements = union([np.flatnonzero(self.natural_material == index), *earthwork_elements])
        top = self.mesh.points[self.mesh.cells[elements], 1].max(initial=-1e30)
        return material.model_copy(update={"datum": float(top)})

    def per_element(self, material: Ints, value: Callable[[Material], float | Sequence[float]]) -> Floats:
        """Return a property of the material for each of the indices `material`, and 0 where the index is -1.

        `value` reads the property from a material. If it returns several numbers, the result has a column for each.
        """
        values = np.array([value(soil) for soil in self.materials], float)
        return np.concatenate([values, np.zeros_like(values[:1])])[material]

    @cached_property
    def elimination_order(self) -> Ints | None:
        """Each unknown's rank in the order of elimination, by nested dissection of the mesh; None for a small mesh."""
        mesh, uncut = self.mesh, self.uncut
        if len(mesh.cells) < _LARGE_MESH:
            return None
        uncut_rank = dissect(uncut.centroids, uncut.cells, len(uncut.points))
        node_rank = np.zeros(len(mesh.points), int)
        node_rank[mesh.cells] = uncut_rank[uncut.cells]
        rank = np.full(self.size, len(node_rank))
        rank[: self.ground_dof_count] = np.repeat(node_rank, 2)
        rank[self.pressures] = node_rank[: mesh.vertex_count]
        for structure in self.beam_structures:
            dofs, ground_nodes = structure.nodes.beside
            rank[dofs] = node_rank[ground_nodes]
        return rank

    @cached_property
    def _never_top(self) -> Bools:
        """Whether each side lies on the left, the right or the base of the model, or on the edge of a tunnel."""
        outer_sides = [self.mesh.edges[name] for name in ("left", "right", "base")]
        mask = np.zeros(len(self.mesh.facing_side), bool)
        mask[union([*outer_sides, *self.rims.values()])] = True
        return mask

    def boundary(self, name: str | int, active: Bools, where: str) -> Ints:
        """Return the sides of the `active` elements that lie on a named boundary.

        "top" is the ground surface as it now is. Another name is a tunnel's, or that of a group of edges in the mesh.
        `where` is the key of the case file to blame if there is no such boundary.
        """
        name = str(name)
        if name.casefold() == "top":
            return self._top(active)
        sides = self.rims[name] if name in self.rims else group_members(self.mesh, 1, name, where)
        sides = sides[active[sides // SIDES]]
        # An edge inside the ground has two sides. Keep the side of the element below it.
        is_inner = np.isin(self.mesh.facing_side[sides], sides)
        return sides[~is_inner | (self.mesh.normals(sides) @ UPWARD > 0)]

    def _top(self, active: Bools) -> Ints:
        """Return the sides on the surface of the `active` elements, including the faces and floors of open pits."""
        sides = self.mesh.boundary_sides(active)
        sides = sides[~self._never_top[sides] & ~self.in_hole[sides]]
        top_groups = [members for name, members in self.mesh.edges.items() if name.casefold() == "top"]
        if not top_groups:
            return sides
        # A mesh file's own "top" leaves out the mesh's other outer faces, but not the faces that digging uncovers.
        return sides[np.isin(sides, top_groups[0]) | (self.mesh.facing_side[sides] >= 0)]

    @cached_property
    def in_hole(self) -> Bools:
        """Whether each side lies on the edge of a hole in the mesh."""
        uncut = self.uncut
        sides = np.flatnonzero(uncut.facing_side < 0)
        nodes = uncut.side_nodes(sides)
        loop = components(len(uncut.points), nodes[:, :2])[nodes[:, 0]]
        start, end = uncut.points[nodes[:, 0]], uncut.points[nodes[:, 1]]
        # The outer boundary runs anticlockwise and a hole clockwise, so a hole's signed area is negative.
        twice_area = np.bincount(loop, start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0])
        mask = np.zeros(len(self.mesh.facing_side), bool)
        mask[sides] = twice_area[loop] < 0
        return mask

    def support(self, name: str) -> str:
        """Return the kind of support on a named boundary: "fixed", "roller", "tied" or "free"."""
        given = {boundary.casefold(): kind for boundary, kind in self.case.supports.items()}
        return given.get(name.casefold(), _DEFAULT_SUPPORTS.get(name, "free"))

    @property
    def supported_boundaries(self) -> list[str]:
        """The names of the boundaries that are not free."""
        others = [name for name in self.case.supports if name.casefold() not in _DEFAULT_SUPPORTS]
        return [name for name in (*_DEFAULT_SUPPORTS, *others) if self.support(name) != "free"]


def _with_role(parts: list[Part[PartKeys]], role: Callable[..., Role]) -> list[Role]:
    """Return the parts that inherit from `role`. It is typed as a callable, as mypy refuses an abstract class here."""
    return [cast(Role, part) for part in parts if isinstance(part, cast(type, role))]
