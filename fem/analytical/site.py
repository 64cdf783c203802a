"""Vertical shear waves in level layers, in the frequency domain (Thomson 1950, Haskell 1953)."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values


class SiteResponse(NamedTuple):
    acceleration: Floats  # (layers, samples), at the top of each layer
    strain: Floats  # at its middle; positive when the ground above moves further right


def _transfer(
    omega: Values, thickness: Values, speed: Values, density: Values, damping: Values, rock: Values
) -> Values:
    """Movement at each layer's top, and strain at its middle, per unit of input movement."""
    speed = np.asarray(speed) * np.sqrt(1 + 2j * np.asarray(damping)) * np.ones(len(thickness))
    move, stress, moves, strains = np.ones_like(omega), np.zeros_like(omega), [], []
    for h, v, rho in zip(thickness, speed, density, strict=True):
        moves.append(move)
        cos, sin, stiffness = np.cos(omega * h / (2 * v)), np.sin(omega * h / (2 * v)), rho * v * omega
        for half in range(2):
            move, stress = cos * move - sin * stress / stiffness, cos * stress + sin * stiffness * move
            if not half:
                strains.append(stress / (rho * v**2))
    source = move if rock is None else move - stress / (1j * omega * rock)
    return np.array(moves) / source, np.array(strains) / source


def site_transfer(
    frequency: Values,
    thickness: Values,
    speed: Values,
    density: Values,
    damping: Values = 0.0,
    rock_impedance: complex | None = None,
) -> Values:
    """Surface motion over the input, for layers from the top down with hysteretic `damping`.

    The input is the motion at a rigid base or, given the rock's density times wave speed, at its outcrop.
    """
    return _transfer(2 * np.pi * np.asarray(frequency, complex), thickness, speed, density, damping, rock_impedance)[0][
        0
    ]


def site_response(
    acceleration: Floats,
    dt: float,
    thickness: Values,
    speed: Values,
    density: Values,
    damping: Values = 0.0,
    rock_impedance: complex | None = None,
) -> SiteResponse:
    """The same ground under a time history."""
    count = len(acceleration)
    padded = 1 << (4 * count).bit_length()
    # A slight exponential window (Kausel and Roesset 1992) keeps undamped ringing from wrapping round.
    decay = (1.0 if np.any(damping) else 7.0) / (padded * dt)
    window, omega = np.exp(-decay * dt * np.arange(count)), 2 * np.pi * np.fft.rfftfreq(padded, dt) - 1j * decay
    spectrum = np.fft.rfft(acceleration * window, padded)
    moves, strains = _transfer(omega, thickness, speed, density, damping, rock_impedance)
    return SiteResponse(
        *(np.fft.irfft(part * spectrum, padded)[:, :count] / window for part in (moves, -strains / omega**2))
    )
