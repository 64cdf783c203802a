"""The small-strain stiffness of Hardening Soil, as springs with friction sliders in parallel (Iwan 1967).

The shear modulus falls from G0 to the unloading modulus Gur along Benz's (2007) curve. At the shear strain gamma,

    secant G = G0 / (1 + 0.385 gamma / gamma_07),    tangent G = G0 / (1 + 0.385 gamma / gamma_07)^2

Ten springs, each with the modulus (G0 - Gur) / 10, act beside Gur. A spring follows the deviatoric strain until its own
strain reaches a limit, and then its slider slips. The limits are the lengths of Cudny and Truty's (2020) strings, so
the tangent modulus steps down along the curve. Unloading gives Masing's loops, and a small loop leaves no trace.

A deviatoric strain is held as three coordinates, whose Euclidean length is the norm of the deviatoric strain tensor.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.compilation import compiled
from fem.materials.principal import Tensor

SLIDER_COUNT = 10
_BENZ_CONSTANT = 0.385  # makes the secant modulus 0.722 G0 at gamma_07
# A change of volume alone moves no slider, and so meets the full G0. This is its weight in the modulus of an increment.
_VOLUMETRIC_WEIGHT = 0.01


def slip_strains(G0: float, Gur: float, gamma_07: float) -> Floats:
    """Return the norm of the deviatoric strain at which each slider slips. There are no sliders unless G0 > Gur.

    Each slider slips where the tangent modulus of Benz's curve passes the middle of that slider's step.
    """
    if Gur >= G0:
        return np.zeros(0)
    loss = (np.arange(SLIDER_COUNT) + 0.5) * (1 - Gur / G0) / SLIDER_COUNT  # as a fraction of G0
    gamma = gamma_07 / _BENZ_CONSTANT * ((1 - loss) ** -0.5 - 1)
    return gamma / math.sqrt(2)


@compiled(error_model="numpy", inline="always")
def move_sliders(
    history: Floats, first_column: int, strain: Tensor, spring_ratio: float, slips: Floats
) -> tuple[Tensor, float]:
    """Apply a strain increment to the springs. Return the increment of deviatoric stress over Gur, and G / Gur.

    G is the secant shear modulus along the increment. `history` is one point's row: from `first_column` on it holds the
    three coordinates of each spring's strain, which are updated in place. `spring_ratio` is the modulus of one spring
    over Gur, and `slips` is the result of `slip_strains`.
    """
    volumetric = strain[0] + strain[1] + strain[2]
    d1 = (strain[0] - strain[1]) / math.sqrt(2)
    d2 = (3 * strain[2] - volumetric) / math.sqrt(6)
    d3 = strain[3] / math.sqrt(2)

    sum1 = sum2 = sum3 = 0.0  # the change of the springs' strains, summed over the springs
    for j in range(len(slips)):
        column = first_column + 3 * j
        e1 = history[column] + d1
        e2 = history[column + 1] + d2
        e3 = history[column + 2] + d3
        norm_squared = e1 * e1 + e2 * e2 + e3 * e3
        if norm_squared > slips[j] ** 2:
            scale = slips[j] / math.sqrt(norm_squared)
            e1, e2, e3 = scale * e1, scale * e2, scale * e3
        sum1 = sum1 + e1 - history[column]
        sum2 = sum2 + e2 - history[column + 1]
        sum3 = sum3 + e3 - history[column + 2]
        history[column], history[column + 1], history[column + 2] = e1, e2, e3

    volumetric_term = _VOLUMETRIC_WEIGHT * volumetric**2 + 1e-60  # never zero, so that no strain gives G0 too
    along_increment = sum1 * d1 + sum2 * d2 + sum3 * d3 + len(slips) * volumetric_term
    G_ratio = 1 + spring_ratio * along_increment / (d1**2 + d2**2 + d3**2 + volumetric_term)

    # The stress is 2 G times the strain. These terms turn the three coordinates back into xx, yy, zz and xy.
    half_difference = math.sqrt(2) * (d1 + spring_ratio * sum1)
    half_zz = 2 * (d2 + spring_ratio * sum2) / math.sqrt(6)
    xy = math.sqrt(2) * (d3 + spring_ratio * sum3)
    return (half_difference - half_zz, -half_difference - half_zz, 2 * half_zz, xy), G_ratio
