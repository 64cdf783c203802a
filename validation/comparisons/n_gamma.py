"""The bearing capacity factor N-gamma of a smooth strip on cohesionless soil with weight, compared with Meyerhof's."""

from fem import analytical
from validation.comparisons.prandtl import collapse
from validation.models import mohr_coulomb
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    # The capacity is gamma B N-gamma / 2, where gamma B / 2 = 20 kPa.
    values = [collapse(mohr_coulomb(0, 30, 20, dilation=30), refinement) / 20 for refinement in (0.3, 0.6, 1.2)]
    return Comparison(
        "N-gamma",
        "Meyerhof (1963), as the textbook tabulates it",
        [Row("N-gamma of a smooth strip, phi = 30", analytical.bearing_factors(30).Ngamma, values, APPROXIMATION)],
        "Meyerhof's factor is a fit for a rough footing. A smooth footing fails by two mechanisms, each half as "
        "wide, and carries about half as much. FE converges slowly from above, because the soil has no strength at "
        "the footing's edge.",
    )
