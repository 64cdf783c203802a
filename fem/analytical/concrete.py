"""These formulas give the strength of a rectangular concrete section under thrust and bending, by Eurocode 2.

The section is one metre wide, as in a tunnel lining or a wall. Thrust is the axial force, positive in compression.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values

_BENDING_STRAIN_LIMIT = 0.0035  # of concrete at the compressed face
_AXIAL_STRAIN_LIMIT = 0.002  # of concrete in pure compression
_STEEL_MODULUS = 2e8  # kPa
_BLOCK_DEPTH_RATIO = 0.8  # the depth of the rectangular stress block over that of the neutral axis
_PLAIN_STRENGTH_RATIO = 0.8  # plain concrete is brittle, so it may use only this fraction of its design strength
_GREATEST_UTILISATION = 99.0  # stands for forces that the section cannot carry at all
_LEAST_CAPACITY = 1e-3  # kN/m; avoids a division by zero where the section has no strength


class Envelope(NamedTuple):
    """The interaction diagram of a section: the pairs of thrust and moment at which it fails.

    Attributes
    ----------
    thrust
        The thrusts, in kN/m, rising from pure tension to pure compression.
    moment
        The bending moment about mid-depth that the section carries at each thrust, in kNm/m.
    """

    thrust: Floats
    moment: Floats


def concrete_envelope(
    thickness: float, strength: float, steel: float = 0.0, cover: float = 0.05, yield_strength: float = 5e5 / 1.15
) -> Envelope:
    """Return the thrust-moment interaction diagram of a plain or symmetrically reinforced section.

    Parameters
    ----------
    thickness
        The section's depth h, in m.
    strength
        The concrete's design compressive strength fcd, in kPa.
    steel
        The area of reinforcement at each face, in m2/m. Give 0 for plain concrete.
    cover
        The distance c from each face to the centre of its reinforcement, in m.
    yield_strength
        The steel's design yield strength, in kPa. The default is 500 MPa divided by 1.15.

    Returns
    -------
    Envelope
        The diagram for one metre of width. It holds for moments of either sign.

    Notes
    -----
    The method is Eurocode 2's rectangular stress block, with plane sections and no tension in the concrete. With the
    neutral axis at a depth x, and forces F1 and F2 in the steel at the more and the less compressed face:

        a = min(0.8 x, h)
        N = fcd a + F1 + F2
        M = fcd a (h - a) / 2 + (F1 - F2) (h / 2 - c)

    The strain is 0.0035 at the compressed face, and falls to 0.002 in pure compression. The steel is elastic, with a
    modulus of 200 GPa, until it yields. The concrete that the steel displaces is not deducted. Plain concrete has:

        M = (N h / 2) (1 - N / (0.8 fcd h))

    Shear and buckling are not checked.
    """
    if not steel:
        return _plain_envelope(thickness, strength)
    # The neutral axis moves from the compressed face (pure tension) to far outside the section (pure compression).
    relative_depths = np.concatenate([[1e-9], np.linspace(0.002, 1.25, 800), np.geomspace(1.26, 1e6, 60)])
    neutral_depth = thickness * relative_depths
    # With the axis outside the section, the strains turn about 3/7 of the depth, where the two strain limits agree.
    beyond_pivot = np.maximum(neutral_depth - thickness * 3 / 7, 1e-9)
    curvature = np.where(
        neutral_depth < thickness, _BENDING_STRAIN_LIMIT / neutral_depth, _AXIAL_STRAIN_LIMIT / beyond_pivot
    )

    def steel_force(depth: float) -> Floats:
        """Return the compression in the steel at `depth` below the compressed face, in kN/m."""
        elastic_stress = _STEEL_MODULUS * curvature * (neutral_depth - depth)
        return steel * np.clip(elastic_stress, -yield_strength, yield_strength)

    near_steel = steel_force(cover)
    far_steel = steel_force(thickness - cover)
    block_depth = np.minimum(_BLOCK_DEPTH_RATIO * neutral_depth, thickness)
    concrete_force = strength * block_depth
    thrust = concrete_force + near_steel + far_steel
    moment = concrete_force * (thickness - block_depth) / 2 + (near_steel - far_steel) * (thickness / 2 - cover)
    return Envelope(thrust, moment)


def _plain_envelope(thickness: float, strength: float) -> Envelope:
    """Return the interaction diagram of unreinforced concrete, from its depth in m and its design strength in kPa."""
    # The cosine crowds the points at both ends, where the moment changes fastest.
    compressed_fraction = (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    plain_strength = _PLAIN_STRENGTH_RATIO * strength
    thrust = plain_strength * thickness * compressed_fraction
    moment = plain_strength / 2 * thickness**2 * compressed_fraction * (1 - compressed_fraction)
    return Envelope(thrust, moment)


def utilisation(envelope: Envelope, thrust: Values, moment: Values) -> Values:
    """Return the fraction of a section's strength that a thrust and a moment use together.

    Parameters
    ----------
    envelope
        The section's interaction diagram, from `concrete_envelope`.
    thrust
        The thrust N, in kN/m, positive in compression. It may be an array.
    moment
        The bending moment M, in kNm/m, of either sign. It may be an array.

    Returns
    -------
    float or array
        The utilisation. The section fails above 1. The greatest value, 99, stands for forces that it cannot carry at
        all, such as tension in plain concrete.

    Notes
    -----
    Both forces are scaled together, at a constant eccentricity M / N, until they reach the diagram at (Nu, Mu):

        utilisation = N / Nu = |M| / Mu
    """
    # Points are complex numbers N + iM, so a constant eccentricity is a constant angle. The moment is scaled to the
    # range of the thrust, which makes the diagram round enough to interpolate by angle.
    moment_scale = np.ptp(envelope.thrust) / envelope.moment.max()
    diagram = envelope.thrust + 1j * moment_scale * envelope.moment
    off_origin = np.abs(envelope.thrust) + envelope.moment > 0
    diagram = diagram[off_origin][::-1]  # by rising angle, from compression to tension
    forces = thrust + 1j * moment_scale * np.abs(moment)
    capacity_past_end = 0 if envelope.thrust[0] >= 0 else None  # plain concrete carries no tension
    capacity = np.interp(np.angle(forces), np.abs(np.angle(diagram)), np.abs(diagram), right=capacity_past_end)
    return np.minimum(np.abs(forces) / np.maximum(capacity, _LEAST_CAPACITY), _GREATEST_UTILISATION)
