"""Results as plain data, the same in memory as read back from files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fem.arrays import Floats, Json, Table
from fem.errors import nearest
from fem.results.display import plot as plot_field
from fem.results.fields import Fields
from fem.results.summary import Number, Summary, by_key

if TYPE_CHECKING:
    from pyvista import Plotter, UnstructuredGrid

    from fem.case import Case


def rows_where(table: Table, column: str, value: str) -> Table:
    return {name: values[table[column] == value] for name, values in table.items()}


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
        return plot_field(self._fields(), field, deformed, mesh, screenshot, off_screen, show, options)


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
