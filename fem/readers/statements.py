"""Find what the header of an acceleration record says about its unit, its time step and its number of samples.

Each such fact is a `Statement`, which keeps its words and its line so that a message can quote it. A unit is given by
its size in m/s2. A size of `IN_DOUBT` means that a unit is mentioned, but could be understood in two ways.
"""

import re
from typing import NamedTuple

from fem.analytical.ground_motion import STANDARD_GRAVITY
from fem.errors import InputError
from fem.readers.text import parse_number

NumberedTexts = list[tuple[int, str]]  # (line number from 1, text) of whole lines, or of single values
IN_DOUBT = 0.0

# All the patterns below are matched against text that has been through `normalise`.
_FLOAT = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|\.\d+)(?:[ed][-+]?\d+)?"

# Units of acceleration.
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_FRACTIONS_OF_G = {"g": 1.0, "mg": 1e-3, "millig": 1e-3, "ug": 1e-6, "%g": 0.01, "percentg": 0.01, "percentofg": 0.01}
_GALS = {"gal": 0.01, "mgal": 1e-5}  # in m/s2
_PER_SECOND_SQUARED = r"(?: ?/ ?s(?:ec)? ?(?:\^? ?2|\*\*2|/ ?s(?:ec)?)|[ .·]?s\^?-2)"
_UNIT = (
    rf"(?<![a-z])(?:(?:{'|'.join(_METRES)}){_PER_SECOND_SQUARED}|m?gals?\b"
    r"|(?:milli[- ]?|% ?|percent (?:of )?|m|u)?g(?:'?s)?\b)"
)
_FACTOR = rf"(?:10 ?(?:\^|\*\*) ?\(?[-+]?\d+\)?|10-\d+|1/\d+|{_FLOAT})"  # such as "10^-3", "1/100" or "0.01"
# A unit with an optional factor before or after it, such as "x10^-3 g" or "g/10".
_SCALED_UNIT = (
    rf"(?:[x*] ?)?(?:(?P<before>{_FACTOR}) ?[x*]? ?)?(?P<unit>{_UNIT})(?: ?(?P<operator>[x*/]) ?(?P<after>{_FACTOR}))?"
)
# A unit belongs to the samples if it follows one of these subjects, with only linking words between them,
_SAMPLES_SUBJECT = r"(?:\bunits?\b|\bacc\w*|ускорени\w*|\b(?:values|data|samples)\b)"
_LINKING_WORDS = r"(?:[\s:=,(\[/-]|\b(?:are|is|of|in|given|expressed|time|history|series|record|data|values|units?)\b)*"
# unless one of these words comes before it: then it belongs to a peak, or to some other quantity.
_OTHER_SUBJECT = (
    r"\b(?:pg[avd]|peak|max\w*|min\w*|rms|spectr\w*|range|sensitivity|full scale|threshold|trigger|gravity)\b"
)

# Time steps and counts.
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "с": 1.0, "сек": 1.0}
_SECONDS |= dict.fromkeys(("ms", "msec", "millisecond", "milliseconds", "мс"), 1e-3)
_TIME_UNIT = "|".join(sorted(filter(None, _SECONDS), key=len, reverse=True))
_STEP_LABEL = (
    r"dt|delta ?t|δt|time ?step|time (?:increment|interval)|sampl\w* (?:interval|period|step)|intervals? of|шаг"
)
_STEP = (  # such as "dt = 0.01 s" or "time step (ms): 10"
    rf"\b(?:{_STEP_LABEL})\b ?[(\[,]?(?:in )?(?P<unit_before>{_TIME_UNIT})?[)\]]?[\s:=,;]*"
    rf"(?P<value>{_FLOAT}) ?[,;]?(?P<unit_after>{_TIME_UNIT})?\b"
)
_LABELLED_RATE = rf"\b(?:sampl\w* (?:rate|freq\w*)|fs)\b\W*(?:hz\W*)?(?P<value>{_FLOAT}) ?(?P<kilo>khz)?"
_SAMPLES_PER_SECOND = rf"(?P<value>{_FLOAT}) ?(?:sps\b|samples ?(?:/|per) ?s)"
_COUNT_LABEL = r"npts|ndata|npoints|nsamples|n(?= ?=)|(?:number|no\.?) of (?:data )?(?:points|samples|values|data)"
_COUNT = rf"\b(?:{_COUNT_LABEL})[\s:=,;]*(\d+)(?![.\d])"
# Older AT2 files put the numbers before their labels, as in "4096 0.0100 NPTS, DT".
_OLD_AT2_STEP = rf"\d+[\s,]+({_FLOAT})[\s,]+npts\W+dt"
_OLD_AT2_COUNT = rf"^(\d+)[\s,]+{_FLOAT}[\s,]+npts\b"


