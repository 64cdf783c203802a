"""The HTML report of a run, the comparison of several runs, and the design sheets of slope protections.

`page.py` assembles the report, and is the place to start reading. The hand formulas that the report sets beside the
finite-element results come from `fem.checks`, and its pictures from `fem.plot`.
"""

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
    """Write the report of a run as one self-contained HTML page, with its pictures and tables beside it.

    Parameters
    ----------
    results : Results
        The results of `run` or `load_results`. They may be those of a run that failed or was interrupted.
    out : str or path, optional
        The folder to write into. By default it is the folder that holds the results.
    pictures : bool, default True
        Whether to draw the pictures and to include the interactive field explorer. False is much quicker.

    Returns
    -------
    pathlib.Path
        The path of report.html.

    Raises
    ------
    InputError
        If `out` is not given and the results were never saved, or if a file that stratafem did not write is in the way.

    Warns
    -----
    UserWarning
        If the contour plots cannot be drawn. The warning says what to install, and all else is still written. Also if
        the report shows error bars that take a side of the model for an axis of symmetry.

    Notes
    -----
    The tables are hand_checks.csv, hand_curves.csv, plate_envelopes.csv and protection.csv. Each is written only if it
    has rows. A stage's pictures go into that stage's subfolder.
    """
    import warnings

    from fem.plot.renderer import start_renderer
    from fem.report.page import publish

    with start_renderer() if pictures else nullcontext() as renderer:
        report = publish(results, out, renderer)
    for warning in report.warnings:
        warnings.warn(warning, stacklevel=2)
    return report.path
