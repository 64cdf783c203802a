"""Embedded walls and the floors of pits, by limit equilibrium. Depths count from the top of the wall."""

import math
from typing import NamedTuple

import numpy as np

from fem.analytical.openings import flow_value
from fem.arrays import Floats, Values


class WallDesign(NamedTuple):
    length: float  # to the toe of a propped wall, or to the pivot of a cantilever
    moment: float  # the greatest, by its size
    force: float  # in the prop, or at the pivot


def embedded_wall(depth: Values, net_pressure: Values, prop: float | None = None) -> WallDesign:
    """Under a net pressure toward the pit, on closely spaced depths: Blum's (1931) cantilever, or free earth
    support."""
    z, p = np.asarray(depth, float), np.asarray(net_pressure, float)

    def summed(values: Floats) -> Floats:
        return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(z)))

    shear = summed(p)
    moment = summed(shear)
    turning = moment if prop is None else summed(p * (z - prop))
    if not len(ends := np.flatnonzero((turning[:-1] > 0) & (turning[1:] <= 0) & (z[1:] > (prop or 0)))):
        raise ValueError("the pressures do not balance within these depths")
    i = ends[0]
    length = float(z[i] + (z[i + 1] - z[i]) * turning[i] / (turning[i] - turning[i + 1]))
    force = float(np.interp(length, z, shear))
    bending = moment - (0 if prop is None else force * np.maximum(z - prop, 0))
    return WallDesign(length, float(np.abs(bending[: i + 1]).max()), abs(force))


def wall_in_sand(height: float, unit_weight: float, friction: float, prop: float | None = None) -> WallDesign:
    """Dry sand against a smooth wall. Blum builds a cantilever 1.2 times as far below the floor as its pivot."""
    z, passive = np.linspace(0, 8 * height, 40001), flow_value(friction)
    return embedded_wall(z, unit_weight * (z / passive - passive * np.maximum(z - height, 0)), prop)


def peck_envelope(height: float, unit_weight: float, friction: float = 0.0, strength: float | None = None) -> float:
    """Peck's (1969) apparent pressure on struts: in sand, or in clay of an undrained `strength`.

    In stiff clay it is 0.3 of the overburden, the middle of his range.
    """
    if strength is None:
        return 0.65 * unit_weight * height / flow_value(friction)
    return max(unit_weight * height - 4 * strength, 0.3 * unit_weight * height)


def terzaghi_heave(
    height: float, width: float, unit_weight: float, strength: float, surcharge: float = 0.0, firm: float = math.inf
) -> float:
    """Terzaghi (1943): the safety of a long pit's floor in clay, with `firm` ground that far below it."""
    driving = unit_weight * height + surcharge - strength * height / min(width / math.sqrt(2), firm)
    return 5.7 * strength / driving if driving > 0 else math.inf


def bjerrum_eide(height: float, width: float, unit_weight: float, strength: float, surcharge: float = 0.0) -> float:
    """Bjerrum and Eide (1956), with Skempton's bearing factor: the same safety."""
    return min(5 * (1 + 0.2 * height / width), 7.5) * strength / (unit_weight * height + surcharge)


class BeamOnSprings(NamedTuple):
    deflection: Values
    moment: Values


def hetenyi(force: float, EI: float, subgrade: float, x: Values, at_end: bool = False) -> BeamOnSprings:
    """Hetenyi (1946): a long beam on springs, at x from a force that is far from its ends or at one."""
    rate = (subgrade / (4 * EI)) ** 0.25
    fade, cos, sin = np.exp(-rate * np.abs(x)), np.cos(rate * x), np.sin(rate * np.abs(x))
    if at_end:
        return BeamOnSprings(2 * force * rate / subgrade * fade * cos, -force / rate * fade * sin)
    return BeamOnSprings(force * rate / (2 * subgrade) * fade * (cos + sin), force / (4 * rate) * fade * (cos - sin))


def rough_wall(friction: float, roughness: float) -> tuple[float, float]:
    """Return the coefficients K and Kc of the limit pressure on a rough upright wall, under level ground.

    The pressure square to the wall is K times the vertical effective stress, plus Kc times the cohesion if it is
    passive, and less that if it is active. This is the stress field of Lancellotta (2002), which Eurocode 7 also gives
    in its annex C. A smooth wall has Rankine's values.

    Parameters
    ----------
    friction
        The friction angle in degrees: positive for the passive pressure, and negative for the active one.
    roughness
        tan(delta) over tan(phi), which is also the adhesion over the cohesion; from 0 to 1.

    Returns
    -------
    tuple of float
        K and Kc.
    """
    if not friction:
        return 1.0, 1 + math.sqrt(1 - roughness**2) + math.asin(roughness)
    phi = math.radians(friction)
    delta = math.atan(roughness * math.tan(phi))
    turn = math.asin(min(math.sin(delta) / math.sin(phi), 1.0)) + delta  # twice the turn of the principal stress
    root = math.copysign(math.sqrt(max(math.sin(phi) ** 2 - math.sin(delta) ** 2, 0.0)), phi)
    K = math.cos(delta) * (math.cos(delta) + root) / (1 - math.sin(phi)) * math.exp(turn * math.tan(phi))
    return K, (K - 1) / math.tan(phi)
