"""These formulas give the bending of the symmetric steel arch of a mine roadway, and the best places for its bolts.

They follow a monograph on coal-mine roadways in weak rock. The arch has two straight legs of height h, under a
semicircular vault of radius r. It carries a vertical load q on its plan, in kN/m, and an inward load beta q on its
sides. All results are divided by q, so a force is in m and a moment is in m2. A height counts up from the feet. A
moment is positive when the face toward the rock is in tension.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats, Values

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_CHECKED_HEIGHTS = 400  # the sections, from foot to crown, among which the peak moment is sought
# The peak moment has local minima, so the search starts from the best of several evenly spaced layouts. Each number is
# the height of a layout's lowest bolt, as a fraction of the spacing.
_STARTING_OFFSETS = (0.1, 0.2, 0.35, 0.5, 0.65, 0.8)
_SEARCH_TOLERANCES = {"xatol": 1e-4, "fatol": 1e-7}  # on the heights in m, and on the peak moment in m2


class BoltLayout(NamedTuple):
    """The horizontal bolts on each side of an arch. Forces and moments are divided by the vertical load q in kN/m.

    Attributes
    ----------
    reaction
        The outward horizontal force on each foot, over q, in m.
    heights
        The height of each bolt above the feet, in m, from the lowest up.
    forces
        The outward force of each bolt, over q, in m.
    peak_moment
        The size of the greatest bending moment, over q, in m2.
    """

    reaction: float
    heights: tuple[float, ...]
    forces: tuple[float, ...]
    peak_moment: float


def arch_reaction(radius: float, legs: float, beta: float) -> float:
    """Return the horizontal reaction at each pinned foot of an arch that has no bolts.

    Parameters
    ----------
    radius
        The radius r of the vault, in m.
    legs
        The height h of the straight legs, in m.
    beta
        The side load divided by the vertical load q.

    Returns
    -------
    float
        The outward force X on each foot, divided by q, in m.

    Notes
    -----
    The reaction makes the bending energy of the two-hinged arch least. The section is uniform, and axial strain is
    neglected. I2 and I3 are the integrals of the height's square and cube along half of the arch:

        I2 = h^3 / 3 + r (pi h^2 / 2 + 2 h r + pi r^2 / 4)
        I3 = h^4 / 4 + r (pi h^3 / 2 + 3 h^2 r + 3 pi h r^2 / 4 + 2 r^3 / 3)
        X / q = (beta I3 - r^3 (pi h / 4 + 2 r / 3)) / (2 I2)
    """
    r = radius
    h = legs
    I2 = h**3 / 3 + r * (math.pi * h**2 / 2 + 2 * h * r + math.pi * r**2 / 4)
    I3 = h**4 / 4 + r * (math.pi * h**3 / 2 + 3 * h**2 * r + 3 * math.pi * h * r**2 / 4 + 2 * r**3 / 3)
    return (beta * I3 - r**3 * (math.pi * h / 4 + 2 * r / 3)) / (2 * I2)


def arch_moment(
    y: Values, legs: float, beta: float, reaction: float, bolts: Sequence[tuple[float, float]] = ()
) -> Values:
    """Return the bending moment at a height in a symmetric arch.

    Parameters
    ----------
    y
        The height of the section above the feet, in m, up to the crown. It may be an array.
    legs
        The height h of the straight legs, in m.
    beta
        The side load divided by the vertical load q.
    reaction
        The outward force X on each foot, divided by q, in m.
    bolts
        A pair (hj, Qj) for each horizontal bolt on one side: its height in m, and its outward force divided by q, in m.
        The other side has the same bolts.

    Returns
    -------
    float or array
        The moment M divided by q, in m2. It is positive when the face toward the rock is in tension.

    Notes
    -----
    The roadway monograph takes moments on the part of the arch below the section. With pos(a) = max(a, 0):

        M / q = (beta y^2 - pos(y - h)^2) / 2 - X y - sum(Qj pos(y - hj))
    """
    load_moment = (beta * y**2 - np.maximum(y - legs, 0) ** 2) / 2
    outward_forces = [(0.0, reaction), *bolts]
    return load_moment - sum(force * np.maximum(y - height, 0) for height, force in outward_forces)


def bolt_optimum(
    radius: float, legs: float, beta: float, count: int = 1, heave_friction: float | None = None, at_feet: bool = False
) -> BoltLayout:
    """Find the heights and forces of the side bolts that make an arch's peak bending moment least.

    Parameters
    ----------
    radius
        The radius r of the vault, in m.
    legs
        The height of the straight legs, in m.
    beta
        The side load divided by the vertical load q.
    count
        The number of horizontal bolts on each side.
    heave_friction
        The coefficient f of friction between the feet and a heaving floor. The floor then drags each foot inward with a
        force f q r. If this is omitted, the feet's reaction is optimised too.
    at_feet
        Whether to put a single bolt in each foot, and optimise only its force. `count` is then ignored.

    Returns
    -------
    BoltLayout
        The best layout. Its bolts only pull outward.

    Notes
    -----
    The roadway monograph's design rule is that all the peaks of `arch_moment` are equal in size. Here the greatest peak
    is minimised numerically, which gives the same layout. For given heights the forces follow from a linear programme,
    and the Nelder-Mead method moves the heights.
    """
    from scipy.optimize import linprog, minimize

    crown = radius + legs
    reaction_bounds: tuple[float | None, float | None] = (None, None)
    if heave_friction is not None:
        drag = -heave_friction * radius
        reaction_bounds = (drag, drag)

    def best_forces(heights: Floats) -> "OptimizeResult":
        """Minimise the peak moment for bolts at `heights`. The unknowns are the reaction, the forces and the peak."""
        y = np.concatenate([np.linspace(0, crown, _CHECKED_HEIGHTS), np.clip(heights, 0, crown)])
        lever_arms = np.maximum(y[:, None] - [0, *heights], 0)
        load_moment = arch_moment(y, legs, beta, 0)
        ones = np.ones((len(y), 1))
        force_count = len(heights) + 1
        # At every section: -peak <= load_moment - lever_arms @ forces <= peak.
        return linprog(
            c=[0] * force_count + [1],
            A_ub=np.block([[lever_arms, -ones], [-lever_arms, -ones]]),
            b_ub=np.concatenate([load_moment, -load_moment]),
            bounds=[reaction_bounds] + [(0, None)] * force_count,
        )

    def least_peak(heights: Floats) -> float:
        return best_forces(heights).fun

    if at_feet:
        heights = np.zeros(1)
    else:
        layouts = [crown * (np.arange(count) + offset) / (count + 1) for offset in _STARTING_OFFSETS]
        start = min(layouts, key=least_peak)
        bounds = [(0, crown)] * count
        search = minimize(least_peak, start, method="Nelder-Mead", bounds=bounds, options=_SEARCH_TOLERANCES)
        heights = np.sort(search.x)
    reaction, *forces, peak_moment = best_forces(heights).x.tolist()
    return BoltLayout(reaction, tuple(heights.tolist()), tuple(forces), peak_moment)
