"""The Mohr-Coulomb strength at points of the soil, or on a plane, after strength reduction.

A point has a pressure p (total, compression positive) and a shear stress R. In the soil, p and R are the centre and the
radius of Mohr's circle. On a plane, they are the normal and the shear traction. With m = 1 / F, the point stands if

    R <= g(m) k,   k = c + (p - u) tan(phi)
    a R <= p - u + m t

Here t is the tension cut-off. In the soil, g = m / sqrt(1 + (m tan(phi))^2) and a = 1. On a plane, g = m and a = 0.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from fem.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class CoulombLimit:
    """The strength of some points. All arrays have one shape, and stresses are in kPa."""

    cohesion: Floats  # infinite where the point cannot fail
    tan_friction: Floats
    tension: Floats  # the cut-off on effective stress; infinite where there is none
    pore_pressure: Floats
    least_factor: Floats  # the strength is divided by F, but by no less than this
    greatest_factor: Floats  # and by no more than this

    @classmethod
    def of(
        cls,
        shape: tuple[int, ...],
        cohesion: ArrayLike = np.inf,
        tan_friction: ArrayLike = 0.0,
        tension: ArrayLike = np.inf,
        pore_pressure: ArrayLike = 0.0,
    ) -> "CoulombLimit":
        """Return points whose strength is reduced without limit. By default they cannot fail."""
        values = (cohesion, tan_friction, tension, pore_pressure, 0.0, np.inf)
        return cls(*(np.broadcast_to(np.asarray(value, float), shape) for value in values))

    @property
    def arrays(self) -> list[Floats]:
        """The arrays, in the order of the fields."""
        return [getattr(self, field.name) for field in fields(self)]

    def __getitem__(self, index: Ints | Bools | tuple[Ints, Ints]) -> "CoulombLimit":
        return CoulombLimit(*(values[index] for values in self.arrays))

    def flat(self) -> "CoulombLimit":
        """Return the same points in one row."""
        return CoulombLimit(*(values.ravel() for values in self.arrays))

    def where(self, chosen: Bools, other: "CoulombLimit") -> "CoulombLimit":
        """Return these points where `chosen` is true, and the `other` ones elsewhere."""
        return CoulombLimit(*(np.where(chosen, a, b) for a, b in zip(self.arrays, other.arrays, strict=True)))

    def averaged(self, weights: Floats) -> "CoulombLimit":
        """Return means along the last axis, with `weights` (new points, old points).

        Only the cohesion, the cut-off and the pore pressure vary within an element or along a side.
        """

        def mean(values: Floats) -> Floats:
            is_finite = np.isfinite(values).all(axis=-1, keepdims=True)
            return np.where(is_finite, np.where(is_finite, values, 0.0) @ weights.T, np.inf)

        constant = CoulombLimit(*(np.repeat(values[..., :1], len(weights), axis=-1) for values in self.arrays))
        return replace(
            constant, cohesion=mean(self.cohesion), tension=mean(self.tension), pore_pressure=mean(self.pore_pressure)
        )

    @property
    def can_slip(self) -> Bools:
        """The points that have a finite shear strength."""
        return np.isfinite(self.cohesion)

    @property
    def can_crack(self) -> Bools:
        """The points whose tension cut-off is less than the tension that the Coulomb line allows."""
        is_finite = np.isfinite(self.tension)
        is_inside = np.where(is_finite, self.tension, 0.0) * self.tan_friction < self.cohesion
        return is_finite & (is_inside | (self.tan_friction == 0))

    def multiplier(self, m: float) -> Floats:
        """Return each point's own 1 / F, within its limits."""
        return 1 / np.clip(1 / m, self.least_factor, self.greatest_factor)

    def g(self, m: float, on_plane: bool) -> Floats:
        """Return the factor g by which the Coulomb strength k is multiplied."""
        own = self.multiplier(m)
        return own if on_plane else own / np.hypot(1, own * self.tan_friction)

    def k(self, pressure: Floats) -> Floats:
        """Return the unreduced Coulomb strength k under this total pressure."""
        return self.cohesion + (pressure - self.pore_pressure) * self.tan_friction

    def tension_reserve(self, pressure: Floats, m: float) -> Floats:
        """Return p - u + m t."""
        return pressure - self.pore_pressure + self.multiplier(m) * self.tension

    def overstress(self, pressure: Floats, shear: Floats, m: float, on_plane: bool) -> Floats:
        """Return by how much each point lies beyond yield, in kPa. It is negative inside the yield surface."""
        sliding = shear - self.g(m, on_plane) * self.k(pressure)
        return np.maximum(sliding, (0.0 if on_plane else shear) - self.tension_reserve(pressure, m))

    def greatest_shear(self, pressure: Floats, m: float, on_plane: bool) -> Floats:
        """Return the greatest R that each point can carry under this total pressure."""
        sliding = self.g(m, on_plane) * self.k(pressure)
        return np.maximum(sliding if on_plane else np.minimum(sliding, self.tension_reserve(pressure, m)), 0.0)

    def dissipation(self, compression: Floats, slip: Floats, m: float, on_plane: bool, cap: float) -> Floats:
        """Return the greatest work p * compression + R * slip of any stress that stands and is less than `cap`.

        The stresses that stand form a polygon in (p, R), so the greatest work is that of one of its corners. Without
        the cap, the least error in the flow rule would give infinite work.
        """
        g, u = self.g(m, on_plane), self.pore_pressure
        with np.errstate(divide="ignore", invalid="ignore"):
            apex = np.where(self.tan_friction > 0, u - self.cohesion / self.tan_friction, -np.inf)
            crack = u - self.multiplier(m) * self.tension
            meeting = (g * self.k(0 * u) + crack) / (1 - g * self.tan_friction)  # of the two lines, in the soil
        least = np.maximum(np.maximum(apex, crack), -cap)
        corners = [least, np.clip(np.nan_to_num(meeting, nan=cap), least, cap), np.full_like(least, cap)]
        work = [p * compression + np.minimum(self.greatest_shear(p, m, on_plane), cap) * slip for p in corners]
        return np.max(work, axis=0)


def joined(parts: list[CoulombLimit]) -> CoulombLimit:
    """Return the points of several strengths, one after another."""
    return CoulombLimit(*(np.concatenate(arrays) for arrays in zip(*(part.arrays for part in parts), strict=True)))
