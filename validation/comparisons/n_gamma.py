"""A smooth strip on heavy, cohesionless soil."""

from fem import analytical
from validation.comparisons.prandtl import collapse
from validation.models import mohr_coulomb
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    values = [collapse(mohr_coulomb(0, 30, 20, dilation=30), level) / 20 for level in (0.3, 0.6, 1.2)]
    return Comparison(
        "N-gamma",
        "Meyerhof (1963), as the textbook tabulates it",
        [Row("N-gamma of a smooth strip, phi = 30", analytical.bearing_factors(30).Ngamma, values, APPROXIMATION)],
        "Meyerhof's factor is a fit for a rough footing. A smooth one fails by two half-width mechanisms and carries "
        "about half as much. FE comes down on its limit slowly, because the strength is nil at the footing's edge.",
    )
