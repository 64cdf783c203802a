"""Divide a text file of accelerations into its header, its rows of numbers, and any trailer after them.

A line among the numbers that is neither a sample nor a comment is refused, so that damage cannot pass unseen.
"""

import re
from typing import NamedTuple

from fem.errors import InputError
from fem.readers.statements import NumberedTexts, Statement, column_unit, stated_steps
from fem.readers.text import parse_number

NumberRows = list[tuple[int, list[str]]]  # (line number from 1, the text of each number on that line)

_LINES_SAMPLED_FOR_WORDS = 50  # from the middle of the file, where there is no header
_ROWS_SAMPLED_FOR_INTEGERS = 200  # to see whether the samples are whole numbers, like a count


class NoSamples(InputError):
    """The file has no rows of numbers at all, so it may be another kind of file."""


class RecordLines(NamedTuple):
    """The three parts of a record in text, without blank lines."""

    header: NumberedTexts
    rows: NumberRows
    trailer: NumberedTexts


def split_record(lines: list[str]) -> RecordLines:
    """Return the header, the rows of numbers and the trailer of a file's lines."""
    numbered = [(i, line) for i, line in enumerate(_with_word_columns_zeroed(lines), 1) if line.strip(' \t;,"|')]
    is_numeric = [_is_numeric(text) for _, text in numbered]
    # A single line of whole numbers with words after it is a date, or the like, and does not start the samples.
    starts = [k for k in range(len(numbered) - 1) if is_numeric[k] and (is_numeric[k + 1] or "." in numbered[k][1])]
    if not starts:
        raise NoSamples("there are no samples in the file. A record is PEER AT2, USGS SMC, or columns of numbers.")
    first = starts[0]
    # A damaged line that begins with a decimal number still belongs to the samples.
    last = max(k for k, (_, text) in enumerate(numbered) if is_numeric[k] or re.match(r'[\s"]*[-+]?\d*[.,]\d', text))
    header, body, trailer = numbered[:first], numbered[first : last + 1], numbered[last + 1 :]

    numeric_lines = [(line, text) for line, text in body if _is_numeric(text)]
    # Commas are decimal marks, unless there are decimal points or a comma stands where a decimal mark cannot.
    comma_separates = any(re.search(r"\.|, |,-|^\d+,\d+,", text) for _, text in numeric_lines)
    rows = [(line, _fields(text, comma_separates)) for line, text in numeric_lines]
    if header:
        _check_last_header_line(*header[-1], len(rows[0][1]), comma_separates)
    _check_body(body)
    return RecordLines(header, rows, trailer)


def _fields(line: str, comma_separates: bool) -> list[str]:
    """Return the fields of a line, which are separated by spaces, semicolons, bars and perhaps commas."""
    line = re.sub(r'",|,"', ";", line).replace('"', "")  # a comma beside a quote always separates
    line = re.sub(r"(?<=\d)-(?=\d*\.)", " -", line)  # in fixed-width columns, a minus sign may touch the last number
    return [text for text in re.split(r"[;|\s,]+" if comma_separates else r"[;|\s]+", line) if text]


def _is_numeric(line: str) -> bool:
    return all(parse_number(text) is not None for text in _fields(line, comma_separates=True))


