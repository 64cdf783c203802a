"""Results as plain data, the same in memory as read back from files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Floats, Ints, Json, Table
from fem.errors import nearest
from fem.meshing.locate import locate
from fem.meshing.mesh import SIDE_NODES, Mesh, shape_functions
from fem.results import display
from fem.results.summary import Number, Summary, by_key
from fem.triangle import SIDES

if TYPE_CHECKING:
    from pyvista import Plotter, UnstructuredGrid

    from fem.case import Case


def rows_where(table: Table, column: str, value: str) -> Table:
    return {name: values[table[column] == value] for name, values in table.items()}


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


@dataclass
class StageResult:
    """One stage: `summary` is its entry in summary.json, and `tables` are its CSV files, by column."""

    name: str
    summary: Summary
    tables: dict[str, Table] = field(default_factory=dict)
    fields: Fields | None = None
    frames: dict[str, Floats] = field(default_factory=dict)  # a dynamic stage's "time" and nodal "displacement"

    @property
    def type(self) -> str:
        return self.summary["type"]

    @property
    def probes(self) -> dict[str, dict[str, Number]]:
        return self.summary["probes"]

    @property
    def linings(self) -> dict[str, dict[str, float]]:
        return self.summary["linings"]

    @property
    def factor_of_safety(self) -> float | None:
        return self.summary["factor_of_safety"]

    @property
    def warnings(self) -> list[str]:
        return self.summary["warnings"]

    def _fields(self) -> Fields:
        if self.fields is None:
            raise ValueError(f"a {self.type} stage has no fields in the ground; see its tables")
        return self.fields

    def sample(self, points: ArrayLike) -> dict[str, Floats]:
        """Every field at points [x, y]; NaN outside the ground."""
        return self._fields().sample(points)

    def to_pyvista(self) -> "UnstructuredGrid":
        """The fields as a `pyvista.UnstructuredGrid`."""
        return self._fields().to_pyvista()

    def plot(
        self,
        field: str = "displacement",
        *,
        deformed: float = False,
        mesh: bool = False,
        screenshot: str | PathLike[str] | None = None,
        off_screen: bool = False,
        show: bool = True,
        **options: object,
    ) -> "Plotter":
        """Draw a field such as "uy", "syy" or "p_excess" with PyVista: in a window, in a notebook, or to `screenshot`.

        `deformed` is True or the factor on the movement. Other options go to `add_mesh`. It returns the
        `pyvista.Plotter`, to which you can add more if `show` is False.
        """
        return display.plot(self._fields(), field, deformed, mesh, screenshot, off_screen, show, options)


@dataclass(eq=False)
class Results(Mapping[str, StageResult]):
    """The finished stages by name, in order. The geostatic state, and a stage that failed, stand apart."""

    case: "Case"
    geostatic: StageResult | None = None
    stages: dict[str, StageResult] = field(default_factory=dict)
    failed: StageResult | None = None
    warnings: list[str] = field(default_factory=list)  # about the input; each stage has its own
    versions: dict[str, str] = field(default_factory=dict)
    folder: Path | None = None
    sources: dict[str, list[str]] = field(default_factory=dict)  # how each of the user's files was read
    notes: list[str] = field(default_factory=list)  # the keys that describe the case, but have no effect on this run

    def __getitem__(self, name: str) -> StageResult:
        if name not in self.stages:
            raise KeyError(f'no finished stage is called "{name}". {nearest(str(name), self.stages)}')
        return self.stages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.stages)

    def __len__(self) -> int:
        return len(self.stages)

    @property
    def complete(self) -> bool:
        return len(self.stages) == len(self.case.sequence) and self.failed is None

    @property
    def everything(self) -> list[StageResult]:
        """The geostatic state, the stages, and any that failed."""
        return [stage for stage in (self.geostatic, *self.stages.values(), self.failed) if stage is not None]

    @property
    def summary(self) -> dict[str, Json]:
        """The contents of summary.json."""
        return {
            "format": 1,
            "title": self.case.title,
            "complete": self.complete,
            "warnings": self.warnings,
            "notes": self.notes,
            "geostatic": self.geostatic and self.geostatic.summary,
            "stages": {name: stage.summary for name, stage in self.stages.items()},
            "failed": self.failed and {"name": self.failed.name} | by_key(self.failed.summary),
            "versions": self.versions,
            "sources": self.sources,
            "case": self.case.to_dict(),
        }
