"""Strong-motion records: PEER AT2, USGS SMC, and text in one or two columns."""

import re
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from fem.analytical import STANDARD_GRAVITY
from fem.arrays import Floats
from fem.errors import InputError
from fem.readers.text import number, read_text

__all__ = ["STANDARD_GRAVITY", "Record", "read_record"]

_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_PER_SECOND_SQUARED = r"(mm|cm|m|in|ft) ?/ ?s(?:ec)? ?(?:\^? ?2|\*\*2|²|/ ?s(?:ec)?)"
_FLOAT = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][-+]?\d+)?"


@dataclass(frozen=True)
class Record:
    """Ground acceleration in m/s2, sampled every `dt` seconds."""

    acceleration: Floats
    dt: float
    source: str  # the format, or "synthetic"

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration).max() / STANDARD_GRAVITY)

    def scaled(self, peak: float | None) -> "Record":
        """With this peak, in m/s2."""
        return replace(self, acceleration=self.acceleration * peak / np.abs(self.acceleration).max()) if peak else self

    def cut(self, seconds: float | None) -> "Record":
        return (
            replace(self, acceleration=self.acceleration[: max(round(seconds / self.dt), 1) + 1]) if seconds else self
        )


def _unit(text: str) -> float | None:
    """The size in m/s2 of the unit that a line of text names."""
    text = text.lower().replace("см/с", "cm/s").replace("м/с", "m/s")
    if match := re.search(rf"(?<![a-z]){_PER_SECOND_SQUARED}", text):
        return _LENGTHS[match[1]]
    if re.search(r"\bgals?\b", text):
        return 0.01
    if re.search(r"[(\[]\s*g\s*[)\]]|(\bof|\bin|\bunits?\W*|acc\w*[ ,_/]+)\s*g\b(?!\s*[/*])|^\s*g\s*$", text):
        return STANDARD_GRAVITY
    return None


def read_record(path: str | PathLike[str], units: str | None = None, dt: float | None = None) -> Record:
    """`units` ("g", "m/s2", "cm/s2") and `dt` (s) are for a file that does not state them. Neither is ever guessed."""
    lines = read_text(Path(path)).split("\n")
    try:
        given = _unit(units) if units else None
        if units and given is None:
            raise InputError(f'"{units}" is not a unit of acceleration. Use "g", "m/s2" or "cm/s2".')
        start = next((i for i, line in enumerate(lines) if line.strip()), 0)
        header = next((i for i, line in enumerate(lines[:20]) if re.search(r"NPTS.*DT", line, re.I)), None)
        if re.match(
            r"\d (UN)?CORRECTED ACCEL|\d (VELOCITY|DISPLACEMENT|RESPONSE|FOURIER|UNKNOWN)", lines[start].strip(), re.I
        ):
            source, (values, scale, step) = "USGS SMC", _smc(lines[start:])
        elif header is not None:
            source, (values, scale, step) = "PEER AT2", _at2(lines, header)
        else:
            source, (values, scale, step) = "text", _columns(lines)
        if scale and given and abs(scale / given - 1) > 1e-6:
            raise InputError(f'the file states other units than "{units}". Remove the units that were given.')
        if step is not None and dt and abs(step / dt - 1) > 1e-3:
            raise InputError(f"the file's time step is {step:g} s, not {dt:g} s. Remove the dt that was given.")
        if not (scale := scale or given):
            raise InputError(
                'the file does not state its units, and they are never guessed. Give units = "g", '
                '"m/s2" or "cm/s2" in the motion, or --units to inspect it.'
            )
        step = dt or 0.0 if step is None else step
        if not 0 < step < 10:
            raise InputError(
                'the time step is missing or out of range. Give dt = "0.01 s" (say), or --dt to inspect it.'
            )
        if len(values) < 2 or not values.any():
            raise InputError("there is no motion in it. Check that it is the file you meant.")
    except InputError as error:
        error.file = path
        raise
    return Record(values * scale, float(step), source)


def _values(fields: list[tuple[int, str]]) -> Floats:
    values = [number(text) for _, text in fields]
    if None in values:
        line, text = fields[values.index(None)]
        raise InputError(f'line {line}: "{text.strip()[:30]}" is not a number. Mend it, or fetch the record again.')
    return np.array(values, float)


def _counted(fields: list[tuple[int, str]], count: int) -> Floats:
    # A file cut within its last value has lost that value's exponent.
    shapes = [re.sub(r"\d", "0", text.strip().upper().partition("E")[2]).replace("+", "-") for _, text in fields[-4:]]
    whole = len(fields) - (len(set(shapes[:-1])) == 1 and len(shapes[-1]) < len(shapes[0]))
    if whole != count:
        fault = "is truncated" if whole < count else "has more values than it should"
        raise InputError(
            f"the record {fault}: its header promises {count} samples, and it holds {whole}. Fetch it again."
        )
    return _values(fields)


