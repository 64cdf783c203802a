"""The classes that hold results: `Results` for a whole run, and `StageResult` for one stage.

They hold plain data, and are the same whether `fem.run` returned them or `fem.load_results` read them from a folder.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fem.arrays import Floats, Json, Table
from fem.errors import spelling_hint
from fem.results.display import plot as plot_field
from fem.results.fields import Fields
from fem.results.summary import Number, Summary, as_plain_dict

if TYPE_CHECKING:
    from pyvista import Plotter, UnstructuredGrid

    from fem.case import Case

SUMMARY_FORMAT = 1  # the version of the layout of summary.json


def rows_where(table: Table, column: str, value: str) -> Table:
    """Return the rows of a table that have this value in this column, such as the rows of one plate."""
    return {heading: values[table[column] == value] for heading, values in table.items()}


@dataclass
class StageResult:
    """The results of one stage: its single numbers, its tables, and its fields in the ground.

    Units are kN, m and kPa. Stresses are effective and, like pore pressures, positive in compression. y points up.
    Displacements count from the geostatic state.

    Attributes
    ----------
    name : str
        The stage's name.
    summary : dict
        The stage's entry in summary.json, such as ``summary["max_settlement"]`` or
        ``summary["plates"]["wall"]["max_moment"]``. docs/commands.md describes the keys.
    tables : dict of str to dict of str to ndarray
        The stage's CSV files, as ``tables[name][heading]``. Each heading holds its unit, as in
        ``tables["plates"]["moment [kNm/m]"]``.
    fields : Fields or None
        The mesh, with the displacement, stress and pore pressure at its nodes. It is None for a stage without ground,
        such as a frame or a lengthwise stage.
    frames : dict of str to ndarray
        The frames of a dynamic stage's animation: "time" (frames,) in s, and "displacement" (frames, nodes, 2) in m
        since the start of the shaking. It is empty for other stages.

    Examples
    --------
    >>> stage = fem.run(case)["load"]
    >>> settlement = stage.summary["max_settlement"]  # in m
    >>> stress = stage.sample([(0, -2), (0, -4)])["syy"]  # in kPa
    >>> plotter = stage.plot("settlement", deformed=True, screenshot="settlement.png")
    """

    name: str
    summary: Summary
    tables: dict[str, Table] = field(default_factory=dict)
    fields: Fields | None = None
    frames: dict[str, Floats] = field(default_factory=dict)

    @property
    def type(self) -> str:
        """The type of the stage, such as "static", "consolidation" or "safety"; "geostatic" for the initial state."""
        return self.summary["type"]

    @property
    def probes(self) -> dict[str, dict[str, Number]]:
        """The values at each probe, as ``probes[name][key]``.

        The keys are "ux" and "uy" in m, and the effective stresses "sxx", "syy", "szz" and "sxy" and the pore pressures
        "p" and "p_excess" in kPa. Each is None if the probe lies in an opening, or in fill that is not yet placed.
        """
        return self.summary["probes"]

    @property
    def linings(self) -> dict[str, dict[str, float]]:
        """The greatest forces in each tunnel lining, as ``linings[name][key]``.

        The keys include "max_thrust" and "max_shear" in kN/m, and "max_moment" in kNm/m, all as absolute values.
        """
        return self.summary["linings"]

    @property
    def factor_of_safety(self) -> float | None:
        """The factor of safety by strength reduction; None if the stage sought none, or if nothing failed."""
        return self.summary["factor_of_safety"]

    @property
    def warnings(self) -> list[str]:
        """The stage's warnings, as sentences. Those about the input are in `Results.warnings`."""
        return self.summary["warnings"]

    def _required_fields(self) -> Fields:
        """Return the fields, or raise ValueError if the stage has none."""
        if self.fields is None:
            raise ValueError(f"a {self.type} stage has no fields in the ground; see its tables")
        return self.fields

    def sample(self, points: ArrayLike) -> dict[str, Floats]:
        """Interpolate every field at some points.

        Parameters
        ----------
        points : array_like, shape (n, 2) or (2,)
            The x and y of each point before any movement, in m.

        Returns
        -------
        dict of str to ndarray
            Each field by its name, with one row for each point: "displacement" as (ux, uy, 0) in m; "sxx", "syy",
            "szz", "sxy", "p" and "p_excess" in kPa; any other fields of the stage; and "material", as an index into
            ``list(case.materials)``. Every value is NaN at a point outside the ground.

        Raises
        ------
        ValueError
            If the stage has no fields.

        Notes
        -----
        The stress at a probe comes from a local fit, which is more accurate. So the two can differ slightly.
        """
        return self._required_fields().sample(points)

    def to_pyvista(self) -> "UnstructuredGrid":
        """Return the mesh and its fields as a PyVista grid.

        Returns
        -------
        pyvista.UnstructuredGrid
            Quadratic triangles in the plane z = 0, with each field as point data and "material" as cell data.

        Raises
        ------
        ValueError
            If the stage has no fields.
        """
        return self._required_fields().to_pyvista()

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
        """Draw one field with PyVista: in a window, in a notebook, or to an image file.

        Parameters
        ----------
        field : str, default "displacement"
            The field to draw. "ux", "uy", "settlement" and "displacement" (its length) are in m. The effective stresses
            "sxx", "syy", "szz", "sxy", "s1" and "s3", and the pore pressures "p" and "p_excess", are in kPa. Some
            stages have more, such as "plastic_strain", "head" and "shear_band".
        deformed : bool or float, default False
            The factor by which the displacements are magnified to draw the deformed ground. True chooses a factor that
            makes them visible, and False draws the ground undeformed.
        mesh : bool, default False
            Whether to draw the sides of all elements, and not only the outlines of the materials.
        screenshot : str or path, optional
            An image file to write, such as "uy.png". No window is then opened.
        off_screen : bool, default False
            Whether to draw without opening a window.
        show : bool, default True
            Whether to show the picture at once. Give False to add more to the plotter, and then call its `show`.
        **options
            Further arguments for `pyvista.Plotter.add_mesh`, such as `cmap` or `clim`.

        Returns
        -------
        pyvista.Plotter
            The plotter that holds the picture.

        Raises
        ------
        InputError
            If the stage has no field of that name.
        ValueError
            If the stage has no fields at all.
        """
        return plot_field(self._required_fields(), field, deformed, mesh, screenshot, off_screen, show, options)


