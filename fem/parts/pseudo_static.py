"""The part for `[[pseudo_static]]`: an earthquake as a static body force on the ground and the structures.

Each unit of total weight gets the force A(y) kh to the right, and A(y) kv downward. The factor A grows linearly with
the elevation y, from 1 at a lower level to `amplification` at an upper one, and is constant beyond those levels.
"""

from collections.abc import Callable

import numpy as np

from fem.arrays import Floats
from fem.case import PseudoStatic
from fem.model.loads import body_forces
from fem.model.records import FailureState
from fem.model.rigid_plastic import BodyBuilder
from fem.model.roles import AdviceSource, Loading, RigidPlastic, WarningSource
from fem.model.seismic_warnings import earthquake_warnings
from fem.model.state import State


class PseudoStaticPart(
    Loading[PseudoStatic], AdviceSource[PseudoStatic], WarningSource[PseudoStatic], RigidPlastic[PseudoStatic]
):
    """One pseudo-static earthquake load."""

    def prepare(self) -> None:
        """Turn the seismic coefficients into a force (fx, fy) per unit of weight."""
        self.coefficients = np.array([self.keys.kh, -self.keys.kv])

    def _amplified_range(self, state: State) -> tuple[float, float]:
        """Return the two elevations between which the force is amplified, in m.

        Unless the key `y` gives them, they are the lowest and highest points of the ground surface. On level ground
        they are the model's base and the surface.
        """
        mesh = self.model.mesh
        surface_y = mesh.points[mesh.side_nodes(self.model.boundary("top", state.active, "")), 1]
        low, high = self.keys.y or (surface_y.min(), surface_y.max())
        if high - low < mesh.tolerance:
            low = mesh.points[:, 1].min()
        return low, high

    def _force_per_weight(self, state: State) -> Callable[[Floats], Floats]:
        """Return the function that gives the force on a unit weight, as a vector, from its elevation."""
        levels = self._amplified_range(state)
        return lambda y: np.interp(y, levels, [1, self.keys.amplification]) * self.coefficients

    def forces(self, state: State) -> Floats:
        """Return the nodal forces on the soil and on the structures."""
        return body_forces(self.model, state, self._force_per_weight(state))

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add the force to all that has weight."""
        body.accelerate(self._force_per_weight(state))

    def warnings(self, before: State, after: State) -> list[str]:
        """Warn of a half model, and of each wall in free water, whose hydrodynamic pressure is left out."""
        return earthquake_warnings(self.model, after) if self.keys.kh else []

    def advice(self, failing: FailureState) -> str:
        """Return how to get a result for ground that cannot carry this load."""
        return f'Activate "{self.name}" in a safety stage instead, which gives a factor below 1.'


PART = PseudoStaticPart
