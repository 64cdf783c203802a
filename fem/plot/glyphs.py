"""The symbols that are drawn over a contour plot: displacement arrows, principal stress crosses and slip circles."""

import numpy as np

from fem.analytical import SlipCircle
from fem.arrays import Floats
from fem.plot.canvas import Polylines, Window, join_lines
from fem.results import Fields
from fem.results.quantities import principal_stresses

_ARROWS_ACROSS, _CROSSES_ACROSS = 50, 36  # the most that stand in one row of a picture
_LONGEST_ARROW, _SHORTEST_ARROW = 1.3, 0.06  # in grid spacings; shorter ones would be dots, and are left out
_BARB = 0.3 * np.exp(0.45j)  # an arrowhead's barb: 0.3 of the arrow's length, at 0.45 rad to its shaft
_TINY = 1e-300  # keeps a field that is zero everywhere from a division by zero
_CIRCLE_POINTS = 200
_METHOD_NAMES = {"bishop": "Bishop's method", "fellenius": "Fellenius's method", "railway": "railway manual's method"}


def _sample_on_grid(fields: Fields, window: Window, most_across: int) -> tuple[Floats, dict[str, Floats], float]:
    """Return the points of a square grid that lie in the ground, every field at them, and the grid's spacing in m.

    The grid has at most `most_across` columns, and half as many rows.
    """
    left, right, bottom, top = window
    spacing = max((right - left) / most_across, (top - bottom) / (most_across / 2))
    x, y = np.meshgrid(np.arange(left + spacing / 2, right, spacing), np.arange(top - spacing / 4, bottom, -spacing))
    points = np.column_stack([x.ravel(), y.ravel()])
    sampled = fields.sample(points)
    inside = np.isfinite(sampled["material"])
    return points[inside], {name: values[inside] for name, values in sampled.items()}, spacing


def displacement_arrows(fields: Fields, field_name: str, window: Window) -> Polylines:
    """Return a grid of arrows for a vector field, "displacement" or "mechanism", in proportion to its size."""
    points, values, spacing = _sample_on_grid(fields, window, _ARROWS_ACROSS)
    # Vectors are complex numbers x + iy here, so that a product turns and scales a barb.
    tails = points @ [1, 1j]
    vectors = values[field_name][:, :2] @ [1, 1j]
    vectors = _LONGEST_ARROW * spacing * vectors / max(np.abs(vectors).max(initial=0), _TINY)
    visible = np.abs(vectors) > _SHORTEST_ARROW * spacing
    unit_arrow = [0, 1, 1 - _BARB, 1, 1 - _BARB.conjugate()]  # tail, tip, one barb, tip, the other barb
    paths = tails[visible, None] + vectors[visible, None] * unit_arrow
    return Polylines(join_lines(np.stack([paths.real, paths.imag], axis=2)), "#202020", 0.6)


def stress_crosses(fields: Fields, window: Window) -> list[Polylines]:
    """Return a grid of crosses: first the arms in compression (white), and then those in tension (red).

    Each arm lies along a principal effective stress in the plane, and its length is in proportion to that stress.
    """
    points, values, spacing = _sample_on_grid(fields, window, _CROSSES_ACROSS)
    major, minor, major_angle = principal_stresses(values)
    stresses = np.concatenate([major, minor])
    angles = np.concatenate([major_angle, major_angle + np.pi / 2])
    peak = max(np.abs(stresses).max(initial=0), _TINY)
    half_arms = (0.5 * spacing * stresses / peak)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    arms = np.tile(points, (2, 1))[:, None] + np.stack([-half_arms, half_arms], axis=1)
    compression = Polylines(join_lines(arms[stresses >= 0]), "#ffffff", 0.8)
    tension = Polylines(join_lines(arms[stresses < 0]), "#ff2020", 1.1)
    return [compression, tension]


def slip_circle_lines(circles: dict[str, SlipCircle]) -> list[Polylines]:
    """Return the arc of each method's critical slip circle, labelled with the method and its factor of safety."""
    arcs = []
    for (method, circle), style in zip(circles.items(), ("-", "--", ":"), strict=False):
        x = np.linspace(circle.ends[0], circle.ends[1], _CIRCLE_POINTS)
        y = circle.centre[1] - np.sqrt(np.maximum(circle.radius**2 - (x - circle.centre[0]) ** 2, 0))
        label = f"{_METHOD_NAMES.get(method, method)}: F = {circle.factor:.2f}"
        arcs.append(Polylines(np.column_stack([x, y]), "#1f77b4", 1.2, style, label))
    return arcs
