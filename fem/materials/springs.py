"""Uncoupled springs: the law of beams, bars, joints and subgrades. Its history is elastic strain, then plastic."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import Law, PointState


def _diagonal(values: Floats) -> Floats:
    return values[:, :, None] * np.eye(values.shape[1])


@dataclass(frozen=True)
class Springs(Law):
    stiffness: Floats  # (points, components)
    limit: Values = np.inf
    hardening: Values = 0.0  # stiffness after yield over that before; kinematic
    compression: Values = None  # the stiffness when shortened, if it differs

    @cached_property
    def linear(self) -> bool:
        return self.compression is None and bool(np.isinf(self.limit).all())

    @cached_property
    def capacity(self) -> Values:
        return (self.limit + np.zeros_like(self.stiffness)).min(axis=1)

    def installed(self, stress: Values = 0.0) -> PointState:
        stress = stress + np.zeros_like(self.stiffness)
        elastic = np.divide(stress, self.stiffness, out=np.zeros_like(stress), where=self.stiffness > 0)
        return PointState(stress, np.hstack([elastic, np.zeros_like(stress)]))

    def elastic(self, state: PointState) -> Floats:
        return _diagonal(self.stiffness if self.compression is None else np.maximum(self.stiffness, self.compression))

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        width = strain.shape[1]
        elastic, plastic = old.history[:, :width] + strain, old.history[:, width:]
        k = tangent = self.stiffness
        if not self.linear:
            if self.compression is not None:
                k = np.where(elastic < 0, self.compression, k)
            relative = k * (elastic - plastic * self.hardening / (1 - self.hardening))
            excess = relative - np.clip(relative, -self.limit, self.limit)
            flow = np.divide(excess * (1 - self.hardening), k, out=np.zeros_like(excess), where=excess != 0)
            elastic, plastic = elastic - flow, plastic + flow
            tangent = np.where(excess != 0, self.hardening * k, k)
        return PointState(k * elastic, np.hstack([elastic, plastic])), _diagonal(tangent)
