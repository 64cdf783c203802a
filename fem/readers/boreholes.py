"""Read boreholes from a CSV file, a workbook or an AGS4 file, with one row for each layer from the top down.

Each row first becomes a `LogEntry`, whose lengths are in m and are keyed by role, such as "bottom" or "elevation"
(`fem.readers.headings` lists the roles). This module groups the entries into holes, and checks that the layers join up.
Depths are measured down from the ground, and elevations up from the datum.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.errors import InputError, spelling_hint
from fem.readers.ags import ags_sheets, is_ags
from fem.readers.chainages import MapLine, section_positions
from fem.readers.heading_rows import find_headings
from fem.readers.headings import POSITION_ROLES
from fem.readers.import_report import ImportReport
from fem.readers.logs import LogEntry, LogSheet
from fem.readers.sheets import Sheet, candidate_sheets

_DEPTH_TOLERANCE = 0.011  # m: depths are logged to the centimetre, so two values this close agree
_DECIMALS = 9  # lengths are rounded to this many places, to remove the error of converting and subtracting them

_EntriesByHole = dict[str, list[LogEntry]]  # by the hole's name in lower case


@dataclass
class Borehole:
    """One borehole. A value that the table does not give is None."""

    name: str
    x: float | None = None  # along the section, in m
    elevation: float | None = None  # of the ground, in m
    water_depth: float | None = None  # below the ground, in m
    layers: list[tuple[str, float]] = field(default_factory=list)  # (material, depth of its bottom in m), top first

    @property
    def depth(self) -> float:
        """The depth of the bottom of the last layer, in m."""
        return self.layers[-1][1] if self.layers else 0.0


class BoreholeOptions(NamedTuple):
    """The keys of a case's `[ground]` that say what to take from a borehole table."""

    holes: tuple[str, ...] = ()  # the names of the holes to use; all of them if this is empty
    soils: Mapping[str, str] = {}  # the case's material for each of the table's words
    soil_column: str | None = None  # the heading of the column that names the materials
    line: MapLine | None = None  # the section's line on the map


_DEFAULT_CHOICES = BoreholeOptions()


class Boreholes(NamedTuple):
    """The holes of a table, and how the table was read."""

    holes: list[Borehole]  # from left to right
    report: ImportReport


class NoTable(InputError):
    """The file has no borehole headings at all, so it may be another kind of file."""


def read_boreholes(
    path: Path, encoding: str | None = None, megabytes: float = 500, choices: BoreholeOptions = _DEFAULT_CHOICES
) -> Boreholes:
    """Return the boreholes in a file of at most `megabytes`. `encoding` is its code page, if it is not Unicode."""
    try:
        if is_ags(path, megabytes):
            report = ImportReport()
            sheets = ags_sheets(path, encoding, choices.soil_column, report)
            # The report already lists the AGS headings, so keep only the warnings about the sheets made from them.
            entries = _read_entries(sheets, None, ImportReport(warnings=report.warnings))
            return Boreholes(_build_holes(entries, choices, report), report)
        for sheets in candidate_sheets(path, encoding, megabytes):
            report = ImportReport()
            if entries := _read_entries(sheets, choices.soil_column, report):
                return Boreholes(_build_holes(entries, choices, report), report)
        raise NoTable(
            "no row of headings was found with layers under it, on any sheet that is not hidden. The table needs "
            '"material" and one of "bottom" (a depth), "thickness" or "bottom elevation"; several boreholes also need '
            '"borehole", "x" and "elevation".'
        )
    except InputError as error:
        error.file = path
        raise


def _read_entries(sheets: list[Sheet], soil_column: str | None, report: ImportReport) -> list[LogEntry]:
    """Return the entries of all the sheets, or an empty list if no sheet is a table of layers."""
    logs = []
    for sheet in sheets:
        if heading_rows := find_headings(sheet.rows, soil_column):
            logs.append(LogSheet(sheet, heading_rows, report))
        elif sheet.hidden or sheet.rows:
            reason = "is hidden" if sheet.hidden else "has no headings of boreholes"
            report.warnings.append(f'sheet "{sheet.name}" {reason}, and is left out.')
    if not any("material" in log.columns for log in logs):
        return []
    entries: list[LogEntry] = []
    for log in logs:
        entries += log.entries(default_hole=log.sheet.name if len(logs) > 1 else "")
    return entries


