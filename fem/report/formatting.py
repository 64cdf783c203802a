"""Numbers and their units as text, for the report and for the console."""

import math

_ZERO = 1e-13  # anything smaller is a rounding error
_PLAIN_FROM, _PLAIN_BELOW = 1e3, 1e9  # numbers in this range are written in full, without an exponent


def format_number(value: float | None) -> str:
    """Return a number to four significant digits, or to the nearest whole number if it is in the thousands or more.

    None becomes a dash. A value that is not finite becomes "no limit", as for a factor of safety where nothing fails.
    """
    if value is None:
        return "\u2013"
    if not math.isfinite(value):
        return "no limit"
    if abs(value) < _ZERO:
        return "0"
    if _PLAIN_FROM <= abs(value) < _PLAIN_BELOW:
        return f"{value:.0f}"
    return f"{value:.4g}"


def format_quantity(value: float | None, unit: str) -> str:
    """Return a number followed by its unit, if it has one."""
    return f"{format_number(value)} {unit}".strip()


def heading_with_unit(name: str, unit: str) -> str:
    """Return the heading of a column or a row, such as "settlement [m]". Without a unit, it is the name alone."""
    return f"{name} [{unit}]" if unit else name
