"""The fields of one stage, such as displacement, stress and pore pressure, as values at the nodes of its mesh."""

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

_DECIMALS = 7  # two points are the same if their coordinates, in m, agree to this many decimals


@dataclass
class Fields:
    """The fields of one stage, as values at the nodes of six-node triangles.

    The mesh holds only the ground that is in place in the stage. A node on the boundary between two materials, or on
    the water table, appears once for each side, so that a jump in stress stays sharp.

    Attributes
    ----------
    points : ndarray, shape (nodes, 2)
        The x and y of each node before any movement, in m. y points up.
    cells : ndarray of int, shape (cells, 6)
        The nodes of each triangle: its three vertices, and then the middles of its three sides.
    material : ndarray of int, shape (cells,)
        The material of each triangle, as an index into ``list(case.materials)``.
    values : dict of str to ndarray
        Each field by its name, with one row for each node. Every stage in the ground has these:

        - "displacement": (ux, uy, 0) since the geostatic state, in m. Fill counts from when it was placed.
        - "sxx", "syy", "szz", "sxy": the effective stress in kPa, positive in compression.
        - "p": the pore pressure in kPa, and "p_excess": the part of it that is above the long-term pressure.

        Other fields are present where they apply, such as "plastic_strain", "head" and "mechanism".
        docs/commands.md lists them all.
    """

    points: Floats
    cells: Ints
    material: Ints
    values: dict[str, Floats]

    def to_pyvista(self) -> "UnstructuredGrid":
        """Return the mesh and its fields as a PyVista grid.

        Returns
        -------
        pyvista.UnstructuredGrid
            Quadratic triangles in the plane z = 0, with each field as point data and "material" as cell data.
        """
        import pyvista

        points_3d = np.pad(self.points, ((0, 0), (0, 1)))
        grid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_TRIANGLE: self.cells}, points_3d)
        grid.point_data.update(self.values)
        grid.cell_data["material"] = self.material
        return grid

    @cached_property
    def mesh(self) -> Mesh:
        """The triangles as a `Mesh`, for their `areas` (m2) and `centroids` (m). It has no boundaries or regions."""
        return Mesh(None, self.points, self.cells, np.zeros(0, int))

    def sides(self, every: bool = False) -> Ints:
        """Return the sides of the triangles that outline the ground and its materials, for drawing.

        Parameters
        ----------
        every : bool, default False
            Whether to return the sides inside each material as well.

        Returns
        -------
        ndarray of int, shape (sides, 3)
            The start, middle and end node of each side. A side between two materials appears once for each of them.
        """
        sides = self.cells[:, SIDE_NODES[:, [0, 2, 1]]].reshape(-1, 3)
        # Nodes may be doubled, so a side is known by the position of its middle and by its material.
        middles = self.points[sides[:, 1]].round(_DECIMALS)
        keys = np.column_stack([middles, np.repeat(self.material, SIDES)])
        _, distinct, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        if every:
            return sides[distinct]
        return sides[distinct[counts == 1]]

    def sample(self, points: ArrayLike) -> dict[str, Floats]:
        """Interpolate every field at some points.

        Parameters
        ----------
        points : array_like, shape (n, 2) or (2,)
            The x and y of each point before any movement, in m.

        Returns
        -------
        dict of str to ndarray
            Each field of `values` with one row for each point, and "material" with the index of the material there.
            Every value is NaN at a point outside the ground.
        """
        elements, local_points = locate(self.mesh, np.reshape(points, (-1, 2)).astype(float))
        inside = elements >= 0
        weights = np.where(inside[:, None], shape_functions(local_points)[0], np.nan)
        nodes = self.cells[elements]
        sampled = {name: np.einsum("ni,ni...->n...", weights, values[nodes]) for name, values in self.values.items()}
        sampled["material"] = np.where(inside, self.material[elements], np.nan)
        return sampled
