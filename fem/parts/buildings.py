"""The part for `[[buildings]]`: a wall that follows the ground, and whose damage is assessed from that movement.

The building has no stiffness and no weight, so it does not affect the ground. Its damage category comes from
`fem.analytical.building_damage`, which treats the wall as Burland and Wroth's (1974) deep beam.
"""

import numpy as np

from fem.case.observers import Building
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.records import SummaryEntry
from fem.model.roles import SummarySource, WarningSource
from fem.model.state import State
from fem.model.verticals import crossings

_SAMPLES = 121  # the number of points at which the foundation's movement is read; enough to find its inflections
_INTO_GROUND = 1e-6  # m: a foundation on the surface is read this far below it, so that it lies in an element
_NO_GROUND = -1e9  # m: the level of the surface where there is no ground


class BuildingPart(SummarySource[Building], WarningSource[Building]):
    """One building, as a row of points along its foundation.

    Attributes
    ----------
    x
        The position of each point, in m.
    elements, shape_values
        The element that holds each point, and the values of its six shape functions there.
    """

    def prepare(self) -> None:
        """Locate the foundation, at its depth below the natural ground. Raise `InputError` if it leaves the ground."""
        mesh = self.model.mesh
        natural_ground = self.model.natural_material >= 0
        self.x = np.linspace(*self.keys.x, _SAMPLES)
        crossing = crossings(mesh, mesh.boundary_sides(natural_ground), self.x)
        surface_level = np.full(len(self.x), _NO_GROUND)
        np.maximum.at(surface_level, crossing.point, crossing.level)
        foundation = np.column_stack([self.x, surface_level - self.keys.depth - _INTO_GROUND])
        self.elements, local_coordinates = locate(mesh, foundation, natural_ground)
        if (self.elements < 0).any():
            raise InputError(
                f'"{self.name}" is not wholly over the ground. Move it, or widen the ground.', f"{self.where}.x"
            )
        self.shape_values, _ = shape_functions(local_coordinates)

    def _stands_on_soil(self, state: State) -> bool:
        """Return whether none of the soil under the foundation has been dug away."""
        return bool(state.active[self.elements].all())

    def warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the stage digs away any of the soil under the foundation."""
        if self._stands_on_soil(before) and not self._stands_on_soil(after):
            return [f'The ground under "{self.name}" is dug away, so its damage is no longer assessed.']
        return []

    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the damage category and strains, the greatest settlement in m, and the greatest slope."""
        if not self._stands_on_soil(state):
            return SummaryEntry("buildings", {})
        nodal_displacements = state.x[node_dofs(self.model.mesh.cells[self.elements])]
        ux, uy = np.einsum("ni,nid->dn", self.shape_values, nodal_displacements)
        damage = self.keys.damage(self.x, -uy, ux)
        values = {name: value for name, value in damage._asdict().items() if name != "span"}
        values["max_settlement"] = float(-uy.min())
        values["max_slope"] = float(np.abs(np.diff(uy) / np.diff(self.x)).max())
        return SummaryEntry("buildings", values)


PART = BuildingPart
