"""Pages: the report, and the hand formulas in it."""

from contextlib import nullcontext
from os import PathLike
from pathlib import Path

from fem.checks import HandCheck, hand_checks, slices
from fem.report.comparison import Comparison, compare
from fem.report.sheets import DesignSheet, design_sheets
from fem.results import Results

__all__ = [
    "Comparison",
    "DesignSheet",
    "HandCheck",
    "compare",
    "design_sheets",
    "hand_checks",
    "slices",
    "write_report",
]


def write_report(results: Results, out: str | PathLike[str] | None = None, *, pictures: bool = True) -> Path:
    """Write report.html, hand_checks.csv and the pictures into `out`, by default the results' own folder.

    Returns the report's path. If the fields cannot be drawn, a warning says what to install and the rest is written.
    """
    import warnings

    from fem.plot.renderer import renderer
    from fem.report.page import publish

    with renderer() if pictures else nullcontext() as child:
        report = publish(results, out, child)
    for note in report.notes:
        warnings.warn(note, stacklevel=2)
    return report.path
