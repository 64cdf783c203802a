"""A hole in rock that drops to a residual strength."""

from fem import analytical
from validation.comparisons.salencon import opening
from validation.models import mohr_coulomb
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    residual = {"cohesion": 2000, "friction": 26, "length": 0}
    soil = mohr_coulomb(3450, 30, E=1e7, nu=0.45, dilation=10, residual=residual)
    exact = analytical.plastic_opening(1, 30e3, 1e7 / 2.9, 0.45, 3450, 30, 10, (2000, 26))
    movement, radius = zip(*(opening(soil, level) for level in (0.5, 1, 2)), strict=True)
    return Comparison(
        "Brittle-plastic circular opening",
        "Salencon's solution with a residual strength inside the plastic zone",
        [
            Row("wall movement", exact.inward_movement, movement, BOUNDED, 0.03),
            Row("plastic radius", exact.plastic_radius, radius, BOUNDED, 0.03),
        ],
        "The closed form is exact, but FE settles a little over 1 % beyond it on every mesh. The likely cause is "
        "that an element cannot hold the jump in strain at the front, so a point that breaks overloads its "
        "neighbours by a share that does not shrink with the element.",
    )
