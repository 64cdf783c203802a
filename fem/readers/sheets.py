"""A CSV file or a workbook, as rows of text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from fem.errors import InputError
from fem.readers.text import check_size, read_text

Rows = list[tuple[int, list[str]]]  # with their line numbers; empty rows are left out


def readings(path: Path, encoding: str | None, megabytes: float) -> Iterator[Rows]:
    """Each way to read the file: a workbook's sheets, or a text file under each delimiter."""
    check_size(path, megabytes)
    if zipfile.is_zipfile(path):
        yield from _sheets(path, megabytes)
        return
    if path.suffix.lower() in (".xls", ".xlsx"):
        raise InputError("this is not a whole .xlsx workbook. Save it as one, or as CSV.", file=path)
    text = read_text(
        path, encoding, cure='or name its code page, as encoding = "cp1251" in [ground] or with --encoding'
    )
    text = re.sub(r"\Asep=.$", "", text, flags=re.M)
    for delimiter in ";\t,|":
        try:
            yield _tidy(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"cannot be read as CSV: {error}. Check its quotes.", file=path) from None


def _tidy(rows: Iterator[list[str]]) -> Rows:
    cleaned = ([" ".join(cell.replace("\u200b", "").split()) for cell in row] for row in rows)
    return [(line, row) for line, row in enumerate(cleaned, 1) if any(row) and not row[0].startswith("#")]


def _sheets(path: Path, megabytes: float) -> list[Rows]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > megabytes * 1e6:
            raise InputError(f"it unpacks to over {megabytes:g} MB. Raise [limits] file_size.", file=path)
    try:
        with path.open("rb") as file:
            values, formulas = (openpyxl.load_workbook(file, data_only=cached) for cached in (True, False))
    except Exception:  # its XML and zip errors share no base
        raise InputError("this is not a whole .xlsx workbook. Save it as one, or as CSV.", file=path) from None
    # A formula that was never calculated shows as itself, so that it is refused rather than taken for a blank.
    return [
        _tidy(
            [str(next((v for v in pair if v is not None), "")) for pair in zip(row, written, strict=True)]
            for row, written in zip(sheet.values, formulas[sheet.title].values, strict=True)
        )
        for sheet in values.worksheets
    ]
