"""The `Case` class, which holds the whole input of an analysis: the top level of a case file.

A part is a named item of the model, such as an embankment, a tunnel or a load. A piece is a portion of a part that a
stage can activate alone, such as one lift of an embankment.
"""

import datetime
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, Self, get_args

from pydantic import (
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializeAsAny,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from fem.arrays import Json
from fem.case.actions import Displacement, Drains, LineLoad, Load, Platen, PseudoStatic
from fem.case.bolts import Bolt
from fem.case.dotted_keys import set_value, value_at
from fem.case.drawing import Drawing, DrawingImport
from fem.case.earthworks import Embankment, Region, Trench
from fem.case.ground import Ground, Plane, Wall
from fem.case.key_errors import as_input_error
from fem.case.materials import Material, Water, WaterRule
from fem.case.observers import Building, Traverse
from fem.case.part import MeshLine, PartKeys
from fem.case.protection import Protection
from fem.case.settings import Fit, Limits, MeshSettings, Probe, Solver, Support, Sweep
from fem.case.stages import AnyStage, Consolidation, Stage
from fem.case.stages.history import Date, History
from fem.case.stages.motion import Motion, motions_of
from fem.case.table import Name, Table, key
from fem.case.tunnels import Tunnel
from fem.case.walls import Anchor, Plate, Prop
from fem.errors import InputError, spelling_hint

__all__ = ["PERMANENT_PARTS", "FORMAT", "PARTS", "Case", "value_at"]

FORMAT = 1  # the version of the case format


class Case(Table):
    """The whole input of an analysis: a cross-section, its materials, and the stages that it goes through."""

    format: Literal[1] = key("The version of the case format.", FORMAT)
    title: str = key("The title at the top of the report.", "")
    geometry: Literal["plane-strain", "axisymmetric"] = key(
        "The kind of two-dimensional model. In plane strain, forces and flows are per metre. Axisymmetry is about x = "
        "0, and its forces and flows are for the whole circle.",
        "plane-strain",
    )
    large_settlement: bool = key(
        "If true, soil that settles below the water table becomes buoyant, and a compressed layer drains as the "
        "thinner layer that it has become.",
        False,
    )
    start: Date | None = key(
        "The date at time 0, which places dated readings in time. If omitted, it comes from a history stage that has "
        "dates.",
        None,
    )
    materials: dict[Name, SerializeAsAny[Material]] = key("The soils and rocks, each under its own name.", {})
    water: Water = key("The properties of the pore water and of free water.", Water())
    ground: Ground = key("The natural ground: its surface, layers, water table and initial stress.", Ground())
    drawing: Drawing | None = key("A DXF drawing from which lines of the cross-section are taken.", None)
    supports: dict[str, Support] = key(
        'The restraint of each boundary, under the name of that boundary. By default "base" is fixed, "left" and '
        '"right" are on rollers, and the rest is free. "tied" on both sides gives them equal displacements.',
        {},
    )
    embankments: tuple[Embankment, ...] = key("The embankments, which stages build in lifts.", ())
    regions: tuple[Region, ...] = key("The regions of any shape: bodies of other ground, fill and excavations.", ())
    protections: tuple[Protection, ...] = key("The armour that protects embankments against floods and waves.", ())
    trenches: tuple[Trench, ...] = key("The trenches that are supported by slurry.", ())
    tunnels: tuple[Tunnel, ...] = key("The tunnels and other underground openings, with their linings.", ())
    plates: tuple[Plate, ...] = key("The structural walls, slabs and rows of piles.", ())
    props: tuple[Prop, ...] = key("The struts and ties that support plates.", ())
    anchors: tuple[Anchor, ...] = key("The ground anchors that support plates.", ())
    bolts: tuple[Bolt, ...] = key("The rock bolts, soil nails and geotextiles.", ())
    planes: tuple[Plane, ...] = key("The bedding planes and rock joints, which can slide and open.", ())
    walls: tuple[Wall, ...] = key("The cut-off walls, which only stop water. A wall that bears load is a plate.", ())
    buildings: tuple[Building, ...] = key("The buildings whose damage from ground movement is assessed.", ())
    loads: tuple[Load, ...] = key("The pressures on the ground or on structures.", ())
    line_loads: tuple[LineLoad, ...] = key("The forces per metre that act at points of the cross-section.", ())
    displacements: tuple[Displacement, ...] = key("The displacements that are prescribed on boundaries.", ())
    platens: tuple[Platen, ...] = key("The rigid loading plates, such as rigid footings.", ())
    pseudo_static: tuple[PseudoStatic, ...] = key("The body forces that stand in for an earthquake.", ())
    drains: tuple[Drains, ...] = key("The zones that are treated with vertical drains.", ())
    mesh: MeshSettings = key("The element sizes, or a file that holds the mesh.", MeshSettings())
    probes: tuple[Probe, ...] = key("The points at which results are reported.", ())
    lines: tuple[Traverse, ...] = key("The lines along which results are reported.", ())
    stages: tuple[AnyStage, ...] = key(
        'The stages of the analysis, in order. The key `type` chooses the kind of each, and is "static" if omitted. '
        "The geostatic stress is always found first, and needs no stage.",
        (),
    )
    solver: Solver = key("The tolerance of the equilibrium iterations.", Solver())
    limits: Limits = key("The sizes of mesh, stage and file above which a run is refused.", Limits())
    sweep: Sweep | None = key("The inputs that the command `stratafem sweep` varies.", None)
    fit: Fit | None = key("The inputs that the command `stratafem fit` adjusts to match readings.", None)

    # Each stage that is run, paired with the stage of the case file that it comes from.
    _sequence: tuple[tuple[Stage, Stage], ...] = PrivateAttr(())
    _source: Path | None = PrivateAttr(None)
    _drawing_import: DrawingImport | None = PrivateAttr(None)

    @model_validator(mode="wrap")
    @classmethod
    def _build(cls, data: Json, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo) -> Self:
        """Replace drawn lines by their points, validate all the keys, and list the stages that will be run."""
        if not isinstance(data, dict):
            return handler(data)
        # These two tables are validated first, because reading the drawing needs them.
        drawing_keys = {name: value for name, value in data.items() if str(name).casefold() in ("drawing", "limits")}
        settings = handler(drawing_keys)
        folder = (info.context or {}).get("folder", Path())
        drawing_import = DrawingImport(settings.drawing, folder, settings.limits.file_size)
        case = handler(drawing_import.with_points(data))
        drawing_import.close()
        case._drawing_import = drawing_import
        case._split_lifts()
        case._list_stages()
        return case

    def _split_lifts(self) -> None:
        """Split the lifts of each embankment, so that a lift ends at every height that a history stage passes."""
        heights: dict[str, set[float]] = {}
        for stage in self.stages:
            if isinstance(stage, History):
                heights.setdefault(self.raised_by(stage).name, set()).update(stage.course.values())
        embankments = [fill.in_lifts(heights.get(fill.name, set()), self.key_of(fill)) for fill in self.embankments]
        object.__setattr__(self, "embankments", tuple(embankments))  # the table is frozen

    def _list_stages(self) -> None:
        """Record the stages that are run for each stage of the case file."""
        sequence: list[tuple[Stage, Stage]] = []
        for written in self.stages:
            if isinstance(written, History):
                sequence += [(stage, written) for stage in written.parts(self.raised_by(written).tops)]
            sequence += [(stage, written) for stage in written.unfolded()]
        self._sequence = tuple(sequence)

    def raised_by(self, history: History) -> Embankment:
        """Return the embankment that a history stage builds.

        Parameters
        ----------
        history : History
            One of this case's stages.

        Returns
        -------
        Embankment
            The embankment that the stage names, or the case's only embankment if the stage names none.
        """
        candidates = [fill for fill in self.embankments if history.embankment in (None, fill.name)]
        if len(candidates) != 1:
            hint = spelling_hint(history.embankment or "", [fill.name for fill in self.embankments])
            where = f"stages[{self.stages.index(history) + 1}].embankment"
            raise InputError(f"a history must name one embankment. {hint}", where)
        return candidates[0]

    @property
    def sequence(self) -> list[Stage]:
        """The stages in the order in which they are run.

        A history, or an earthquake with several records, is run as several stages. Those come first, and a stage with
        the name from the case file follows them to gather their results.
        """
        return [stage for stage, _ in self._sequence]

    def written(self, stage: Stage) -> Stage:
        """Return the stage of the case file from which a stage of `sequence` comes.

        Parameters
        ----------
        stage : Stage
            A stage that is run.

        Returns
        -------
        Stage
            The history or the earthquake that generated `stage`, or else `stage` itself.
        """
        return next((written for run, written in self._sequence if run is stage), stage)

    @property
    def first_day(self) -> datetime.date | None:
        """The date at time 0, from `start` or from the first history with dates. It is None if it is not known."""
        if self.start is not None:
            return self.start
        elapsed_seconds = 0.0
        for stage in self.sequence:
            written = self.written(stage)
            if isinstance(written, History) and written.first_day:
                return written.first_day - datetime.timedelta(seconds=elapsed_seconds)
            if isinstance(stage, Consolidation):
                if not stage.duration:
                    return None  # the stage runs to a degree of consolidation, so its duration is not yet known
                elapsed_seconds += stage.duration
        return None

    def __eq__(self, other: object) -> bool:
        """Return whether two cases have the same values, whichever files they came from."""
        return isinstance(other, Case) and self.model_dump() == other.model_dump()

    @classmethod
    def from_dict(cls, data: Mapping[str, Json], source: Path | None = None) -> Self:
        """Build a case from the tables of a case file.

        Parameters
        ----------
        data : dict
            The tables and keys, as `tomllib` or `to_dict` returns them.
        source : pathlib.Path, optional
            The case file. Error messages name it, and file names in `data` are relative to its folder.

        Returns
        -------
        Case
            The case. Each table's keys are checked, but the tables are not yet checked against each other.
        """
        try:
            case = cls.model_validate(data, context={"folder": source.parent if source else Path()})
        except InputError as error:
            error.file = error.file or source
            raise
        except ValidationError as error:
            input_error = as_input_error(error, data)
            input_error.file = source
            raise input_error from None
        case._source = source.absolute() if source else None
        return case

    def to_dict(self) -> dict[str, Json]:
        """Return the keys that were given, as plain data that `from_dict` reads back.

        Returns
        -------
        dict
            Nested dicts and lists, with quantities in the standard units. Keys that were not given are omitted.
        """
        data = self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        for stage_keys, stage in zip(data.get("stages", ()), self.stages, strict=True):
            stage_keys["type"] = stage.type
        return data

    def replace(self, changes: Mapping[str, Json]) -> Self:
        """Return a copy of the case with other values for some keys.

        Parameters
        ----------
        changes : dict
            The new value for each dotted key, such as `{"embankments.fill.height": 5}`. An item of a list is identified
            by its name, or by its number from 1. A value may have a unit, and None removes the key.

        Returns
        -------
        Case
            The changed copy.
        """
        data = self.to_dict()
        for path, value in changes.items():
            if path.casefold().split(".")[0] == "drawing" and self.drawing:
                raise InputError(
                    "the drawing's lines are already part of the case. Change the case file instead.", path
                )
            set_value(data, path, value)
        return self.from_dict(data, self._source)

    @property
    def source(self) -> Path | None:
        """The absolute path of the case file, or None if the case was built in Python."""
        return self._source

    @property
    def folder(self) -> Path:
        """The folder to which the case's file names are relative: the case file's, or else the working folder."""
        return self._source.parent if self._source else Path()

    @property
    def tracing(self) -> DrawingImport | None:
        """The record of the lines that were taken from the drawing, with notes and warnings about them."""
        return self._drawing_import

    @property
    def motions(self) -> dict[str, Motion]:
        """Every earthquake motion in the case, by its key path, such as "stages[2].motion"."""
        return {
            f"{self.key_of(stage)}.{name}": motion
            for stage in self.stages
            for name, motion in motions_of(stage).items()
        }

    @property
    def water_rules(self) -> dict[str, WaterRule]:
        """Every pore-pressure condition that a material, a region or a stage gives in `water`, by its key path."""
        rules = {f"materials.{name}.water": soil.water for name, soil in self.materials.items()}
        rules |= {f"{self.key_of(region)}.water": region.water for region in self.regions}
        for stage in self.stages:
            rules |= {f"{self.key_of(stage)}.water.{name}": rule for name, rule in getattr(stage, "water", {}).items()}
        return {where: rule for where, rule in rules.items() if rule}

    @property
    def has_ground(self) -> bool:
        """Whether the case has ground to mesh. A case of only frame or lengthwise stages needs none."""
        return bool(self.ground.layers or self.ground.boreholes or self.mesh.file)

    @property
    def parts(self) -> dict[str, PartKeys]:
        """The parts that stages can activate, by name. The name of a piece, such as "fill.2", gives its whole part."""
        parts = [part for kind in PARTS for part in getattr(self, kind)]
        return {part.name: part for part in parts} | {name: part for part in parts for name in part.names}

    @property
    def earthworks(self) -> dict[str, Embankment | Region | Protection]:
        """The entries of `parts` that may have a material: embankments, regions and protections."""
        return {name: part for name, part in self.parts.items() if isinstance(part, Embankment | Region | Protection)}

    @property
    def guides(self) -> list[MeshLine]:
        """The lines along which the case's parts need element edges, or smaller elements."""
        kinds = (*PARTS, *reversed(PERMANENT_PARTS))
        return [guide for kind in kinds for part in getattr(self, kind) for guide in part.guides]

    @property
    def yields(self) -> bool:
        """Whether any material can yield plastically."""
        return any(material.yields for material in self.materials.values())

    def only(self, names: Iterable[str]) -> Self:
        """Return a copy of the case that keeps only some of the parts that stages can activate.

        Parameters
        ----------
        names : iterable of str
            The parts to keep. The name of a piece keeps its whole part.

        Returns
        -------
        Case
            A copy for looking up what is in place. It is not checked, and its stages may name parts that it lacks.
        """
        kept_names = {self.parts[name].name for name in names}
        kept = {kind: tuple(part for part in getattr(self, kind) if part.name in kept_names) for kind in PARTS}
        return self.model_copy(update=kept)

    def expand(self, names: tuple[str, ...]) -> list[str]:
        """Return the pieces that a stage means by a list of names.

        Parameters
        ----------
        names : tuple of str
            The names of parts or of pieces.

        Returns
        -------
        list of str
            The names of the pieces. For example, an embankment "fill" of two lifts gives "fill.1" and "fill.2".
        """
        parts = self.parts
        return [piece for name in names for piece in parts[name].stands_for(name)]

    def key_of(self, item: Table) -> str:
        """Return the place of an item in the case file, for messages.

        Parameters
        ----------
        item : Table
            A part, probe, line or stage of this case. It must be the same object, not an equal copy.

        Returns
        -------
        str
            The key path, such as "tunnels[2]". Items count from 1.
        """
        if isinstance(item, Stage):
            item = self.written(item)
        return next(
            f"{kind}[{number}]"
            for kind in (*PARTS, *PERMANENT_PARTS, "probes", "lines", "stages")
            for number, other in enumerate(getattr(self, kind), 1)
            if other is item
        )


def _part_lists(permanent: bool) -> tuple[str, ...]:
    """Return the keys of `Case` that are lists of permanent parts, or else those that are lists of the other parts."""
    names = []
    for name, field in Case.model_fields.items():
        item_type = next(iter(get_args(field.annotation)), None)
        if isinstance(item_type, type) and issubclass(item_type, PartKeys) and item_type.permanent == permanent:
            names.append(name)
    return tuple(names)


PARTS = _part_lists(permanent=False)  # the lists of parts that stages activate; their items share one set of names
PERMANENT_PARTS = _part_lists(permanent=True)  # the lists of parts that are there from the start
