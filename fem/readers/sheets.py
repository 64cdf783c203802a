"""Read a CSV file or an Excel workbook as sheets, each of which is rows of text cells."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fem.errors import InputError
from fem.readers.text import check_size, read_text

if TYPE_CHECKING:
    from openpyxl import Workbook

# Each row is (its line number from 1, its cells). Empty rows are left out, as are empty cells at the end of a row.
Rows = list[tuple[int, list[str]]]
_DELIMITERS = ";\t,|"  # in the order in which they are tried
_NOT_A_WORKBOOK = "this is not a complete .xlsx workbook. Save it as one, or as CSV."


class Sheet(NamedTuple):
    """One sheet of a workbook, or the whole of a text file."""

    name: str  # empty for a text file
    rows: Rows
    hidden: bool = False  # a hidden sheet is not read, so it has no rows
    hidden_lines: tuple[int, ...] = ()  # the numbers of the hidden rows, which are read like any others


def candidate_sheets(path: Path, encoding: str | None, megabytes: float) -> Iterator[list[Sheet]]:
    """Yield each possible way to read a file as sheets. The caller takes the first in which it finds its headings.

    A workbook can be read in only one way. A text file gives one sheet for each delimiter that it might use.
    """
    check_size(path, megabytes)
    if zipfile.is_zipfile(path):
        yield _workbook_sheets(path, megabytes)
        return
    if path.suffix.lower() in (".xls", ".xlsx"):
        raise InputError(_NOT_A_WORKBOOK, file=path)
    text = re.sub(r"\Asep=.$", "", table_text(path, encoding), flags=re.M)  # Excel's hint about the delimiter
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            yield [Sheet("", _tidy((reader.line_num, row) for row in reader))]
        except csv.Error as error:
            raise InputError(f"the file cannot be read as CSV: {error}. Check its quotes.", file=path) from None


def table_text(path: Path, encoding: str | None) -> str:
    """Return the text of a table. A file that is not Unicode is refused, unless its code page is named."""
    return read_text(path, encoding, cure='or name its code page, as encoding = "cp1251" beside it or with --encoding')


def _tidy(rows: Iterable[tuple[int, list[str]]]) -> Rows:
    """Return the rows that are not empty, without extra spaces in their cells or empty cells at their ends."""
    tidy_rows = []
    for line, row in rows:
        cells = [" ".join(cell.replace("\u200b", "").split()) for cell in row]  # U+200B is a zero-width space
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            tidy_rows.append((line, cells))
    return tidy_rows


def _workbook_sheets(path: Path, megabytes: float) -> list[Sheet]:
    """Return every sheet of an .xlsx workbook. Refuse a workbook that unpacks to more than `megabytes`."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > megabytes * 1e6:
            raise InputError(f"the workbook unpacks to over {megabytes:g} MB. Raise [limits] file_size.", file=path)
    try:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True)
            sheets = []
            for worksheet in book.worksheets:
                if worksheet.sheet_state == "visible":
                    sheets.append(_read_worksheet(book, worksheet.title))
                else:
                    sheets.append(Sheet(worksheet.title, [], hidden=True))
            return sheets
    except MemoryError:
        raise
    except Exception:  # openpyxl's XML and zip errors have no common base class
        raise InputError(_NOT_A_WORKBOOK, file=path) from None


def _read_worksheet(book: "Workbook", title: str) -> Sheet:
    """Return one worksheet, without its empty columns. A merged cell's value is repeated in every cell it covers."""
    # openpyxl's worksheets make a cell for every place in a formatted range. Its parser gives only those with content.
    from openpyxl.worksheet._reader import WorkSheetParser

    worksheet = book[title]
    cells: dict[int, dict[int, str]] = {}  # by row, then by column
    # The second pass replaces each formula by its stored result. A formula without one stays, and is refused later.
    for use_stored_results in (False, True):
        with worksheet._get_source() as source:
            parser = WorkSheetParser(
                source, worksheet._shared_strings, use_stored_results, book.epoch, book._date_formats
            )
            for line, row in parser.parse():
                for cell in row:
                    if cell["value"] is not None:
                        cells.setdefault(line, {})[cell["column"]] = str(cell["value"])
    columns = sorted({column for row in cells.values() for column in row})

    merged_ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    for merged in merged_ranges:
        value = cells.get(merged.min_row, {}).get(merged.min_col, "")
        for line, row in cells.items():
            is_title = merged.min_col < merged.max_col and len(row) == 1  # a title or a note must stay one cell
            if merged.min_row <= line <= merged.max_row and not is_title:
                row.update({column: value for column in columns if merged.min_col <= column <= merged.max_col})

    hidden = [int(line) for line, settings in parser.row_dimensions.items() if settings.get("hidden") in ("1", "true")]
    rows = _tidy((line, [row.get(column, "") for column in columns]) for line, row in sorted(cells.items()))
    return Sheet(title, rows, hidden_lines=tuple(line for line in hidden if line in cells))
