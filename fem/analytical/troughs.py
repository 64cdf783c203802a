"""These formulas give the settlement trough over a tunnel, and the damage that it does to a building.

The distance x counts to the right from the tunnel's axis, and depths count down from the surface. Settlement is
positive downward. Volume loss is the ground that moves into the tunnel, as a fraction of the tunnel's area.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values

_CATEGORY_LIMITS = (5e-4, 7.5e-4, 1.5e-3, 3e-3)  # the tensile strains at which damage categories 0 to 3 end
_SMOOTHING_DEGREE = 10  # of the polynomial that finds inflections; it follows a trough, but not the kinks of a mesh
_MOST_SPANS = 12  # a span shorter than this part of the wall is joined to its neighbour
_SPAN_POINTS = 101  # at which a span's deflection from its chord is measured


class Trough(NamedTuple):
    """The movement of the ground over a tunnel, at each point.

    Attributes
    ----------
    settlement
        The downward movement, in m.
    horizontal
        The horizontal movement, in m, positive to the right.
    """

    settlement: Values
    horizontal: Values


class Damage(NamedTuple):
    """The damage to one span of a wall, which either sags or hogs.

    Attributes
    ----------
    category
        0 is negligible, 1 very slight, 2 slight, 3 moderate, and 4 severe or worse.
    tensile_strain
        The greatest tensile strain in the span, from bending or from shear.
    deflection_ratio
        The greatest deflection from the span's chord, over the span's length. It is positive in sagging.
    horizontal_strain
        The mean horizontal strain of the ground under the span, positive in tension.
    span
        The x of the span's two ends, in m.
    """

    category: int
    tensile_strain: float
    deflection_ratio: float
    horizontal_strain: float
    span: tuple[float, float]


def peck_trough(x: Values, radius: float, depth: float, volume_loss: float, width: float) -> Trough:
    """Return the Gaussian settlement trough over a tunnel, with its horizontal movement.

    Parameters
    ----------
    x
        The horizontal distance to the right of the tunnel's axis, in m. It may be an array.
    radius
        The tunnel's radius R, in m.
    depth
        The depth H of the tunnel's axis, in m.
    volume_loss
        The trough's area VL as a fraction of the tunnel's area.
    width
        The distance i from the axis to the trough's point of inflection, in m. It is often taken as K H, with K about
        0.5 in clay.

    Returns
    -------
    Trough
        The settlement S and the horizontal movement u.

    Notes
    -----
    Peck's (1969) empirical curve is for ground with no buildings. O'Reilly and New (1982) let every point move toward
    the tunnel's axis:

        S = VL pi R^2 / (sqrt(2 pi) i) exp(-x^2 / (2 i^2)),   u = -S x / H
    """
    greatest_settlement = volume_loss * math.sqrt(math.pi / 2) * radius**2 / width
    settlement = greatest_settlement * np.exp(-np.square(x) / (2 * width**2))
    return Trough(settlement, horizontal=-settlement * np.asarray(x) / depth)


def mair_width(depth: float, z: Values = 0.0) -> Values:
    """Return the width parameter of the settlement trough at or below the surface, over a tunnel in clay.

    Parameters
    ----------
    depth
        The depth H of the tunnel's axis, in m.
    z
        The depth of the trough, in m, above the tunnel's crown. It may be an array.

    Returns
    -------
    float or array
        The distance i from the axis to the trough's point of inflection, in m.

    Notes
    -----
    Mair, Taylor and Bracegirdle (1993) fitted this line to measurements in clay:

        i = 0.175 H + 0.325 (H - z)
    """
    return 0.175 * depth + 0.325 * (depth - z)


def verruijt_booker(
    x: Values, radius: float, depth: float, strain: float, nu: float = 0.5, ovalisation: float = 0.0
) -> Values:
    """Return the surface settlement of elastic ground over a tunnel that contracts and becomes oval.

    Parameters
    ----------
    x
        The horizontal distance from the tunnel's axis, in m. It may be an array.
    radius
        The tunnel's radius R, in m.
    depth
        The depth H of the tunnel's axis, in m.
    strain
        The uniform inward movement of the tunnel's wall over its radius, epsilon. It is half of the volume loss.
    nu
        The ground's Poisson's ratio.
    ovalisation
        The further inward movement of the crown over the radius, delta. The sides move out by as much.

    Returns
    -------
    float or array
        The settlement S, in m.

    Notes
    -----
    Verruijt and Booker's (1996) solution holds for a tunnel that is small beside its depth, in an elastic half-space:

        S = 2 R^2 H / (x^2 + H^2) (2 (1 - nu) epsilon - delta (x^2 - H^2) / (x^2 + H^2))
    """
    distance_squared = np.square(x) + depth**2
    contraction_part = 2 * (1 - nu) * strain
    oval_part = ovalisation * (distance_squared - 2 * depth**2) / distance_squared
    return 2 * radius**2 * depth / distance_squared * (contraction_part - oval_part)


def loganathan_poulos(x: Values, radius: float, depth: float, volume_loss: float, nu: float = 0.5) -> Values:
    """Return the surface settlement over a tunnel in clay, where most of the ground is lost above the crown.

    Parameters
    ----------
    x
        The horizontal distance from the tunnel's axis, in m. It may be an array.
    radius
        The tunnel's radius R, in m.
    depth
        The depth H of the tunnel's axis, in m.
    volume_loss
        The ground loss VL as a fraction of the tunnel's area.
    nu
        The ground's Poisson's ratio.

    Returns
    -------
    float or array
        The settlement S, in m.

    Notes
    -----
    Loganathan and Poulos (1998) narrow the trough of `verruijt_booker` with an empirical factor:

        S = 4 (1 - nu) VL R^2 H / (x^2 + H^2) exp(-1.38 x^2 / (H + R)^2)

    The area of this trough does not equal the volume loss.
    """
    narrowing = np.exp(-1.38 * np.square(x) / (depth + radius) ** 2)
    return verruijt_booker(x, radius, depth, volume_loss, nu) * narrowing


def building_damage(
    x: Values, settlement: Values, horizontal: Values, height: float, stiffness_ratio: float = 2.6
) -> Damage:
    """Return the category of damage to a wall that follows the movement of the ground.

    Parameters
    ----------
    x
        Twelve or more positions along the wall, in m, from its left end to its right end.
    settlement
        The downward movement at each position, in m.
    horizontal
        The horizontal movement at each position, in m, positive to the right.
    height
        The wall's height H, in m.
    stiffness_ratio
        The wall's E / G: 2.6 for masonry, and 12.5 for a framed building.

    Returns
    -------
    Damage
        The damage to the span that has the greatest tensile strain.

    Notes
    -----
    The wall is divided into spans at the settlement's points of inflection. Each span of length L is Burland and
    Wroth's (1974) deep beam. A sagging span has t = H / 2 and I = H^3 / 12. A hogging span bends about its base, with
    t = H and I = H^3 / 3. With the size d of the deflection ratio, and the horizontal strain eh:

        eb = d / (L / (12 t) + 3 I (E / G) / (2 t L H)),   ed = d / (1 + H L^2 / (18 I (E / G)))
        strain = max(eb + eh, 0.35 eh + sqrt((0.65 eh)^2 + ed^2))

    Boscardin and Cording's (1989) categories end at strains of 0.05, 0.075, 0.15 and 0.3 %. The building is assumed not
    to stiffen the ground, which usually overstates the damage.
    """
    x = np.asarray(x, float)
    if len(x) < 12 or (np.diff(x) <= 0).any():
        raise ValueError("the estimate of damage needs twelve or more points along the wall, from left to right")
    spans = pairwise(_span_ends(x, settlement))
    damages = [_span_damage(span, x, settlement, horizontal, height, stiffness_ratio) for span in spans]
    return max(damages, key=lambda damage: damage.tensile_strain)


def _span_ends(x: Floats, settlement: Values) -> list[float]:
    """Return the x of a wall's two ends and of the points of inflection between them, from left to right, in m."""
    smooth_curve = np.polynomial.Chebyshev.fit(x, settlement, _SMOOTHING_DEGREE)
    roots = smooth_curve.deriv(2).roots()
    inflections = np.sort(roots[np.abs(roots.imag) < 1e-9].real)
    shortest_span = np.ptp(x) / _MOST_SPANS
    ends = [x[0]]
    for inflection in inflections:
        if ends[-1] + shortest_span < inflection < x[-1] - shortest_span:
            ends.append(inflection)
    return [*ends, x[-1]]


