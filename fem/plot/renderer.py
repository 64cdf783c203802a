"""Starts the process that draws the fields."""

from importlib import import_module

import numpy as np

from fem.isolation import Child
from fem.plot.render import Shot, render


def renderer() -> Child:
    """Start one early, and it loads the libraries while the case is solved."""
    return Child(_warm_up)


def _warm_up() -> None:
    canvas = import_module("fem.plot.canvas")
    import_module("fem.plot.framing")
    render(Shot(np.eye(3)[:, :2], np.array([[0, 1, 2]]), np.zeros(3), (0, 1), ["black"], (0, 1, 0, 1), 8))
    canvas.png(canvas.chart("fonts", size=(2, 2))[0])
