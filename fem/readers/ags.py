"""Convert an AGS4 file of ground investigation data into the sheets of an ordinary borehole table.

The group GEOL gives a sheet of layers, LOCA a sheet of the holes' positions and levels, and WSTG a sheet of water
strikes. Each AGS heading is replaced by the plain heading that the reader of borehole tables knows, such as "bottom".
"""

import io
import logging
import re
from pathlib import Path

from fem.errors import InputError, missing_package_error, spelling_hint
from fem.readers.import_report import ImportReport
from fem.readers.sheets import Sheet, table_text
from fem.readers.text import check_size, parse_number

# An AGS group's columns by heading. The column "HEADING" says whether each row is a UNIT, a TYPE or DATA.
_Group = dict[str, list[str]]
_SOIL_HEADINGS = ("GEOL_GEOL", "GEOL_GEO2", "GEOL_LEG", "GEOL_DESC")  # in order of preference


def is_ags(path: Path, megabytes: float) -> bool:
    """Return whether a file is AGS, by its extension or its first word. Refuse a file over `megabytes`."""
    check_size(path, megabytes)
    with path.open("rb") as file:
        start = file.read(40).replace(b"\0", b"")  # UTF-16 has zero bytes between letters
    return path.suffix.lower() == ".ags" or bool(re.match(rb'\W*GROUP"?,', start))


def ags_sheets(path: Path, encoding: str | None, soil_column: str | None, report: ImportReport) -> list[Sheet]:
    """Return the sheet of layers and, if the file has them, the sheets of holes and of water strikes.

    `soil_column` is the heading of GEOL that names the materials, if the user has chosen one.
    """
    groups = _parse_groups(table_text(path, encoding))
    sheets = [_layer_sheet(groups.get("GEOL", {}), soil_column, report)]

    holes = groups.get("LOCA", {})
    hole_headings = _hole_headings(holes)
    if any(any(_values(holes, heading)) for heading in hole_headings):
        sheets.append(_sheet("LOCA", holes, {"LOCA_ID": "borehole"} | hole_headings, report))
    strikes = groups.get("WSTG", {})
    if any(_values(strikes, "WSTG_DPTH")):
        sheets.append(_sheet("WSTG", strikes, {"LOCA_ID": "borehole", "WSTG_DPTH": "water depth"}, report))

    inclinations = _values(groups.get("HORN", {}), "HORN_INCL")  # in degrees from the horizontal
    if any(parse_number(angle) not in (None, 90) for angle in inclinations):
        report.warnings.append("HORN says that some boreholes are inclined, but all are taken as vertical.")
    used = [sheet.name for sheet in sheets]
    if ignored := [name for name in groups if name not in used]:
        report.notes.append(f"groups {', '.join(ignored)}: ignored")
    return sheets


def _parse_groups(text: str) -> dict[str, _Group]:
    """Return the groups of an AGS4 text by name. Each has an extra column, "line_number"."""
    if re.match(r'\s*"\*\*', text):
        raise InputError("this is AGS3. Convert it to AGS4.")
    try:
        from python_ags4 import AGS4
    except ImportError:
        raise missing_package_error("An AGS4 file", "python-ags4") from None
    logging.getLogger("python_ags4").setLevel(logging.CRITICAL)  # it logs each error as well as raising it
    for line, row in enumerate(text.split("\n"), 1):  # the library would skip such lines without a word
        if row.strip(" ,\t") and not re.match(r'"?(GROUP|HEADING|UNIT|TYPE|DATA)"?,', row):
            raise InputError(f"line {line} does not start with GROUP, HEADING, UNIT, TYPE or DATA. Mend it.")
    without_trailing_spaces = re.sub(r"(?m)[ \t]+$", "", text)
    try:
        return AGS4.AGS4_to_dict(io.StringIO(without_trailing_spaces), get_line_numbers=True)[0]
    except (AGS4.AGS4Error, KeyError, IndexError) as error:
        raise InputError(f"the file is not valid AGS4 ({error}). Mend it, or export it again.") from None


