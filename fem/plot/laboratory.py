"""The curves of simulated laboratory tests on one soil element: triaxial, oedometer, simple shear and creep."""

from collections.abc import Sequence
from typing import Protocol

from matplotlib.axes import Axes

from fem.arrays import Table
from fem.plot.canvas import escaped, new_chart, to_png
from fem.plot.profiles import axis_label

_VERTICAL = "vertical stress [kPa]"
# For each kind of test, the columns on the horizontal and the vertical axis of each panel.
_PANELS = {
    "triaxial": [("axial strain", "q [kPa]"), ("axial strain", "volume strain"), ("p [kPa]", "q [kPa]")],
    "undrained-triaxial": [("axial strain", "q [kPa]"), ("axial strain", "p_excess [kPa]"), ("p [kPa]", "q [kPa]")],
    "oedometer": [(_VERTICAL, "axial strain"), (_VERTICAL, "void ratio"), (_VERTICAL, "lateral stress [kPa]")],
    "simple-shear": [("shear strain", "shear stress [kPa]"), ("shear strain", "volume strain")],
    "undrained-simple-shear": [("shear strain", "shear stress [kPa]"), (_VERTICAL, "shear stress [kPa]")],
    "creep": [("time [day]", "axial strain"), ("time [day]", "void ratio")],
}
_STRESS_LABELS = {
    "p [kPa]": "mean effective stress p' [kPa]",
    "q [kPa]": "deviator stress q [kPa]",
    _VERTICAL: "vertical effective stress [kPa]",
    "lateral stress [kPa]": "lateral effective stress [kPa]",
}


class ElementTest(Protocol):
    """What a picture needs to know of a laboratory test. `fem.LabTest` has these attributes."""

    test: str  # its kind, such as "triaxial"
    table: Table  # the computed strains and stresses, with a row for each step
    measured: Table  # any measured points, under the same column names


def panels(test: ElementTest) -> list[tuple[str, str]]:
    """Return the columns on the horizontal and the vertical axis of each panel of a test's picture.

    The panel of the void ratio is left out for a soil that has no initial void ratio.
    """
    return [(x, y) for x, y in _PANELS[test.test] if y in test.table]


def _scale_and_label(column: str) -> tuple[float, str]:
    """Return the factor on a column's values and the label of its axis. Strains are drawn in per cent."""
    if "strain" in column:
        return 100, f"{column} [%]"
    return 1, _STRESS_LABELS.get(column) or axis_label(column)


def _draw_panel(ax: Axes, tests: Sequence[ElementTest], x: str, y: str) -> None:
    """Draw column `y` against column `x` for each test, with any measured points."""
    x_scale, x_label = _scale_and_label(x)
    y_scale, y_label = _scale_and_label(y)
    is_compression_curve = tests[0].test in ("oedometer", "creep") and "kPa" not in y
    for test in tests:
        rows = test.table[x] > 0 if is_compression_curve else slice(None)  # a logarithmic axis has no zero
        label = f"starting at {test.table[_VERTICAL][0]:.4g} kPa"
        ax.plot(x_scale * test.table[x][rows], y_scale * test.table[y][rows], label=label)
        if x in test.measured and y in test.measured:
            ax.plot(x_scale * test.measured[x], y_scale * test.measured[y], "ko", markersize=3, label="measured")
    ax.set(xlabel=x_label, ylabel=y_label, xscale="log" if is_compression_curve else "linear")
    if y in ("axial strain", "volume strain"):
        ax.invert_yaxis()  # compression is drawn downward


def lab_picture(tests: Sequence[ElementTest], title: str) -> bytes:
    """Return a PNG file of tests of one kind, which start from different vertical effective stresses."""
    columns = panels(tests[0])
    figure, axes = new_chart(escaped(title), 1, len(columns), size=(4 * len(columns) + 0.5, 3.6))
    for ax, (x, y) in zip(axes, columns, strict=True):
        _draw_panel(ax, tests, x, y)
    axes[0].legend(fontsize=8)
    return to_png(figure)
