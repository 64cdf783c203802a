"""These formulas give the ultimate vertical capacity of shallow footings and of single piles.

The shape factors and the rules for piles are those of the Japanese guide to building foundations, as a soil mechanics
textbook gives them. No result includes a factor of safety.
"""

import math
from typing import NamedTuple

from fem.analytical.soil import flow_value


class _SandPileRule(NamedTuple):
    """The resistance of one kind of pile in sand, from the blow count N of the standard penetration test."""

    tip_factor: float  # kPa for each blow
    max_tip_blows: float
    shaft_factor: float  # kPa for each blow
    max_shaft_blows: float


class _ClayPileRule(NamedTuple):
    """The resistance of one kind of pile in clay, from the undrained shear strength."""

    max_tip_strength: float  # kPa
    adhesion_factor: float  # the shaft friction over the strength; 0 if it is not known
    max_shaft_strength: float  # kPa


_SAND_PILE_RULES = {
    "driven": _SandPileRule(300, 60, 2.0, 50),
    "cast in place": _SandPileRule(100, 75, 3.3, 50),
    "pre-bored": _SandPileRule(200, 60, 2.5, 50),
    "meyerhof": _SandPileRule(9.81 * 40, math.inf, 9.81 / 5, math.inf),  # 40 N and N / 5, in t/m2
}
_CLAY_PILE_RULES = {
    "driven": _ClayPileRule(3000, 0.0, 0),
    "cast in place": _ClayPileRule(1250, 1.0, 100),
    "pre-bored": _ClayPileRule(2000, 0.8, 125),
}
_CLAY_TIP_FACTOR = 6  # the guide's tip resistance over the undrained strength


class BearingFactors(NamedTuple):
    """The dimensionless bearing capacity factors of a strip footing.

    Attributes
    ----------
    Nc
        The factor on the cohesion.
    Nq
        The factor on the surcharge beside the footing.
    Ngamma
        The factor on the weight of the soil below the footing.
    """

    Nc: float
    Nq: float
    Ngamma: float


def bearing_factors(friction: float) -> BearingFactors:
    """Return the bearing capacity factors of a strip footing.

    Parameters
    ----------
    friction
        The friction angle phi, in degrees.

    Returns
    -------
    BearingFactors
        The three factors, for `bearing_capacity`.

    Notes
    -----
    Prandtl's (1920) Nc and Reissner's (1924) Nq are exact for weightless soil. Meyerhof's (1963) Ngamma is approximate:

        Nq = exp(pi tan(phi)) tan(45 + phi / 2)^2
        Nc = (Nq - 1) / tan(phi), which is 2 + pi at phi = 0
        Ngamma = (Nq - 1) tan(1.4 phi)

    The Japanese guide uses the values at 40 degrees for all greater angles. This function does not.
    """
    tan_phi = math.tan(math.radians(friction))
    Nq = math.exp(math.pi * tan_phi) * flow_value(friction)
    Nc = (Nq - 1) / tan_phi if friction else 2 + math.pi
    Ngamma = (Nq - 1) * math.tan(math.radians(1.4 * friction))
    return BearingFactors(Nc, Nq, Ngamma)


def bearing_capacity(
    width: float,
    cohesion: float,
    unit_weight: float,
    surcharge: float,
    factors: BearingFactors,
    length: float = math.inf,
) -> float:
    """Return the pressure at which the ground fails under a shallow footing.

    Parameters
    ----------
    width
        The footing's width B, which is its shorter side, in m.
    cohesion
        The soil's cohesion c, in kPa.
    unit_weight
        The unit weight gamma of the soil below the base, in kN/m3. Give the buoyant weight under water.
    surcharge
        The vertical effective stress q beside the footing, at the level of its base, in kPa.
    factors
        The bearing capacity factors, such as those from `bearing_factors`.
    length
        The footing's length L, in m. The default stands for a strip. For a circle, give its diameter as both B and L.

    Returns
    -------
    float
        The ultimate pressure qu, in kPa.

    Notes
    -----
    This is Terzaghi's sum, with the shape factors of the Japanese guide:

        qu = (1 + 0.2 B / L) c Nc + (0.5 - 0.2 B / L) gamma B Ngamma + q Nq

    It holds for a central vertical load, general shear failure, and a base that is no deeper than B.
    """
    shape_term = 0.2 * width / length
    cohesion_part = (1 + shape_term) * cohesion * factors.Nc
    weight_part = (0.5 - shape_term) * unit_weight * width * factors.Ngamma
    return cohesion_part + weight_part + surcharge * factors.Nq


