"""Read an accelerogram in the SMC format of the US Geological Survey.

The file has 11 lines of text, 48 integers on 6 lines, 50 real numbers on 10 lines, some lines of comments, and then the
samples in cm/s2. Every number fills a field of fixed width. The first line gives the type of data, led by a digit.
"""

import re

from fem.errors import InputError
from fem.readers.samples import Samples, counted_samples, parse_fields
from fem.readers.statements import NumberedTexts, Statement

_TYPE_LINE = r"\d +((UN)?CORRECTED ACCEL|VELOCITY|DISPLACEMENT|RESPONSE|FOURIER|UNKNOWN)"
_UNKNOWN_TYPE = "0"
_ACCELERATION_TYPES = "12"  # uncorrected and corrected
_CM_PER_S2 = 0.01  # in m/s2

# Where the header's blocks start and end, as line indices from 0.
_INTEGERS_START, _REALS_START, _HEADER_END = 11, 17, 27
# Positions from 0 among the header's integers,
_COMMENT_COUNT, _SAMPLE_COUNT, _PRECISION_FLAG = 15, 16, 46
# and among its real numbers.
_SAMPLING_RATE = 1
_UNDEFINED_INTEGER = "-32768"
_UNDEFINED_REAL = 1e30  # an undefined real number is written as 1.7e38, which is above this


def is_smc(lines: list[str]) -> bool:
    """Return whether the lines start with an SMC type, or have many of SMC's undefined integers in their header."""
    if not lines:
        return False
    undefined_count = sum(line.count(_UNDEFINED_INTEGER) for line in lines[_INTEGERS_START:_REALS_START])
    return bool(re.match(_TYPE_LINE, lines[0].strip(), re.I)) or undefined_count > 8


def _fixed_width_fields(lines: list[str], start: int, end: int, width: int) -> NumberedTexts:
    """Return (line number, text) for each field of `width` characters in `lines[start:end]`."""
    return [
        (number, line[position : position + width])
        for number, line in enumerate(lines[start:end], start + 1)
        for position in range(0, len(line.rstrip()), width)
    ]


def read_smc(lines: list[str]) -> Samples:
    """Return the samples of an SMC file, with its unit and time step. Refuse any type of data but acceleration."""
    type_line = lines[0].strip()
    data_type = type_line[0]
    if data_type != _UNKNOWN_TYPE and data_type not in _ACCELERATION_TYPES:
        raise InputError(f'this SMC file holds "{type_line[2:40]}". Use the accelerogram.')
    integers = parse_fields(_fixed_width_fields(lines, _INTEGERS_START, _REALS_START, width=10))
    reals = parse_fields(_fixed_width_fields(lines, _REALS_START, _HEADER_END, width=15))
    if len(integers) != 48 or len(reals) != 50:
        raise InputError("the record is truncated or damaged within its header. Fetch it again.")
    rate = reals[_SAMPLING_RATE]  # samples in each second
    if not 0 < rate < _UNDEFINED_REAL:
        raise InputError("the record's samples are unevenly spaced. Use the corrected record.")

    start = _HEADER_END + max(int(integers[_COMMENT_COUNT]), 0)
    end = len(lines)
    while end > start and not re.match(r"\s*[-+]?\d*\.\d", lines[end - 1]):
        end -= 1  # leave out any text after the samples
    width = 14 if integers[_PRECISION_FLAG] == 8 else 10  # the flag 8 marks samples with more digits
    count = Statement(integers[_SAMPLE_COUNT], line=14, words=f"{integers[_SAMPLE_COUNT]:.0f}")
    values = counted_samples(_fixed_width_fields(lines, start, end, width), count)

    # An unknown type may not be an acceleration, so the user must give its unit.
    units = [] if data_type == _UNKNOWN_TYPE else [Statement(_CM_PER_S2, line=1, words=type_line)]
    step = Statement(1 / rate, line=18, words=f"{rate:g} samples a second")
    return Samples(values, units, [step], "USGS SMC", [])
