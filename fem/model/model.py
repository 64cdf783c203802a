"""A case on its mesh: what does not change from stage to stage."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import ClassVar, Generic, TypeVar, cast

import numpy as np

from fem.arrays import NONE, Bools, Floats, Ints, union
from fem.case import Case, Material
from fem.case.part import PartKeys
from fem.case.section import ground_layers
from fem.elements.interface import Interface
from fem.elements.operator import Member
from fem.elements.space import Space
from fem.errors import InputError
from fem.linalg.ordering import dissect
from fem.meshing import Mesh
from fem.meshing.boundaries import group
from fem.meshing.cut import cut
from fem.meshing.mesh import components
from fem.model.part import HasNodes, Nodes
from fem.model.state import State
from fem.triangle import SIDES

Keys = TypeVar("Keys", bound=PartKeys, covariant=True)
Role = TypeVar("Role")
REVERSED = [1, 0, 2]  # a side's nodes in the order of the side that faces it


class Part(ABC, Generic[Keys]):
    """One item of a case, on the mesh. What it does to the model is said by the roles of `fem.model.roles`."""

    precedes_lifts: ClassVar[bool] = False  # whether it goes in before the lifts of fill that its stage places

    def __init__(self, model: "Model", name: str, keys: Keys) -> None:
        self.model, self.name, self.keys, self.where = model, name, keys, model.case.key_of(keys)

    @abstractmethod
    def prepare(self) -> None:
        """Find its shape on the mesh, now that the mesh is cut, and claim any unknowns of its own."""


class Model:
    """A case on its mesh. `fem.parts.build_model` makes one, and gives it its parts."""

    def __init__(self, case: Case, mesh: Mesh) -> None:
        self.case, self.uncut = case, mesh
        self.parts: dict[str, Part[PartKeys]] = {}
        self.fixtures: list[Part[PartKeys]] = []
        self.framed: Sequence[HasNodes] = []
        self.rims: dict[str, Ints] = {}
        self.interfaces: dict[Member, Interface] = {}

    def discretise(self, cuts: Ints) -> None:
        """Cut the mesh along these sides, give each element its material, and number the unknowns."""
        mesh, self.cuts = self.uncut, cuts
        self.mesh = mesh = cut(mesh, np.concatenate([cuts, mesh.across[cuts]])) if len(cuts) else mesh
        axisymmetric = self.case.geometry == "axisymmetric"
        if axisymmetric and mesh.points[:, 0].min() < -mesh.tolerance:
            raise InputError("an axisymmetric model lies at x >= 0. Move it, so that its axis is x = 0.", "geometry")
        self.space = Space(mesh, axisymmetric)
        self._assign_materials()
        self.size = 2 * len(mesh.points)  # a part that has unknowns of its own raises this
        for part in self.all_parts:
            part.prepare()
        self.pressures = slice(self.size, self.size + mesh.vertex_count)
        self.size = self.pressures.stop

    @property
    def all_parts(self) -> list[Part[PartKeys]]:
        return [*self.parts.values(), *self.fixtures]

    def having(self, role: Callable[..., Role], names: Iterable[str] | None = None) -> list[Role]:
        """Return the parts that have a role, placed or not: all of them, or those with these names."""
        parts = self.all_parts if names is None else [self.parts[name] for name in names]
        return [cast(Role, part) for part in parts if isinstance(part, cast(type, role))]

    def placed(self, state: State, role: Callable[..., Role]) -> list[Role]:
        """Return the parts that have a role and are in place, in the order in which they were placed."""
        fixtures = [cast(Role, part) for part in self.fixtures if isinstance(part, cast(type, role))]
        return self.having(role, state.placed) + fixtures

    def structures(self, state: State) -> list[Nodes]:
        """Return the nodes of the plates and linings that have been installed."""
        return [part.nodes for part in self.framed if part.members(state)]

    def moving_nodes(self, state: State) -> Ints:
        """Return the unknowns (ux, uy) of every node of the ground, and of the structures that have been installed."""
        ground = np.arange(2 * len(self.mesh.points)).reshape(-1, 2)
        return np.vstack([ground, *(nodes.dofs for nodes in self.structures(state))])

    def elements(self, name: str) -> Ints:
        """Those of a part that has an area."""
        keys = self.case.parts[name]
        if (names := keys.group_of(name)) is not None:
            return group(self.mesh, 2, names, f"{self.case.key_of(keys)}.group")
        return self.mesh.regions[name] if not self.case.mesh.file else NONE

    def _assign_materials(self) -> None:
        case, mesh = self.case, self.mesh
        self.names = list(case.materials)
        natural = np.full(len(mesh.cells), -1)
        if case.mesh.file:
            spelled = {name.casefold(): name for name in self.names}
            named = {name: spelled[name.casefold()] for name in mesh.regions if name.casefold() in spelled}
            given = named | case.mesh.materials
            unnamed = not given and all(re.fullmatch(r"(.*\.)?-?\d+", name) for name in mesh.regions)
            if (rest := given.pop("*", None)) or (unnamed and len(self.names) == 1):
                natural[:] = self.names.index(rest or self.names[0])
        else:
            given = {f"layer.{i}": layer.material for i, layer in enumerate(ground_layers(case), 1)}
        for name, material in given.items():
            natural[group(mesh, 2, name, f"mesh.materials.{name}")] = self.names.index(material)
        for region in case.regions:
            if region.material and not region.fills:
                natural[self.elements(region.name)] = self.names.index(region.material)
        fill = mesh.mask(union([self.elements(region.name) for region in case.regions if region.fills]))
        dug = mesh.mask(union([self.elements(region.name) for region in case.regions if region.opens]))
        if case.mesh.file:
            natural[fill & ~dug] = -1  # a file's fill is absent at first, unless its cells are dug out before it
        if case.mesh.file and (bare := (natural < 0) & ~fill).any():
            groups = [name for name, cells in mesh.regions.items() if bare[cells].any()]
            raise InputError(
                f"{bare.sum()} cells have no material"
                + (f" (groups: {', '.join(groups)})" if groups else "")
                + '. Add an entry for each group, or "*" for all the rest.',
                "mesh.materials",
            )
        self.natural = natural
        self.materials = [self._with_datum(i, material) for i, material in enumerate(case.materials.values())]
        self.soils = [kind for soil in self.materials for kind in (soil, soil.under_water())]

    def _with_datum(self, index: int, material: Material) -> Material:
        if material.datum is not None or not material.cohesion_gradient:
            return material
        parts = [name for name, part in self.case.earthworks.items() if part.material == self.names[index]]
        cells = union([np.flatnonzero(self.natural == index), *map(self.elements, self.case.expand(tuple(parts)))])
        top = self.mesh.points[self.mesh.cells[cells], 1].max(initial=-1e30)
        return material.model_copy(update={"datum": float(top)})

    def per_element(self, material: Ints, value: Callable[[Material], float | Sequence[float]]) -> Floats:
        """A property of each element's material; 0 where there is none."""
        values = np.array([value(soil) for soil in self.materials], float)
        return np.concatenate([values, np.zeros_like(values[:1])])[material]

    @cached_property
    def elimination_order(self) -> Ints | None:
        """A rank for every unknown; None for a small mesh, where the solver's own order is as good."""
        if len(self.mesh.cells) < 10000:
            return None
        nodes = np.zeros(len(self.mesh.points), int)
        nodes[self.mesh.cells] = dissect(self.uncut.centroids, self.uncut.cells, len(self.uncut.points))[
            self.uncut.cells
        ]
        rank = np.full(self.size, len(nodes))
        rank[: 2 * len(nodes)], rank[self.pressures] = np.repeat(nodes, 2), nodes[: self.mesh.vertex_count]
        for dofs, beside in (part.nodes.beside for part in self.framed):
            rank[dofs] = nodes[beside]
        return rank

    @cached_property
    def _walled(self) -> Bools:
        mask = np.zeros(len(self.mesh.across), bool)
        mask[union([self.mesh.edges[name] for name in ("left", "right", "base")] + [*self.rims.values()])] = True
        return mask

    def boundary(self, name: str | int, active: Bools, where: str) -> Ints:
        """The sides of active elements on a boundary. "top" is whatever is the surface."""
        name = str(name)
        if name.casefold() == "top":
            sides = self.mesh.rim(active)
            sides = sides[~self._walled[sides] & ~self.in_hole[sides]]
            own = [found for known, found in self.mesh.edges.items() if known.casefold() == "top"]
            # A file's own "top" leaves out the other faces that it starts with, but not those uncovered since.
            return sides[np.isin(sides, own[0]) | (self.mesh.across[sides] >= 0)] if own else sides
        sides = self.rims[name] if name in self.rims else group(self.mesh, 1, name, where)
        sides = sides[active[sides // SIDES]]
        # Of an inner line's two sides, the one below.
        inner = np.isin(self.mesh.across[sides], sides)
        return sides[~inner | (self.mesh.normals(sides) @ [1e-4, 1] > 0)]

    @cached_property
    def in_hole(self) -> Bools:
        sides = np.flatnonzero(self.uncut.across < 0)
        nodes = self.uncut.side_nodes(sides)
        loop = components(len(self.uncut.points), nodes[:, :2])[nodes[:, 0]]
        start, end = self.uncut.points[nodes[:, 0]], self.uncut.points[nodes[:, 1]]
        mask = np.zeros(len(self.mesh.across), bool)
        mask[sides] = np.bincount(loop, start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0])[loop] < 0  # clockwise
        return mask

    def support(self, name: str) -> str:
        given = {written.casefold(): kind for written, kind in self.case.supports.items()}
        return given.get(name.casefold(), {"base": "fixed", "left": "roller", "right": "roller"}.get(name, "free"))

    @property
    def supported(self) -> list[str]:
        extra = [name for name in self.case.supports if name.casefold() not in ("base", "left", "right")]
        return [name for name in ("base", "left", "right", *extra) if self.support(name) != "free"]