def _span_damage(
    span: tuple[float, float], x: Floats, settlement: Values, horizontal: Values, height: float, stiffness_ratio: float
) -> Damage:
    """Return the damage to the part of a wall between the two x of `span`, by the equations of `building_damage`."""
    left, right = span
    length = right - left
    profile = np.interp(np.linspace(left, right, _SPAN_POINTS), x, settlement)
    deflection = profile - np.linspace(profile[0], profile[-1], _SPAN_POINTS)
    deflection_ratio = deflection[np.abs(deflection).argmax()] / length
    left_movement, right_movement = np.interp([left, right], x, horizontal)
    horizontal_strain = (right_movement - left_movement) / length

    # t is the distance from the neutral axis to the edge in tension. In hogging, the ground restrains the base.
    if deflection_ratio > 0:
        t = height / 2
        inertia = height**3 / 12
    else:
        t = height
        inertia = height**3 / 3
    d = abs(deflection_ratio)
    bending_strain = d / (length / (12 * t) + 3 * inertia * stiffness_ratio / (2 * t * length * height))
    diagonal_strain = d / (1 + height * length**2 / (18 * inertia * stiffness_ratio))
    # Mohr's circle of strain combines the two. The factors are (1 - nu) / 2 and (1 + nu) / 2, with nu = 0.3.
    total_diagonal_strain = 0.35 * horizontal_strain + math.hypot(0.65 * horizontal_strain, diagonal_strain)
    tensile_strain = max(bending_strain + horizontal_strain, total_diagonal_strain)
    return Damage(
        category=int(np.searchsorted(_CATEGORY_LIMITS, tensile_strain)),
        tensile_strain=float(tensile_strain),
        deflection_ratio=float(deflection_ratio),
        horizontal_strain=float(horizontal_strain),
        span=(float(left), float(right)),
    )
