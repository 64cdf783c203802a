"""A beam that forms plastic hinges at the ends of its elements.

An element has two integration points, and its moment is linear through them. The yield condition is on the moments at
its two ends, where they are greatest: |M_start| <= Mp and |M_end| <= Mp. A trial state beyond these is returned to the
nearest admissible one in the energy norm. There is no hardening, so enough hinges make a mechanism.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import Law, PointState
from fem.materials.springs import Springs

_MOMENTS = np.array([2, 5])  # their places among an element's six forces: N, V and M at each of its two points
_NEAR, _FAR = (1 + np.sqrt(3)) / 2, (1 - np.sqrt(3)) / 2
_TO_ENDS = np.array([[_NEAR, _FAR], [_FAR, _NEAR]])  # from the moments at the two Gauss points to those at the ends
_FROM_ENDS = np.linalg.inv(_TO_ENDS)


@dataclass(frozen=True)
class HingedBeam(Law):
    """One point of this law is a whole element. `section` gives its forces before any hinge turns."""

    section: Springs
    plastic_moment: float  # kNm/m

    @property
    def capacity(self) -> Values:
        return np.minimum(self.plastic_moment, self.section.capacity)

    def installed(self, stress: Values = 0.0) -> PointState:
        return self.section.installed(stress)

    def elastic(self, state: PointState) -> Floats:
        return self.section.elastic(state)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        (stress, history), tangent = self.section.update(old, strain)
        ends = stress[:, _MOMENTS] @ _TO_ENDS
        yielding = np.flatnonzero(np.abs(ends).max(axis=1) > self.plastic_moment)
        if not len(yielding):
            return PointState(stress, history), tangent
        ends, rows = ends[yielding], np.arange(len(yielding))
        # The worse end turns first. That carries half of its excess over to the other end, which may then turn too.
        first = np.abs(ends).argmax(axis=1)
        excess = ends[rows, first] - np.clip(ends[rows, first], -self.plastic_moment, self.plastic_moment)
        ends[rows, first] -= excess
        ends[rows, 1 - first] += excess / 2
        both = np.abs(ends[rows, 1 - first]) > self.plastic_moment
        moments = np.clip(ends, -self.plastic_moment, self.plastic_moment) @ _FROM_ENDS
        places, EI = np.ix_(yielding, _MOMENTS), self.section.stiffness[yielding, 2:3]
        turn = (stress[places] - moments) / EI
        stress[places] = moments
        history[places] -= turn
        history[np.ix_(yielding, _MOMENTS + 6)] += turn
        normal = _TO_ENDS[first] / np.linalg.norm(_TO_ENDS[0])
        kept = (np.eye(2) - normal[:, :, None] * normal[:, None]) * ~both[:, None, None]
        tangent[np.ix_(yielding, _MOMENTS, _MOMENTS)] = EI[:, :, None] * kept
        return PointState(stress, history), tangent