@dataclass(eq=False)
class Results(Mapping[str, StageResult]):
    """The results of a run: a mapping from the name of each finished stage to its `StageResult`, in order.

    The geostatic state and a stage that failed are not in the mapping. They are in `geostatic` and `failed`.

    Attributes
    ----------
    case : Case
        The case that was run.
    geostatic : StageResult or None
        The initial state, before the first stage. It is None if the case has no ground, or if that state failed.
    stages : dict of str to StageResult
        The finished stages. ``results[name]`` is short for ``results.stages[name]``.
    failed : StageResult or None
        The stage that found no equilibrium, in its last state of equilibrium. Its summary has the "reason", and the
        "share" of the stage that was carried.
    warnings : list of str
        The warnings about the input. Each stage has its own warnings too.
    versions : dict of str to str
        The versions of stratafem and of its numerical libraries, and the name of the linear solver.
    folder : Path or None
        The folder that holds the results, if they are saved.
    sources : dict of str to list of str
        Notes on how each input file, such as a borehole table or an earthquake record, was read, by the file's name.
    notes : list of str
        Notes on the keys of the case that describe the ground, but have no effect on this run.

    Examples
    --------
    >>> results = fem.run(case)
    >>> for name, stage in results.items():
    ...     print(name, stage.type, stage.warnings)
    >>> initial_stress = results.geostatic.sample((0, -5))["syy"]  # in kPa
    """

    case: "Case"
    geostatic: StageResult | None = None
    stages: dict[str, StageResult] = field(default_factory=dict)
    failed: StageResult | None = None
    warnings: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    folder: Path | None = None
    sources: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> StageResult:
        if name not in self.stages:
            raise KeyError(f'no finished stage is called "{name}". {spelling_hint(str(name), self.stages)}')
        return self.stages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.stages)

    def __len__(self) -> int:
        return len(self.stages)

    @property
    def complete(self) -> bool:
        """Whether every stage of the case has finished."""
        return len(self.stages) == len(self.case.sequence) and self.failed is None

    @property
    def everything(self) -> list[StageResult]:
        """All the results in order: the geostatic state, the finished stages, and any stage that failed."""
        return [stage for stage in (self.geostatic, *self.stages.values(), self.failed) if stage is not None]

    @property
    def summary(self) -> dict[str, Json]:
        """The contents of summary.json: each stage's summary, the warnings, the versions, and the case itself."""
        failed_summary = None
        if self.failed:
            failed_summary = {"name": self.failed.name} | as_plain_dict(self.failed.summary)
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "complete": self.complete,
            "warnings": self.warnings,
            "notes": self.notes,
            "geostatic": self.geostatic.summary if self.geostatic else None,
            "stages": {name: stage.summary for name, stage in self.stages.items()},
            "failed": failed_summary,
            "versions": self.versions,
            "sources": self.sources,
            "case": self.case.to_dict(),
        }
