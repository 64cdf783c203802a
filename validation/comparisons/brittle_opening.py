"""A circular opening in brittle rock, compared with Salencon's solution extended to a residual strength.

The rock drops to its residual strength as soon as it yields. The opening has a radius of 1 m, under 30 MPa all round.
"""

from fem import analytical
from validation.comparisons.salencon import opening
from validation.models import mohr_coulomb
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    residual = {"cohesion": 2000, "friction": 26, "length": 0}
    soil = mohr_coulomb(3450, 30, E=1e7, nu=0.45, dilation=10, residual=residual)
    exact = analytical.plastic_opening(1, 30e3, 1e7 / 2.9, 0.45, 3450, 30, 10, (2000, 26))
    movement, radius = zip(*(opening(soil, refinement) for refinement in (0.5, 1, 2)), strict=True)
    return Comparison(
        "Brittle-plastic circular opening",
        "Salencon's solution with a residual strength inside the plastic zone",
        [
            Row("inward movement of the wall, m", exact.inward_movement, movement, BOUNDED, 0.03),
            Row("radius of the plastic zone, m", exact.plastic_radius, radius, BOUNDED, 0.03),
        ],
        "The closed form is exact, but FE stays a little over 1 % above it on every mesh. The likely cause is that "
        "an element cannot represent the jump in strain at the edge of the plastic zone. A point that breaks then "
        "overloads its neighbours, by a fraction that does not shrink with the element size.",
    )
