"""A hole in rock that drops to a residual strength."""


from fem import analytical
from validation.comparisons.salencon import opening
from validation.models import mohr_coulomb
from validation.rows import Comparison, Row


def compare() -> Comparison:
    residual = {"cohesion": 2000, "friction": 26, "length": 0}
    soil = mohr_coulomb(3450, 30, E=1e7, nu=0.45, dilation=10, residual=residual)
    exact = analytical.plastic_opening(1, 30e3, 1e7 / 2.9, 0.45, 3450, 30, 10, (2000, 26))
    movement, radius = zip(*(opening(soil, level) for level in (1, 2, 4)), strict=True)
    return Comparison("Brittle-plastic circular opening", "Salencon's solution with a residual strength inside the plastic zone",
                      [Row("wall movement", exact.inward_movement, movement, tolerance=0.03),
                       Row("plastic radius", exact.plastic_radius, radius, tolerance=0.03)])