def _build_holes(entries: list[LogEntry], choices: BoreholeOptions, report: ImportReport) -> list[Borehole]:
    """Return the chosen boreholes with their layers, from left to right."""
    entries_by_hole = _group_by_hole(entries, choices.holes, report)
    _resolve_plain_levels(entries, entries_by_hole, report)
    material_of_word = {word.casefold(): material for word, material in choices.soils.items()}
    holes = []
    facts_by_hole = []
    for hole_entries in entries_by_hole.values():
        facts = _facts_of_hole(hole_entries)
        hole = Borehole(hole_entries[0].hole, elevation=facts.get("elevation"), water_depth=facts.get("water"))
        if "water level" in facts and hole.elevation is not None:
            hole.water_depth = round(hole.elevation - facts["water level"], _DECIMALS)
        for entry in hole_entries:
            if entry.material:
                _add_layer(hole, entry, material_of_word.get(entry.material.casefold(), entry.material), report)
        holes.append(hole)
        facts_by_hole.append(facts)
    if not holes or not all(hole.layers for hole in holes):
        raise InputError("there are no layers under the headings. Add a row for each.")

    without_elevation = [hole.name for hole in holes if hole.elevation is None]
    if 0 < len(without_elevation) < len(holes):
        report.warnings.append(
            f'borehole "{without_elevation[0]}" has no ground level, so its depths are measured from ground.surface.'
        )
    for hole, x in zip(holes, section_positions(facts_by_hole, choices.line, report), strict=True):
        hole.x = x
    distinct_xs = {hole.x for hole in holes} - {None}
    if len(holes) > 1 and len(distinct_xs) < len(holes):
        raise InputError(
            'several boreholes make a section only if each has its own "x". Add or mend that column, or choose among '
            f"them with ground.holes: {', '.join(hole.name for hole in holes[:9])}."
        )
    return sorted(holes, key=lambda hole: hole.x or 0.0)


def _group_by_hole(entries: list[LogEntry], chosen: tuple[str, ...], report: ImportReport) -> _EntriesByHole:
    """Return the entries of each hole that has layers and, if any names are `chosen`, is among them."""
    entries_by_hole: _EntriesByHole = {}
    for entry in entries:
        entries_by_hole.setdefault(entry.hole.casefold(), []).append(entry)
    for name in chosen:
        if name.casefold() not in entries_by_hole:
            hint = spelling_hint(name, (entry.hole for entry in entries))
            raise InputError(f'the table has no borehole "{name}". {hint}', "ground.holes")
    kept = {}
    for name, hole_entries in entries_by_hole.items():
        first = hole_entries[0]
        if chosen and name not in map(str.casefold, chosen):
            report.notes.append(f'borehole "{first.hole}": not among ground.holes')
        elif not any(entry.material for entry in hole_entries):
            report.warnings.append(f'{first.where}: borehole "{first.hole}" has no layers, and is left out.')
        else:
            kept[name] = hole_entries
    return kept


def _resolve_plain_levels(entries: list[LogEntry], entries_by_hole: _EntriesByHole, report: ImportReport) -> None:
    """Give the values of a column that is headed only "level" their true role, in the entries and in the report."""
    with_level = [entry for entry in entries if "level" in entry.lengths]
    if not with_level:
        return
    role = _role_of_plain_level(entries_by_hole)
    report.notes[:] = [note.replace(": level [", f": {role} [") for note in report.notes]
    for entry in with_level:
        level = entry.lengths.pop("level")
        entry.lengths.setdefault(role if entry.material else "elevation", level)


def _role_of_plain_level(entries_by_hole: _EntriesByHole) -> str:
    """Return what a column headed only "level" holds: "elevation", "top elevation" or "bottom elevation"."""
    holes = list(entries_by_hole.values())
    layers_by_hole = [
        [entry.lengths for entry in hole if entry.material and "level" in entry.lengths] for hole in holes
    ]
    grounds_by_hole = [[entry.lengths["elevation"] for entry in hole if "elevation" in entry.lengths] for hole in holes]

    # If no ground level is given and no hole has two different levels, the column holds the ground level.
    varies_in_a_hole = any(len({layer["level"] for layer in layers}) > 1 for layers in layers_by_hole)
    if not any(grounds_by_hole) and not varies_in_a_hole:
        return "elevation"

    # If a ground level is known, the levels are the layers' tops only if the first equals it.
    for layers, grounds in zip(layers_by_hole, grounds_by_hole, strict=True):
        if layers and grounds:
            starts_at_ground = abs(layers[0]["level"] - grounds[0]) < _DEPTH_TOLERANCE
            return "top elevation" if starts_at_ground else "bottom elevation"

    # Otherwise, level plus depth must give the same ground level for every layer of a hole.
    possible = {"top elevation", "bottom elevation"}
    for layers in layers_by_hole:
        if len(layers) < 2:
            continue
        levels = [layer["level"] for layer in layers]
        bottoms = np.array([layer.get("bottom", np.nan) for layer in layers])
        summed_thicknesses = np.cumsum([layer.get("thickness", np.nan) for layer in layers])
        bottoms = np.where(np.isnan(bottoms), summed_thicknesses, bottoms)
        depths_by_role = {"bottom elevation": bottoms, "top elevation": np.array([0, *bottoms[:-1]])}
        possible &= {role for role, depths in depths_by_role.items() if np.ptp(depths + levels) < 2 * _DEPTH_TOLERANCE}
    if len(possible) != 1:
        raise InputError(
            'the levels may be those of the layers\' tops or of their bottoms. Head the column "top level" or "base '
            'level", and give the ground level or the depths.'
        )
    return possible.pop()


