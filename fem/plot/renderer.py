"""Starting the renderer: the child process that draws the contour plots.

It is a separate process so that a crash of VTK, as on a machine without OpenGL, cannot take the results with it.
"""

from importlib import import_module

import numpy as np

from fem.isolation import Child
from fem.plot.render import FieldImage, render


def start_renderer() -> Child:
    """Start the renderer, and return it. Start it before a run, and it loads its libraries while the case is solved."""
    return Child(_warm_up)


def _warm_up() -> None:
    """Load VTK, OpenGL, Matplotlib and the fonts in the child process, by drawing one triangle and an empty chart."""
    canvas = import_module("fem.plot.canvas")
    import_module("fem.plot.field_figures")
    corners = np.eye(3)[:, :2]
    render(FieldImage(corners, np.array([[0, 1, 2]]), np.zeros(3), (0, 1), ["black"], (0, 1, 0, 1), 8))
    figure, _ = canvas.new_chart("fonts", size=(2, 2))
    canvas.to_png(figure)
