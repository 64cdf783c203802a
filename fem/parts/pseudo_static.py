"""An earthquake as a body force."""

import numpy as np

from fem.arrays import Floats
from fem.case import PseudoStatic
from fem.model.loads import weight_times
from fem.model.part import FailureState
from fem.model.roles import AdviceSource, Loading, WarningSource
from fem.model.state import State
from fem.model.water.warnings import hydrodynamic_warnings


class SeismicForce(Loading[PseudoStatic], AdviceSource[PseudoStatic], WarningSource[PseudoStatic]):
    def prepare(self) -> None:
        self.direction = np.array([self.keys.kh, -self.keys.kv])

    def forces(self, state: State) -> Floats:
        model, quake = self.model, self.keys
        surface = model.mesh.points[model.mesh.side_nodes(model.boundary("top", state.active, "")), 1]
        low, high = quake.y or (surface.min(), surface.max())
        if high - low < model.mesh.tolerance:
            low = model.mesh.points[:, 1].min()
        return weight_times(
            model, state, lambda y: np.interp(y, [low, high], [1, quake.amplification]) * self.direction
        )

    def warnings(self, before: State, after: State) -> list[str]:
        return hydrodynamic_warnings(self.model, after) if self.keys.kh else []

    def advice(self, failing: FailureState) -> str:
        return f'Activate "{self.name}" in a safety stage instead, which gives a factor below 1.'


PART = SeismicForce
