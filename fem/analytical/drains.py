"""These formulas give the rate of consolidation by horizontal flow to vertical drains.

Each drain serves a unit cell: a cylinder of soil with the same area in plan as the ground that is nearest to the drain.
The smear zone is the soil around the drain that its installation has disturbed and made less permeable.
"""

import math

import numpy as np

from fem.arrays import Values

_CELL_AREAS = {"triangular": math.sqrt(3) / 2, "square": 1.0}  # over the square of the spacing


def drain_cell_diameter(spacing: float, pattern: str = "triangular") -> float:
    """Return the diameter of the cylinder of soil that one drain serves.

    Parameters
    ----------
    spacing
        The distance between neighbouring drains, in m.
    pattern
        The drains' layout in plan: "triangular" or "square".

    Returns
    -------
    float
        The diameter of the unit cell, in m.

    Notes
    -----
    The circle has the same area as one drain's share of the plan. Its diameter is 1.05 times the spacing in a
    triangular pattern, and 1.13 times in a square one.
    """
    return spacing * math.sqrt(_CELL_AREAS[pattern] * 4 / math.pi)


def hansbo_factor(cell: float, diameter: float, smear_diameter: float | None = None, smear_ratio: float = 1.0) -> float:
    """Return Hansbo's factor mu, which measures a unit cell's resistance to flow toward its drain.

    Parameters
    ----------
    cell
        The diameter of the unit cell, in m.
    diameter
        The equivalent diameter of the drain, in m.
    smear_diameter
        The diameter of the smear zone, in m, between `diameter` and `cell`. Omit it if there is no smear.
    smear_ratio
        The horizontal permeability of the undisturbed soil over that of the smear zone, kh / ks.

    Returns
    -------
    float
        The dimensionless factor mu, for `radial_degree`.

    Notes
    -----
    This is Hansbo's (1981) full expression, without the drain's own resistance (well resistance). With no smear it is
    Barron's (1948) F(n). With n = cell / diameter and s = smear_diameter / diameter:

        R(x) = n^2 ln(x) - x^2 + x^4 / (4 n^2)
        mu = (R(n) - R(s) + (kh / ks) (R(s) - R(1))) / (n^2 - 1)
    """
    n_squared = (cell / diameter) ** 2
    s_squared = ((smear_diameter or diameter) / diameter) ** 2

    def R(x_squared: float) -> float:
        """Return the resistance to flow, integrated out to x times the drain's radius."""
        return n_squared * math.log(x_squared) / 2 - x_squared + x_squared**2 / (4 * n_squared)

    undisturbed = R(n_squared) - R(s_squared)
    smeared = smear_ratio * (R(s_squared) - R(1))
    return (undisturbed + smeared) / (n_squared - 1)


def radial_degree(time: Values, ch: float, cell: float, factor: float) -> Values:
    """Return the average degree of consolidation by horizontal flow to vertical drains.

    Parameters
    ----------
    time
        The time t since the load was applied, in s. It may be an array.
    ch
        The coefficient of consolidation for horizontal flow, in m2/s.
    cell
        The diameter D of the unit cell, in m.
    factor
        The factor mu, from `hansbo_factor`.

    Returns
    -------
    float or array
        The degree U, from 0 to 1.

    Notes
    -----
    The solution of Barron (1948) and Hansbo (1981) assumes equal vertical strain across the cell, and no vertical flow:

        U = 1 - exp(-8 ch t / (D^2 mu))
    """
    return 1 - np.exp(-8 * ch * time / (cell**2 * factor))
