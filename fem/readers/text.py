"""The one place where a user's bytes become text, and text becomes a number."""

import codecs
import math
import re
import unicodedata
from pathlib import Path

from fem.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def check_size(path: Path, megabytes: float) -> None:
    try:
        size = path.stat().st_size / 1e6
    except (OSError, ValueError):
        raise InputError(
            "there is no such file. Check the name; it counts from the case file's folder.", file=path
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
    """The file's text, with plain line ends.

    A code page cannot be told from the bytes. Without a `cure` to offer, the caller has no use for the letters and
    any code page will do; otherwise the user must name it.
    """
    check_size(path, megabytes)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", file=path) from None
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if not marked and b"\0" in raw[:200]:
        marked = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    declared = re.match(rb"#.*coding[:=]\s*([-\w]+)", raw)
    encoding = encoding or (declared[1].decode() if declared else None)
    try:
        try:
            text = raw.decode(marked or "utf-8")
        except UnicodeDecodeError:
            if marked or (cure and not encoding):
                raise
            text = raw.decode(encoding or "latin-1")
    except LookupError:
        raise InputError(f'"{encoding}" is not a code page. Write one such as "cp1251".', file=path) from None
    except UnicodeDecodeError as error:
        line = raw[: error.start].count(b"\n") + 1
        word = (re.findall(rb"[\x80-\xff\w]*[\x80-\xff][\x80-\xff\w]*", raw) or [b""])[0][:20]
        readings = " or ".join(f'"{word.decode(page, "replace")}" in {page}' for page in ("cp1251", "cp1252"))
        raise InputError(
            f"line {line} is not UTF-8, and its encoding is ambiguous: it reads {readings}. Save the "
            f"file as UTF-8, {cure or 'please'}.",
            file=path,
        ) from None
    if "\0" in text:
        raise InputError("this is not a text file. Check that it is the one you meant.", file=path)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u2212", "-")


def number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    text = text.strip().replace(",", ".").replace("D", "E").replace("d", "e")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None
