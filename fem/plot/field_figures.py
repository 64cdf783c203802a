"""Drawing a contour plot with its axes, overlaid lines and colour bar, or an animation of such plots.

This code runs in the separate process that `renderer.py` starts, so its records hold only plain arrays and text.
"""

import io
from typing import NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from PIL import Image, ImageDraw

from fem.arrays import Floats
from fem.plot.canvas import SECTION_WIDTH, Polylines, add_legend, legend_height, new_section_figure, to_png
from fem.plot.render import FieldImage, render

_COLOUR_BAR_ROOM = 0.65  # inches under the axes
_COLOUR_BAR_TOLERANCE = 2e-3  # of the bar's range: a value that is no further outside it does not earn an arrow
_NOTE_PIXELS = 22  # the height of the white strip, above each frame, that holds the time and the note
_FRAME_MILLISECONDS = 120


def _colour_bar_arrows(shot: FieldImage) -> str:
    """Return which ends of the colour bar get an arrow because values lie beyond them, as Matplotlib's `extend`."""
    low, high = shot.limits
    tolerance = _COLOUR_BAR_TOLERANCE * (high - low)
    has_lower = np.nanmin(shot.values) < low - tolerance
    has_higher = np.nanmax(shot.values) > high + tolerance
    if has_lower:
        return "both" if has_higher else "min"
    return "max" if has_higher else "neither"


class FieldFigure(NamedTuple):
    """All that is needed to draw one contour plot."""

    shot: FieldImage  # the mesh, the field's values and their colours
    title: str
    x_name: str  # of the horizontal axis: "x", or "r" in axisymmetry
    colour_bar_label: str
    lines: list[Polylines]  # drawn over the colours

    def draw(self) -> bytes:
        """Return the plot as a PNG file."""
        shot = self.shot
        legend_room = legend_height([group.label for group in self.lines if group.label], SECTION_WIDTH)
        footer = _COLOUR_BAR_ROOM + legend_room
        figure, ax, entries = new_section_figure(self.title, self.x_name, shot.window, self.lines, footer)
        ax.imshow(render(shot), extent=shot.window, interpolation="nearest", aspect="auto")
        height = figure.get_figheight()
        colour_bar = figure.colorbar(
            ScalarMappable(Normalize(*shot.limits), ListedColormap(shot.colours)),
            cax=figure.add_axes((0.23, (0.47 + legend_room) / height, 0.6, 0.13 / height)),
            label=self.colour_bar_label,
            orientation="horizontal",
            extend=_colour_bar_arrows(shot),
        )
        colour_bar.ax.tick_params(labelsize=8)
        add_legend(figure, entries)
        return to_png(figure)


class FieldAnimation(NamedTuple):
    """All that is needed to draw an animation of a field through time."""

    shots: list[FieldImage]  # the mesh, values and colours of each frame
    times: Floats  # of each frame, in s
    note: str  # written above every frame, after its time

    def draw(self) -> bytes:
        """Return the animation as a GIF file that repeats for ever."""
        frames = []
        for time, shot in zip(self.times, self.shots, strict=True):
            pixels = np.pad(render(shot), ((_NOTE_PIXELS, 0), (0, 0), (0, 0)), constant_values=255)
            frame = Image.fromarray(pixels)
            ImageDraw.Draw(frame).text((6, 5), f"t = {time:.2f} s    {self.note}", fill="black")
            frames.append(frame)
        buffer = io.BytesIO()
        frames[0].save(buffer, "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_MILLISECONDS, loop=0)
        return buffer.getvalue()


def draw_all(figures: list[FieldFigure | FieldAnimation]) -> list[bytes]:
    """Return the file of each figure. The drawing process answers only one call, so all figures are sent together."""
    return [figure.draw() for figure in figures]