def _at2(lines: list[str], header: int) -> tuple[Floats, float | None, float | None]:
    kind = lines[header - 1] if header and lines[header - 1].strip() else " ".join(lines[:header])
    if re.search("VELOCITY|DISPLACEMENT", kind, re.I):
        raise InputError("this is a velocity or displacement record. Use the acceleration (.AT2) file.")
    numbers = [
        number(text.rstrip(",")) for text in re.findall(_FLOAT, re.sub(r",(?=\s*DT)", " ", lines[header], flags=re.I))
    ]
    if len(numbers) < 2 or not numbers[0]:
        raise InputError(f"line {header + 1} should give NPTS and DT. Fetch the record again.")
    fields = [
        (i, text)
        for i, line in enumerate(lines[header + 1 :], header + 2)
        for text in re.sub(r"(?<=\d)-", " -", line).split()
    ]
    return _counted(fields, int(numbers[0])), _unit(kind), numbers[1]


def _smc(lines: list[str]) -> tuple[Floats, float | None, float | None]:
    if "ACCEL" not in lines[0].upper():
        raise InputError(f'this SMC file holds "{lines[0].strip()[2:40]}". Use the accelerogram.')

    def fields(first: int, last: int, width: int) -> list[tuple[int, str]]:
        return [
            (i, line[k : k + width])
            for i, line in enumerate(lines[first:last], first + 1)
            for k in range(0, len(line.rstrip()), width)
        ]

    integers, reals = _values(fields(11, 17, 10)), _values(fields(17, 27, 15))
    if len(integers) != 48 or len(reals) != 50:
        raise InputError("the record is truncated or damaged within its header. Fetch it again.")
    if not 0 < reals[1] < 1e30:
        raise InputError("its samples are unevenly spaced. Use the corrected record.")
    return _counted(fields(27 + max(int(integers[15]), 0), len(lines), 10), int(integers[16])), 0.01, 1 / reals[1]


def _split(line: str, comma: bool) -> list[str]:
    line = line.replace('"', "").strip()
    return [text for text in re.split(r"[;\s,]+" if comma else r"[;\s]+", line) if text]


def _columns(lines: list[str]) -> tuple[Floats, float | None, float | None]:
    numbered = [(i, line) for i, line in enumerate(lines, 1) if line.strip(' \t;,"')]
    first = next(
        (k for k, (_, line) in enumerate(numbered) if all(number(t) is not None for t in _split(line, True))), None
    )
    if first is None:
        raise InputError(
            "there are no samples in it. A record is PEER AT2, USGS SMC, or one or two columns of numbers."
        )
    heading, body = (
        " \n".join(line for _, line in numbered[:first]),
        [row for row in numbered[first:] if row[1].lstrip()[0] != "#"],
    )
    if re.search(r"veloc|displac", heading, re.I) and not re.search("acc", heading, re.I):
        raise InputError("its heading says velocity or displacement. Give an acceleration record.")
    comma = any("." in line or ", " in line for _, line in body)  # otherwise a comma marks decimals
    rows = [(i, _split(line, comma)) for i, line in body]
    width = len(rows[len(rows) // 2][1])
    lead = (
        rows.pop(0)[1]
        if len(rows) > 2
        and len(rows[0][1]) == 2
        and rows[0][1][0].isdigit()
        and int(rows[0][1][0]) > 2
        and (width == 1 or (number(rows[1][1][0]) or 0) < int(rows[0][1][0]))
        else None
    )
    above = _split(numbered[first - 1][1], comma) if first else []
    if (
        0 < len(above) <= 3
        and not lead
        and re.fullmatch(r"[-+]?\d*[.,]\d+(e[-+]?\d+)?", above[-1], re.I)
        and "dt" not in heading.lower()
    ):
        raise InputError(f"line {numbered[first - 1][0]} is neither a heading nor a sample. Mend it.")
    if (
        width == 2
        and re.search(r"acc.*\btime", " ".join(above), re.I)
        and not re.search("history|series", " ".join(above), re.I)
    ):
        rows = [(line, row[::-1]) for line, row in rows]
    for line, row in rows:
        if len(row) != width or width > 2:
            raise InputError(
                f"line {line} has {len(row)} values, in a record of one column (acceleration) or two "
                "(time, acceleration). It may be truncated, or have other columns."
            )
    fields = [(line, row[-1]) for line, row in rows]
    values = _counted(fields, int(lead[0])) if lead else _values(fields)
    stated = re.search(rf"\bdt\s*[=:]\s*({_FLOAT})\s*(ms)?", heading, re.I)
    step = (
        number(lead[1])
        if lead
        else (number(stated[1].rstrip(",")) or 0) * (1e-3 if stated[2] else 1)
        if stated
        else None
    )
    if width == 2 and len(rows) > 1:
        times = _values([(line, row[0]) for line, row in rows]) * (
            1e-3 if re.search(r"\bms(ec)?\b", heading, re.I) else 1
        )
        step = float(f"{(times[-1] - times[0]) / (len(times) - 1):.9g}")
        uneven = np.abs(np.diff(times) - step)
        if step <= 0 or uneven.max() > 0.05 * step:
            raise InputError(
                f"line {rows[uneven.argmax() + 1][0]}: the times do not rise in even steps. Rows may be "
                "missing; otherwise resample the record."
            )
    return values, _unit(heading), step