class Statement(NamedTuple):
    """A value that a file states, and where it does so."""

    value: float  # a unit's size in m/s2, a time step in s, or a number of samples
    line: int
    words: str

    def __str__(self) -> str:
        return f'"{self.words.strip()[:50]}" on line {self.line}'


def normalise(text: str) -> str:
    """Return text in lower case with single spaces, and with superscripts, Russian units and symbols in plain ASCII."""
    text = text.lower().replace("см/с", "cm/s").replace("м/с", "m/s").replace("_", " ").replace('"', "")
    text = re.sub("10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)", r"10^\1", text)
    return " ".join(text.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹×µμ", "-0123456789xuu")).split())


def _factor_value(text: str | None) -> float:
    """Return the value of a factor such as "10^-3", "1/100" or "0.01". With no factor, return 1."""
    if not text:
        return 1.0
    if power := re.fullmatch(r"10 ?(?:\^|\*\*|(?=-)) ?\(?([-+]?\d+)\)?", text):
        return 10.0 ** max(min(int(power[1]), 30), -30)  # the limits prevent an overflow
    if text.startswith("1/"):
        return 1 / max(int(text[2:]), 1)
    return parse_number(text) or 0.0


def _scaled_unit_size(match: re.Match[str]) -> float:
    """Return the size, in m/s2, of a unit that `_SCALED_UNIT` has matched.

    A unit such as "g x 1000" is `IN_DOUBT`: either the unit or the values may have been multiplied by 1000.
    """
    factor_after = _factor_value(match["after"])
    if not factor_after or (match["operator"] in ("x", "*") and factor_after > 1):
        return IN_DOUBT
    if match["operator"] == "/":
        factor_after = 1 / factor_after
    unit = re.sub(r"[- ']|s$", "", match["unit"])
    if unit in _FRACTIONS_OF_G:
        size = _FRACTIONS_OF_G[unit] * STANDARD_GRAVITY
    elif unit in _GALS:
        size = _GALS[unit]
    else:
        length_unit = re.match("|".join(sorted(_METRES, key=len, reverse=True)), unit)  # "mm" before "m"
        size = _METRES[length_unit[0] if length_unit else "m"]
    return size * _factor_value(match["before"]) * factor_after


def acceleration_unit(text: str) -> float | None:
    """Return the size, in m/s2, of a text that is only a unit of acceleration, such as "0.01 g"; or else None."""
    match = re.fullmatch(_SCALED_UNIT, normalise(text).strip("()[] "))
    return _scaled_unit_size(match) if match else None


def column_unit(heading: str) -> float | None:
    """Return the size, in m/s2, of the unit of acceleration in a column's heading, or `IN_DOUBT`, or None if none."""
    text = normalise(heading)
    match = re.search(rf"(?<![\w.]){_SCALED_UNIT}", text)
    if not match:
        return None
    before, after = text[: match.start()], text[match.end() :]
    # A number is surely the unit's factor only at the start, or after a bracket, a comma or "in".
    if match["before"] and not re.search(r"(^|[(\[,]|\bin) ?$", before):
        is_channel_number = re.fullmatch(r"[1-9]", match["before"])  # as in "acc 1 g"
        return acceleration_unit(match["unit"]) if is_channel_number else IN_DOUBT
    has_other_factor = re.search(r"(?:\bx|[*/^]) ?-?\d", f"{before} {after}")  # as in "acc x 100 (g)"
    return IN_DOUBT if has_other_factor else _scaled_unit_size(match)


def time_unit(heading: str) -> float | None:
    """Return the size, in s, of the unit in a time column's heading: 1 if it has none, and None if it is unknown."""
    unit = re.sub(r"^\W*(?:elapsed )?(?:time|время|t)\b|\bin\b|[\W_]", "", normalise(heading))
    return _SECONDS.get(unit)


def _unit_in_clause(clause: str) -> float | None:
    """Return the size, in m/s2, of the samples' unit if a clause of a header states it; or else None."""
    words = normalise(clause)
    after_subject = re.search(rf"{_SAMPLES_SUBJECT}{_LINKING_WORDS}{_SCALED_UNIT}", words)
    match = after_subject or re.fullmatch(rf"[#%\s(\[]*{_SCALED_UNIT}[)\]]?", words)
    if not match or re.search(_OTHER_SUBJECT, words[: match.end()]):
        return None
    if match["before"]:
        # "Acceleration: 0.3 g" gives a value. "Units: 0.01 g" and "acceleration (0.01 g)" give a unit.
        lead_in = words[: match.start("before")]
        if "unit" not in lead_in and not re.search(r"([(\[]|\bin) ?x? ?$", lead_in):
            return None
    return _scaled_unit_size(match)


def stated_units(header: NumberedTexts) -> list[Statement]:
    """Return every statement of the samples' unit, in m/s2.

    A scale factor other than 1 is a statement that is `IN_DOUBT`, because nothing says whether it has been applied.
    """
    statements = []
    for line, text in header:
        for clause in re.split(r";|\.\s|\s{3,}|,\s*(?=\w+ ?[=:])", text):
            size = _unit_in_clause(clause)
            if size is not None:
                statements.append(Statement(size, line, clause))
        scale = re.search(rf"(?:scal\w* factor|multiplier|multipl\w+ by|divided? by)\W*?({_FLOAT})", normalise(text))
        if scale and parse_number(scale[1]) != 1:
            statements.append(Statement(IN_DOUBT, line, text))
    return statements


def stated_steps(header: NumberedTexts) -> list[Statement]:
    """Return every statement of the time step, in s, including those made as a sampling rate."""
    statements = []
    for line, text in header:
        words = normalise(text)
        for step in re.finditer(_STEP, words):
            unit = step["unit_before"] or step["unit_after"] or ""
            statements.append(Statement((parse_number(step["value"]) or 0) * _SECONDS[unit], line, step[0]))
        rate = re.search(_LABELLED_RATE, words) or re.search(_SAMPLES_PER_SECOND, words)
        if rate and (frequency := parse_number(rate["value"])):
            hertz_in_unit = 1000 if rate.groupdict().get("kilo") else 1
            statements.append(Statement(1 / frequency / hertz_in_unit, line, rate[0]))
        if old_step := re.match(_OLD_AT2_STEP, words):
            statements.append(Statement(parse_number(old_step[1]) or 0, line, text))
    return statements


def stated_counts(header: NumberedTexts) -> list[Statement]:
    """Return every statement of the number of samples."""
    statements = []
    for line, text in header:
        for pattern in (_COUNT, _OLD_AT2_COUNT):
            if match := re.search(pattern, normalise(text)):
                statements.append(Statement(int(match[1]), line, match[0]))
    return statements


def first_if_agreed(statements: list[Statement], quantity: str, cure: str, tolerance: float = 1e-6) -> Statement | None:
    """Return the first statement, or None if there is none. Refuse any that differ by over the fraction `tolerance`.

    The message names the `quantity`, and ends with the `cure`.
    """
    if not statements:
        return None
    first, *others = statements
    for other in others:
        if abs(other.value - first.value) > tolerance * first.value:
            raise InputError(f"{first} and {other} disagree about the {quantity}. {cure}")
    return first
