"""The fields of one stage, on its mesh."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, Ints
from fem.meshing.locate import locate
from fem.meshing.mesh import SIDE_NODES, Mesh, shape_functions
from fem.triangle import SIDES

if TYPE_CHECKING:
    from pyvista import UnstructuredGrid


@dataclass
class Fields:
    """Nodal values on six-node triangles. Nodes between materials are doubled, so that jumps stay sharp."""

    points: Floats
    cells: Ints
    material: Ints  # each cell's, as its place in the case's materials
    values: dict[str, Floats]

    def to_pyvista(self) -> "UnstructuredGrid":
        import pyvista

        grid = pyvista.UnstructuredGrid(
            {pyvista.CellType.QUADRATIC_TRIANGLE: self.cells}, np.pad(self.points, ((0, 0), (0, 1)))
        )
        grid.point_data.update(self.values)
        grid.cell_data["material"] = self.material
        return grid

    @cached_property
    def mesh(self) -> Mesh:
        """For its geometry alone."""
        return Mesh(None, self.points, self.cells, np.zeros(0, int))

    def sides(self, every: bool = False) -> Ints:
        """The three nodes along each side, or along those that bound the ground and its materials."""
        sides = self.cells[:, SIDE_NODES[:, [0, 2, 1]]].reshape(-1, 3)
        keys = np.column_stack([self.points[sides[:, 1]].round(7), np.repeat(self.material, SIDES)])
        _, first, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        return sides[first if every else first[counts == 1]]

    def sample(self, points: ArrayLike) -> dict[str, Floats]:
        """Every field, and the material, at points (n, 2); NaN outside the ground."""
        elements, local = locate(self.mesh, np.reshape(points, (-1, 2)).astype(float))
        weights = np.where(elements[:, None] >= 0, shape_functions(local)[0], np.nan)
        return {
            name: np.einsum("ni,ni...->n...", weights, values[self.cells[elements]])
            for name, values in self.values.items()
        } | {"material": np.where(elements >= 0, self.material[elements], np.nan)}
