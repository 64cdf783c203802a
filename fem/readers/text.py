"""Decode a user's file as text, and parse a number. Every reader uses these, so that all accept the same forms."""

import codecs
import math
import re
import unicodedata
from pathlib import Path

from fem.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200  # enough of a file to recognise UTF-16 that has no byte-order mark
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def check_size(path: Path, megabytes: float) -> None:
    """Refuse a path that is not an existing file, or whose file is larger than `megabytes`."""
    try:
        size = path.stat().st_size / 1e6
    except (OSError, ValueError):
        raise InputError(
            "there is no such file. Check the name; a relative path starts from the case file's folder.", file=path
        ) from None
    if not path.is_file():
        raise InputError("this is a folder or a device. Name a file.", file=path)
    if size > megabytes:
        raise InputError(
            f"{size:.4g} MB is over the limit of {megabytes:g} MB. Raise it in the case, as [limits] "
            f'file_size = "{math.ceil(size)} MB".',
            file=path,
        )


def read_text(path: Path, encoding: str | None = None, megabytes: float = math.inf, cure: str = "") -> str:
    """Return a file's text, with Unix line ends, plain spaces and plain minus signs.

    UTF-8, UTF-16 and UTF-32 are recognised. Any other file is read in the code page `encoding`, or in the one that its
    first line names as "# encoding: cp1251". A code page cannot be told from the bytes, so if none is named:

    - With a `cure`, the file is refused. The cure ends the sentence "Save the file as UTF-8, ...".
    - Without a `cure`, the file is read as Latin-1. This suits a caller that needs only digits and English words.
    """
    check_size(path, megabytes)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.", file=path) from None
    unicode_form = _unicode_form(raw)
    declared = re.match(rb"#.*coding[:=]\s*([-\w]+)", raw)
    if declared and not encoding:
        encoding = declared[1].decode()
    try:
        try:
            text = raw.decode(unicode_form or "utf-8")
        except UnicodeDecodeError:
            if unicode_form or (cure and not encoding):
                raise
            text = raw.decode(encoding or "latin-1")
    except LookupError:
        raise InputError(f'"{encoding}" is not a code page. Write one such as "cp1251".', file=path) from None
    except UnicodeDecodeError as error:
        raise InputError(_ambiguous_encoding_message(raw, error.start, cure), file=path) from None
    if "\0" in text:
        raise InputError("this is not a text file. Check that it is the one you meant.", file=path)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # a byte-order mark, and the end-of-file mark of DOS
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u2212", "-")


def _unicode_form(raw: bytes) -> str | None:
    """Return the encoding that a byte-order mark or a pattern of zero bytes shows, or None if there is neither."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    sample = raw[:_SAMPLE_BYTES]
    if b"\0" not in sample:
        return None
    # In UTF-16 one byte of each Latin letter is zero: the second in little-endian order, and otherwise the first.
    return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"


def _ambiguous_encoding_message(raw: bytes, position: int, cure: str) -> str:
    """Return a message that gives the line of the bad byte at `position`, and shows one word in two code pages."""
    line = raw[:position].count(b"\n") + 1
    non_ascii_word = re.search(rb"[\x80-\xff\w]*[\x80-\xff][\x80-\xff\w]*", raw)
    word = non_ascii_word[0][:20] if non_ascii_word else b""
    spellings = " or ".join(f'"{word.decode(page, "replace")}" in {page}' for page in ("cp1251", "cp1252"))
    advice = f"Save the file as UTF-8, {cure}." if cure else "Save the file as UTF-8."
    return f"line {line} is not UTF-8, and its encoding is ambiguous: it reads {spellings}. {advice}"


def parse_number(text: str) -> float | None:
    """Return the finite number in a text, or None. A decimal comma and Fortran's exponent D are accepted."""
    text = text.strip().replace(",", ".").replace("D", "E").replace("d", "e")
    if _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return None


def has_decimal_comma(text: str) -> bool:
    """Return whether a text has a number whose comma cannot separate thousands, such as "2,5" or "0,125"."""
    return bool(re.search(r"(?<![\d,])(0,\d+|\d+,(\d{1,2}|\d{4,}))(?![\d,.])", text))


def may_have_thousands_mark(text: str, decimal_comma: bool) -> bool:
    """Return whether a number is like "2,500" in a table with decimal points, or "2.500" in one with decimal commas."""
    mark = r"\." if decimal_comma else ","
    return bool(re.fullmatch(rf"-?[1-9]\d{{0,2}}{mark}\d{{3}}", text))
