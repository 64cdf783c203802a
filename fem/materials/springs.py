"""Uncoupled elastic-plastic springs: the law of beam sections, bars, props, joints and subgrade reactions.

Each component of the "stress" (a force, a moment or a traction) depends only on the same component of the "strain" (a
stretch, a curvature or a relative displacement). The element that uses the law sets the units. With the stiffness k,

    force = k * elastic strain,    |force - back force| <= limit,    back force = k * plastic strain * r / (1 - r)

This is linear kinematic hardening, in which the stiffness after yield is r k.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import Law, PointState


def _diagonal_matrices(values: Floats) -> Floats:
    """Return a diagonal matrix for each row of `values`, with shape (points, components, components)."""
    return values[:, :, None] * np.eye(values.shape[1])


@dataclass(frozen=True)
class Springs(Law):
    """Springs at a set of points. The history holds the elastic strain of every component, then the plastic strain."""

    stiffness: Floats  # (points, components): k
    limit: Values = np.inf  # the force at first yield, in either direction
    hardening: Values = 0.0  # r, the stiffness after yield over the stiffness before it
    compression: Values = None  # k while the elastic strain is negative, if it differs; 0 lets a spring go slack

    @cached_property
    def linear(self) -> bool:
        """Whether the springs never yield, and are as stiff in compression as in tension."""
        return self.compression is None and bool(np.isinf(self.limit).all())

    @cached_property
    def capacity(self) -> Values:
        """The least yield force among the components of each point."""
        return (self.limit + np.zeros_like(self.stiffness)).min(axis=1)

    def installed(self, stress: Values = 0.0) -> PointState:
        """Return the state of springs that are installed with the force `stress`, such as a prestress."""
        stress = stress + np.zeros_like(self.stiffness)
        elastic_strain = np.divide(stress, self.stiffness, out=np.zeros_like(stress), where=self.stiffness > 0)
        return PointState(stress, np.hstack([elastic_strain, np.zeros_like(stress)]))

    def elastic(self, state: PointState) -> Floats:
        """Return diagonal matrices of the stiffness in tension or in compression, whichever is greater."""
        if self.compression is None:
            return _diagonal_matrices(self.stiffness)
        return _diagonal_matrices(np.maximum(self.stiffness, self.compression))

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after a strain increment, and the tangent stiffness."""
        components = strain.shape[1]
        elastic_strain = old.history[:, :components] + strain
        plastic_strain = old.history[:, components:]
        k = tangent = self.stiffness
        if not self.linear:
            if self.compression is not None:
                k = np.where(elastic_strain < 0, self.compression, k)
            r = self.hardening
            relative_force = k * (elastic_strain - plastic_strain * r / (1 - r))  # the force minus the back force
            excess = relative_force - np.clip(relative_force, -self.limit, self.limit)
            is_yielding = excess != 0
            plastic_increment = np.divide(excess * (1 - r), k, out=np.zeros_like(excess), where=is_yielding)
            elastic_strain = elastic_strain - plastic_increment
            plastic_strain = plastic_strain + plastic_increment
            tangent = np.where(is_yielding, r * k, k)
        history = np.hstack([elastic_strain, plastic_strain])
        return PointState(k * elastic_strain, history), _diagonal_matrices(tangent)
