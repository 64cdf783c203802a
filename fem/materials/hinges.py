"""A beam that forms plastic hinges at the ends of its elements.

An element has two integration points, and its bending moment is linear through them. The yield condition applies at the
element's two ends, where the moment is greatest:

    |M_start| <= Mp    and    |M_end| <= Mp

A trial state beyond these limits is returned to the nearest admissible state in the energy norm. A hinge does not
harden, so enough hinges make a mechanism. The plastic moment Mp does not depend on the axial force.
"""

from dataclasses import dataclass

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import Law, PointState
from fem.materials.springs import Springs

_FORCE_COUNT = 6  # N, V and M at each of an element's two integration points
_MOMENTS = np.array([2, 5])  # the places of the two moments among those forces
# Linear extrapolation from the two Gauss points to the two ends, and its inverse.
_NEAR_WEIGHT = (1 + np.sqrt(3)) / 2
_FAR_WEIGHT = (1 - np.sqrt(3)) / 2
_TO_ENDS = np.array([[_NEAR_WEIGHT, _FAR_WEIGHT], [_FAR_WEIGHT, _NEAR_WEIGHT]])
_FROM_ENDS = np.linalg.inv(_TO_ENDS)


@dataclass(frozen=True)
class HingedBeam(Law):
    """The law of beam elements with plastic hinges. One "point" of this law is a whole element.

    The stress of an element is the axial force N and the shear force V, in kN/m, and the moment M, in kNm/m, at its
    first and then its second integration point. The history is that of `Springs`: six elastic strains, then six plastic
    ones.
    """

    section: Springs  # gives the six forces of each element before any hinge turns
    plastic_moment: float  # Mp, in kNm/m

    @property
    def capacity(self) -> Values:
        """The lesser, in each element, of the plastic moment and any force at which the section itself yields."""
        return np.minimum(self.plastic_moment, self.section.capacity)

    def installed(self, stress: Values = 0.0) -> PointState:
        """Return the state of a beam that is installed with the forces `stress`, and with no hinge."""
        return self.section.installed(stress)

    def elastic(self, state: PointState) -> Floats:
        """Return the stiffness of the section without hinges, with shape (elements, 6, 6)."""
        return self.section.elastic(state)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state after a strain increment, with the end moments limited to Mp, and the consistent tangent."""
        Mp = self.plastic_moment
        (stress, history), tangent = self.section.update(old, strain)
        end_moments = stress[:, _MOMENTS] @ _TO_ENDS
        yielding = np.flatnonzero(np.abs(end_moments).max(axis=1) > Mp)
        if not len(yielding):
            return PointState(stress, history), tangent

        # The end with the greater moment turns first. Half of its excess is carried over to the other end, as in moment
        # distribution, and that end may then turn too.
        end_moments = end_moments[yielding]
        rows = np.arange(len(yielding))
        first_end = np.abs(end_moments).argmax(axis=1)
        other_end = 1 - first_end
        excess = end_moments[rows, first_end] - np.clip(end_moments[rows, first_end], -Mp, Mp)
        end_moments[rows, first_end] -= excess
        end_moments[rows, other_end] += excess / 2
        has_two_hinges = np.abs(end_moments[rows, other_end]) > Mp
        moments = np.clip(end_moments, -Mp, Mp) @ _FROM_ENDS

        # The curvature that the lost moment stood for changes from elastic to plastic.
        moment_entries = np.ix_(yielding, _MOMENTS)
        EI = self.section.stiffness[yielding, _MOMENTS[0], None]
        plastic_curvature = (stress[moment_entries] - moments) / EI
        stress[moment_entries] = moments
        history[moment_entries] -= plastic_curvature
        history[np.ix_(yielding, _MOMENTS + _FORCE_COUNT)] += plastic_curvature

        # One hinge removes the bending stiffness along the normal of its yield condition. Two remove all of it.
        normal = _TO_ENDS[first_end] / np.linalg.norm(_TO_ENDS[0])
        projection = np.eye(2) - normal[:, :, None] * normal[:, None]
        projection[has_two_hinges] = 0.0
        tangent[np.ix_(yielding, _MOMENTS, _MOMENTS)] = EI[:, :, None] * projection
        return PointState(stress, history), tangent
