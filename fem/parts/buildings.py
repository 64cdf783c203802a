"""A building, which follows the ground and does nothing to it."""

import numpy as np

from fem.case.observers import Building
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.part import SummaryEntry
from fem.model.roles import (
    SummarySource,
    WarningSource,
)
from fem.model.state import State
from fem.model.verticals import crossings


class Facade(SummarySource[Building], WarningSource[Building]):
    def prepare(self) -> None:
        mesh, natural = self.model.mesh, self.model.natural >= 0
        self.x = np.linspace(*self.keys.x, 121)
        at, level = crossings(mesh, mesh.rim(natural), self.x), np.full(len(self.x), -1e9)
        np.maximum.at(level, at.point, at.level)
        self.hosts, local = locate(mesh, np.column_stack([self.x, level - self.keys.depth - 1e-6]), natural)
        if (self.hosts < 0).any():
            raise InputError(
                f'"{self.name}" is not wholly over the ground. Move it, or widen the ground.', f"{self.where}.x"
            )
        self.weights = shape_functions(local)[0]

    def warnings(self, before: State, after: State) -> list[str]:
        if before.active[self.hosts].all() and not after.active[self.hosts].all():
            return [f'The ground under "{self.name}" is dug away, so its damage is no longer assessed.']
        return []

    def findings(self, state: State) -> SummaryEntry:
        if not state.active[self.hosts].all():
            return SummaryEntry("buildings", {})
        ux, uy = np.einsum("ni,nid->dn", self.weights, state.x[node_dofs(self.model.mesh.cells[self.hosts])])
        damage = self.keys.damage(self.x, -uy, ux)
        values = {name: getattr(damage, name) for name in damage._fields[:-1]}
        values |= {"max_settlement": float(-uy.min()), "max_slope": float(np.abs(np.diff(uy) / np.diff(self.x)).max())}
        return SummaryEntry("buildings", values)


PART = Facade