def _values(group: _Group, heading: str) -> list[str]:
    """Return a column's cells in the DATA rows. They are all empty if the group has no such heading."""
    row_kinds = group.get("HEADING", [])
    cells = group.get(heading, [""] * len(row_kinds))
    return [cell for kind, cell in zip(row_kinds, cells, strict=True) if kind == "DATA"]


def _sheet(name: str, group: _Group, plain_headings: dict[str, str], report: ImportReport) -> Sheet:
    """Return a group as a sheet, and note the use of each column.

    `plain_headings` gives the new heading for each AGS heading that is wanted. A column with no values is left out.
    """
    columns = [column for column in plain_headings if any(_values(group, column))]
    unit_row = group["HEADING"].index("UNIT") if "UNIT" in group["HEADING"] else None
    headings = []
    for column in columns:
        unit = "" if unit_row is None else group[column][unit_row]
        heading = f"{plain_headings[column]} ({unit})" if unit else plain_headings[column]
        headings.append(heading)
        report.notes.append(f"{column}: {heading}")
    if ignored := [column for column in group if column not in (*columns, "HEADING", "line_number")]:
        report.notes.append(f"{', '.join(ignored)}: ignored")
    data = zip(_values(group, "line_number"), *(_values(group, column) for column in columns), strict=True)
    rows = [(int(line), [cell.strip() for cell in cells]) for line, *cells in data]
    return Sheet(name, [(0, headings), *rows])


def _layer_sheet(layers: _Group, soil_column: str | None, report: ImportReport) -> Sheet:
    """Return the group GEOL as a sheet, in order of depth, because AGS4 lets the rows come in any order."""
    if not any(_values(layers, "LOCA_ID")) or not any(_values(layers, "GEOL_BASE")):
        raise InputError(
            "the file has no GEOL group with LOCA_ID and GEOL_BASE, and so no layers. Export the geology too."
        )
    if soil_column:
        soil_heading = soil_column.upper()
    else:  # the first that is filled in for every layer
        soil_heading = next((heading for heading in _SOIL_HEADINGS if all(_values(layers, heading))), "GEOL_DESC")
    if soil_heading not in layers:
        hint = spelling_hint(soil_heading, layers)
        raise InputError(f'GEOL has no heading "{soil_heading}". {hint}', "ground.soil_column")
    if soil_heading == "GEOL_DESC":
        layers[soil_heading] = [_principal_soil(description) for description in layers[soil_heading]]

    plain_headings = {"LOCA_ID": "borehole", "GEOL_TOP": "top", "GEOL_BASE": "bottom", soil_heading: "material"}
    sheet = _sheet("GEOL", layers, plain_headings, report)
    tops = zip(_values(layers, "line_number"), _values(layers, "GEOL_TOP"), strict=True)
    top_by_line = {int(line): parse_number(top) or 0 for line, top in tops}
    headings, *rows = sheet.rows
    return sheet._replace(rows=[headings, *sorted(rows, key=lambda row: top_by_line[row[0]])])


def _principal_soil(description: str) -> str:
    """Return the principal soil, which BS 5930 puts in capitals, as in "Firm brown sandy CLAY".

    A description with no phrase in capitals, or with several, is returned whole.
    """
    capitals = re.findall(r"\b[A-Z]{3,}(?: [A-Z]{3,})*\b", description)
    return capitals[0] if len(capitals) == 1 else description


def _hole_headings(holes: _Group) -> dict[str, str]:
    """Return the plain heading for each column of LOCA that gives a hole's level or position.

    The national grid is used if every hole has it, and otherwise the local grid. If some hole lacks that too, the
    chainage and the offset are added.
    """
    if all(_values(holes, "LOCA_NATE")):
        easting, northing = "LOCA_NATE", "LOCA_NATN"
    else:
        easting, northing = "LOCA_LOCX", "LOCA_LOCY"
    headings = {"LOCA_GL": "elevation", easting: "easting", northing: "northing"}
    if not all(_values(holes, easting)):
        headings |= {"LOCA_CNGE": "chainage", "LOCA_OFFS": "offset"}
    return headings
