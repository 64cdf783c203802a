"""The picture on the design sheet of a flooded embankment's protection.

It shows one half of the embankment with its armour, and how backwater, wind set-up, wave run-up and a margin add up
from the flood level to the protected level. Levels are elevations, in m.
"""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from fem.case.outlines import embankment_polygon
from fem.plot.canvas import Picture, escaped, new_chart, to_png

if TYPE_CHECKING:
    from fem.case.armour import Armour

_HALF_WIDTH, _FAR = 1e4, 1e7  # m: wider than any embankment, and further than any coordinate
_GROUND_BEYOND_TOE = 0.45  # of the distance from the axis to the toe


def _draw_embankment(ax: Axes, design: "Armour", outward: int) -> tuple[float, float]:
    """Draw the flood, half of the embankment and its armour. Return x at the toe and at the picture's edge, in m.

    `outward` is 1 for the right half, and -1 for the left.
    """
    import shapely

    fill = design.fill
    base = design.base
    half_plane = shapely.box(fill.centre, base, fill.centre + outward * _HALF_WIDTH, base + fill.height)
    embankment = embankment_polygon(fill, base, base - 1)
    half = embankment.intersection(half_plane)
    armour = embankment.buffer(design.thickness, join_style="mitre").intersection(half_plane).difference(embankment)
    armour = armour.intersection(shapely.box(-_FAR, base, _FAR, design.level))
    toe = max(half.bounds[::2], key=lambda x: outward * x)
    edge = toe + outward * _GROUND_BEYOND_TOE * abs(toe - fill.centre)
    ax.fill_between([fill.centre, edge], base, design.keys.flood_level, color="#cfe6f7", linewidth=0)
    for shape, colour in ((half, "#e3cfa3"), (armour, "0.45")):
        for polygon in shapely.get_parts(shape):
            if polygon.area:
                ax.fill(*polygon.exterior.xy, facecolor=colour, edgecolor="0.1", linewidth=0.8)
    ax.plot([fill.centre, edge], [base, base], color="0.1")
    return toe, edge


def _draw_water_levels(ax: Axes, design: "Armour", outward: int, toe: float, edge: float) -> None:
    """Draw the flood level and each rise above it, with their labels stacked beside the axes."""
    levels = design.keys.flood_level + np.cumsum([0, *(step.value for step in design.rises)])
    names = ["flood level", *(f"+ {step.quantity} {step.value:.2f} m" for step in design.rises)]
    names[-1] += " = protected level"
    start = design.fill.centre + 0.3 * (toe - design.fill.centre)
    label_x, alignment, leader_x = (1.04, "left", 0) if outward > 0 else (-0.04, "right", 1)
    for row, (level, name) in enumerate(zip(levels, names, strict=True)):
        ax.plot([start, edge], [level, level], color="tab:blue", linewidth=0.7, zorder=0.9)
        ax.annotate(
            f"{level:.2f}  {escaped(name)}",
            (edge, level),
            (label_x, 0.5 + 0.1 * row),
            textcoords="axes fraction",
            fontsize=9,
            va="center",
            ha=alignment,
            arrowprops={"arrowstyle": "-", "linewidth": 0.5, "relpos": (leader_x, 0.5)},
        )


def protection_picture(
    name: str, design: "Armour", berm_top: float | None, slopes: list[float], number: int
) -> Picture:
    """Return the picture of the protection called `name`, as the file levels-`number`.png.

    `berm_top` is the level of the berm that is needed, if any. `slopes` are the slopes of equal stability from the
    crest down, each as horizontal distance per unit of height; the list may be empty.
    """
    fill = design.fill
    outward = -1 if design.keys.side == "left" else 1
    figure, (ax,) = new_chart(f'Water levels for the slope protection "{escaped(name)}"', size=(10, 4.6))
    toe, edge = _draw_embankment(ax, design, outward)
    _draw_water_levels(ax, design, outward, toe, edge)
    if berm_top is not None:
        label = f"top of the berm that is needed, at {berm_top:.2f} m"
        ax.plot([fill.centre, toe], [berm_top, berm_top], "--", color="tab:red", linewidth=1, label=label)
    if slopes:
        drop = fill.height / len(slopes)
        x = fill.centre + outward * (fill.crest_width / 2 + drop * np.cumsum([0, *slopes]))
        y = design.base + fill.height - drop * np.arange(len(x))
        ax.plot(x, y, "o:", color="tab:green", markersize=3, label="slopes of equal stability")
    if berm_top is not None or slopes:
        ax.legend(fontsize=8, loc="lower left" if outward > 0 else "lower right")
    ax.set(xlabel="x [m]", ylabel="level [m]", xlim=sorted([fill.centre, edge]))
    caption = (
        f'Half of the embankment, with the protection "{name}" in grey. The blue lines rise from the flood level to '
        "the level that must be protected. The vertical scale is stretched."
    )
    return Picture(None, f"levels-{number}.png", caption, to_png(figure, tight=True))