def _facts_of_hole(entries: list[LogEntry]) -> dict[str, float]:
    """Return one hole's position, ground elevation and water, in m by role, from all of its entries.

    Two values of the position or the elevation must agree. Of several values for water, the first is used.
    """
    facts: dict[str, float] = {}
    for entry in entries:
        for role in (*POSITION_ROLES, "elevation", "water", "water level"):
            if role not in entry.lengths:
                continue
            value = entry.lengths[role]
            first_value = facts.setdefault(role, value)
            if abs(first_value - value) > 1e-6 and not role.startswith("water"):
                raise InputError(
                    f'{entry.where}: borehole "{entries[0].hole}" has two values of {role}, {first_value:g} and '
                    f'{value:g}. Give each borehole its own name; a layer\'s level goes under "bottom elevation".'
                )
    # If the ground elevation is not given, the top layer may show it.
    top_layer = next(entry.lengths for entry in entries if entry.material)
    depth = top_layer.get("bottom", top_layer.get("thickness"))
    if "top elevation" in top_layer:
        facts.setdefault("elevation", top_layer["top elevation"])
    elif "bottom elevation" in top_layer and depth is not None:
        facts.setdefault("elevation", round(top_layer["bottom elevation"] + depth, _DECIMALS))
    return facts


def _add_layer(hole: Borehole, entry: LogEntry, material: str, report: ImportReport) -> None:
    """Add a layer to the bottom of a hole, after checking that all of its stated depths and levels agree.

    A layer of the same material as the one above is merged with it.
    """
    where, _, _, lengths = entry
    if "bottom elevation" in lengths and hole.elevation is None:
        raise InputError(f'{where}: a bottom elevation needs the borehole\'s "elevation". Add that column.')
    # The depths of the layer's bottom and top, by each column that gives them.
    bottoms = []
    tops = []
    if "bottom" in lengths:
        bottoms.append(lengths["bottom"])
    if "thickness" in lengths:
        bottoms.append(hole.depth + lengths["thickness"])
    if "bottom elevation" in lengths and hole.elevation is not None:
        bottoms.append(hole.elevation - lengths["bottom elevation"])
    if "top" in lengths:
        tops.append(lengths["top"])
    if "top elevation" in lengths and hole.elevation is not None:
        tops.append(hole.elevation - lengths["top elevation"])

    if not bottoms:
        raise InputError(f"{where} lacks its depth. Fill it in, or remove the row.")
    if np.ptp(bottoms) > _DEPTH_TOLERANCE or np.ptp([*tops, hole.depth]) > _DEPTH_TOLERANCE:
        raise InputError(
            f"{where}: the depths do not join up with the layer above, which ends at {hole.depth:g} m. "
            "List each borehole's layers from the top down, without gaps."
        )
    bottom = bottoms[0]
    # A first row whose only depth is 0 suggests that the column holds the layers' tops, so that is refused below.
    may_be_a_top = not (tops or hole.layers or "thickness" in lengths)
    if abs(bottom - hole.depth) < 1e-9 and not may_be_a_top:
        report.warnings.append(f'{where}: "{entry.material}" has no thickness, and is left out.')
        return
    if bottom <= hole.depth:
        raise InputError(
            f"{where}: a bottom at {bottom:g} m is not below {hole.depth:g} m. Depths count down from the ground "
            'to each layer\'s bottom; for levels, head the column "bottom elevation".'
        )
    if hole.layers and hole.layers[-1][0].casefold() == material.casefold():
        hole.layers.pop()
    hole.layers.append((material, round(float(bottom), _DECIMALS)))