def pile_capacity(
    diameter: float, length: float, tip_blows: float, shaft_blows: float, method: str = "driven"
) -> float:
    """Return the ultimate axial capacity of a round pile in sand, from standard penetration tests.

    Parameters
    ----------
    diameter
        The pile's diameter D, in m.
    length
        The length L of the shaft in sand, in m.
    tip_blows
        The mean blow count N1 near the tip.
    shaft_blows
        The mean blow count N2 along the shaft.
    method
        The Japanese guide's rule for a "driven", "cast in place" or "pre-bored" pile, or "meyerhof" for his rule.

    Returns
    -------
    float
        The resistance Q of the tip and the shaft together, in kN.

    Notes
    -----
    The rules are empirical, with the factors a and b in kPa. A blow count above its limit is taken at that limit:

        Q = a N1 pi D^2 / 4 + b N2 pi D L

        method            a       limit of N1   b       limit of N2
        "driven"          300     60            2.0     50
        "cast in place"   100     75            3.3     50
        "pre-bored"       200     60            2.5     50
        "meyerhof"        392.4   none          1.962   none
    """
    rule = _SAND_PILE_RULES[method]
    tip_resistance = rule.tip_factor * min(tip_blows, rule.max_tip_blows)
    shaft_friction = rule.shaft_factor * min(shaft_blows, rule.max_shaft_blows)
    return math.pi * diameter * (tip_resistance * diameter / 4 + shaft_friction * length)


def clay_pile_capacity(
    diameter: float, length: float, tip_strength: float, shaft_strength: float, method: str = "cast in place"
) -> float:
    """Return the ultimate axial capacity of a round pile in clay, from undrained shear strengths.

    Parameters
    ----------
    diameter
        The pile's diameter D, in m.
    length
        The length L of the shaft in clay, in m.
    tip_strength
        The undrained shear strength s1 at the tip, in kPa.
    shaft_strength
        The mean undrained shear strength s2 along the shaft, in kPa.
    method
        The kind of pile: "cast in place", "pre-bored" or "driven". The shaft factor of a driven pile is not known, so
        only its tip can be calculated, with a `length` of 0.

    Returns
    -------
    float
        The resistance Q of the tip and the shaft together, in kN. For a pile through both clay and sand, add the result
        of `pile_capacity`, and give 0 for the tip in one of the two calls.

    Notes
    -----
    The Japanese guide's rules are empirical. A strength above its limit, in kPa, is taken at that limit:

        Q = 6 s1 pi D^2 / 4 + alpha s2 pi D L

        method            limit of s1   alpha     limit of s2
        "cast in place"   1250          1.0       100
        "pre-bored"       2000          0.8       125
        "driven"          3000          unknown
    """
    rule = _CLAY_PILE_RULES[method]
    has_shaft_friction = length * shaft_strength != 0
    if has_shaft_friction and not rule.adhesion_factor:
        raise ValueError("the shaft factor of a driven pile in clay is not known; a length of 0 gives its tip")
    tip_resistance = _CLAY_TIP_FACTOR * min(tip_strength, rule.max_tip_strength)
    shaft_friction = rule.adhesion_factor * min(shaft_strength, rule.max_shaft_strength)
    return math.pi * diameter * (tip_resistance * diameter / 4 + shaft_friction * length)