def _with_word_columns_zeroed(lines: list[str]) -> list[str]:
    """Return the lines with 0 in place of every column that holds only words, such as a station's name or a date."""
    sample = [line for line in lines[len(lines) // 2 :] if line.strip()][:_LINES_SAMPLED_FOR_WORDS]
    for delimiter in ";\t,":
        rows = [[cell.strip('" ') for cell in line.split(delimiter)] for line in sample]
        is_table = len(rows) > 3 and len(set(map(len, rows))) == 1 and len(rows[0]) > 1
        if not is_table:
            continue
        holds_words = [all(parse_number(cell) is None for cell in column) for column in zip(*rows, strict=True)]
        if any(holds_words) and not all(holds_words):
            return [_zero_columns(line, delimiter, holds_words) for line in lines]
        break
    return lines


def _zero_columns(line: str, delimiter: str, holds_words: list[bool]) -> str:
    """Return a row of samples with 0 in the marked columns. Any other line, such as a heading, is unchanged."""
    cells = line.split(delimiter)
    if len(cells) != len(holds_words):
        return line
    cells = ["0" if is_word else cell for cell, is_word in zip(cells, holds_words, strict=True)]
    return delimiter.join(cells) if _is_numeric(" ".join(cells)) else line


def _check_last_header_line(line: int, text: str, column_count: int, comma_separates: bool) -> None:
    """Refuse the line just above the samples if it looks like a damaged sample, such as "0.00 NaN" or "n/a 0.25"."""
    if stated_steps([(line, text)]):
        return
    fields = _fields(text, comma_separates)
    is_decimal = [bool(re.fullmatch(r"[-+]?\d*[.,]\d+(e[-+]?\d+)?", field, re.I)) for field in fields]
    has_label = re.search("[a-z]{3}|[=:]", " ".join(fields[:-1]), re.I)
    starts_like_sample = is_decimal[0] and len(fields) <= column_count + 1
    ends_like_sample = is_decimal[-1] and len(fields) <= 3 and not has_label
    if starts_like_sample or ends_like_sample:
        raise InputError(f"line {line} is neither a heading nor a sample. Mend it.")


def _check_body(body: NumberedTexts) -> None:
    """Refuse any line among the samples that is not all numbers, apart from a comment that starts with #."""
    last_line, last_text = body[-1]
    if not _is_numeric(last_text):
        raise InputError(f"line {last_line} is incomplete, so the record may be truncated. Mend it, or fetch it again.")
    for line, text in body:
        if _is_numeric(text):
            continue
        # A spreadsheet's error such as "#N/A" is not a comment. Nor is a line with a unit, which heads new samples.
        is_comment = re.match(r"\s*#(?![A-Z/0]+[!?]?$)", text) and column_unit(text) is None
        if not is_comment:
            raise InputError(
                f'line {line}: "{text.strip()[:30]}" stands among the samples. Mend it; or, if another component '
                "starts there, keep only one in the file."
            )


def _whole_number(text: str) -> int:
    """Return the value of a text that is only digits, or else 0."""
    return int(text) if text.isdigit() else 0


def split_leading_numbers(rows: NumberRows) -> tuple[list[Statement], list[Statement], NumberRows]:
    """Separate a number of samples, and perhaps a time step, that stand before the samples without labels.

    The two may come in either order, on one line or on two. Return the statements of the count and of the step, each
    as a list of one or none, and the remaining rows.
    """
    for line_count in (1, 2):
        leading = [(line, text) for line, row in rows[:line_count] for text in row]
        rest = rows[line_count:]
        if len(leading) > 2 or len(rest) < 2:
            break
        value_count = sum(len(row) for _, row in rest)
        for (line, text), others in ((leading[0], leading[1:]), (leading[-1], leading[:-1])):
            count = _whole_number(text)
            steps = [Statement(parse_number(step) or 0, step_line, step) for step_line, step in others]
            if count <= 2 or not all(0 < step.value < 1 for step in steps):
                continue
            if len(leading) == 1 and count == value_count - 1:
                continue  # the next line is the time step
            fits_samples = count in (len(rest), value_count)
            # A count that does not fit is still taken if it is clearly no sample, so that truncation is noticed.
            is_first_number = line_count == 1 and text == leading[0][1]
            if fits_samples or (is_first_number and _is_unlike_samples(count, len(leading), rest)):
                return [Statement(count, line, text)], steps, rest
    return [], [], rows


def _is_unlike_samples(count: int, field_count: int, rows: NumberRows) -> bool:
    """Return whether a line of `field_count` numbers, starting with `count`, differs from the `rows` under it."""
    _, first_row = rows[0]
    if field_count != len(first_row):
        return True
    last_column = [row[-1] for _, row in rows[:_ROWS_SAMPLED_FOR_INTEGERS] if row]
    if any(_whole_number(text.lstrip("-")) for text in last_column):
        return False  # some samples are whole numbers too
    return field_count == 1 or (parse_number(first_row[0]) or 0) < count  # a column of times or indices would rise
