"""The curves of element tests."""

from collections.abc import Sequence
from typing import Protocol

from fem.arrays import Table
from fem.plot.canvas import chart, png

_VERTICAL = "vertical stress [kPa]"
_PANELS = {
    "triaxial": [("axial strain", "q [kPa]"), ("axial strain", "volume strain"), ("p [kPa]", "q [kPa]")],
    "undrained-triaxial": [("axial strain", "q [kPa]"), ("axial strain", "p_excess [kPa]"), ("p [kPa]", "q [kPa]")],
    "oedometer": [(_VERTICAL, "axial strain"), (_VERTICAL, "void ratio"), (_VERTICAL, "lateral stress [kPa]")],
    "simple-shear": [("shear strain", "shear stress [kPa]"), ("shear strain", "volume strain")],
    "undrained-simple-shear": [("shear strain", "shear stress [kPa]"), (_VERTICAL, "shear stress [kPa]")],
    "creep": [("time [day]", "axial strain"), ("time [day]", "void ratio")],
}


class ElementTest(Protocol):
    """What a picture needs of an element test: its kind, its steps, and any measured points."""

    test: str
    table: Table
    measured: Table


def panels(test: ElementTest) -> list[tuple[str, str]]:
    return [(x, y) for x, y in _PANELS[test.test] if y in test.table]


def lab_picture(tests: Sequence[ElementTest], title: str) -> bytes:
    """Tests of one kind, at several pressures."""
    shown = panels(tests[0])
    figure, axes = chart(title, 1, len(shown), (4 * len(shown) + 0.5, 3.6))
    for ax, (x, y) in zip(axes, shown, strict=True):
        scales = [100 if "strain" in name else 1 for name in (x, y)]
        compressing = tests[0].test in ("oedometer", "creep") and "kPa" not in y
        for test in tests:
            kept = test.table[x] > 0 if compressing else slice(None)
            ax.plot(
                scales[0] * test.table[x][kept],
                scales[1] * test.table[y][kept],
                label=f"{test.table[_VERTICAL][0]:.4g} kPa",
            )
            if x in test.measured and y in test.measured:
                ax.plot(
                    scales[0] * test.measured[x], scales[1] * test.measured[y], "ko", markersize=3, label="measured"
                )
        ax.set(
            xlabel=x + " [%]" * (scales[0] > 1),
            ylabel=y + " [%]" * (scales[1] > 1),
            xscale="log" if compressing else "linear",
        )
        if y in ("axial strain", "volume strain"):
            ax.invert_yaxis()
    axes[0].legend(fontsize=8)
    return png(figure)
