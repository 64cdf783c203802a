"""Reads a case from a TOML file."""

import re
import tomllib
from os import PathLike
from pathlib import Path

from fem.case.case import Case
from fem.case.checks import check_case
from fem.errors import InputError
from fem.readers.text import read_text

_LARGEST_CASE_FILE = 50  # MB; a larger file is surely not a case file
_LONGEST_QUOTATION = 80  # characters of a bad line that a message repeats


def load_case(path: str | PathLike[str], encoding: str | None = None, *, whole: bool = True) -> Case:
    """Read and check a TOML case file.

    Parameters
    ----------
    path : str or path
        The case file. The names of other files inside it are relative to its folder.
    encoding : str, optional
        The file's code page, such as "cp1251". It is needed only if the file is not Unicode.
    whole : bool, default True
        Whether to check the tables against each other too: the names, the geometry and the order of the stages. With
        False, only each table's own keys are checked, so an unfinished case can be read.

    Returns
    -------
    Case
        The case, with its quantities converted to kN, m, kPa, degrees and seconds.

    Raises
    ------
    InputError
        If the file cannot be read, or the case is not valid.
    """
    path = Path(path)
    encoding_cure = 'or put "# encoding: cp1251" (say) on its first line'
    text = read_text(path, encoding, megabytes=_LARGEST_CASE_FILE, cure=encoding_cure)
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"the file is not valid TOML: {error}. {_syntax_hint(text, str(error))}", file=path) from None
    case = Case.from_dict(data, path)
    if whole:
        check_case(case)
    return case


def _syntax_hint(text: str, parser_message: str) -> str:
    """Return advice on a TOML syntax error, from the line of `text` that the parser's message names."""
    line_number = re.search(r"line (\d+)", parser_message)
    line = text.split("\n")[int(line_number[1]) - 1] if line_number else ""
    if re.search("[\u201c\u201d\u2018\u2019\u00ab\u00bb]", line):
        return 'Use straight quotes, "like these".'
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point, not a comma."
    if re.search(r"=\s*[-\d.eE]+ +[^\W\d]", line):
        return 'Put a quantity and its unit in quotes, as in "3 MPa".'
    if re.match(r"\s*(\[[^=]*|[^=]*)[^\x00-\x7f]", line):
        return 'Put a name with non-Latin letters in quotes, as in [materials."глина"].'
    if "\\" in line:
        return "Write paths with / in place of \\."
    if line.strip():
        return f"Check this line: {line.strip()[:_LONGEST_QUOTATION]}"
    return "Check for an unclosed bracket or quote."
