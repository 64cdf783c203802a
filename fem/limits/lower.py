"""The soil's rows in the lower bound: a stress that is linear in each triangle, and may jump between them.

Each triangle has two rows for div(stress) + body force = 0. Each edge has four, for the traction at its two ends.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.limits.body import Body, end_corners
from fem.limits.equations import LINE_MASS, UNIT_STRESSES, Equations, Program, assemble


class _StaticRows:
    """A traction on a side is known by its values at the two ends."""

    is_static = True
    from_ends, to_ends = np.eye(2), LINE_MASS

    def __init__(self, body: Body, equations: Equations) -> None:
        count, sides = len(body.corners), np.arange(len(body.across))
        self.strength, self.contacts = body.strength, body.contacts
        self.stress = equations.variables((count, 3, 3))
        inner_rows = equations.rows(count, 2)
        divergence = np.einsum("sij,ncj->ncsi", UNIT_STRESSES, body.gradients)
        equations.add(inner_rows[:, None, None], self.stress[..., None], -divergence)
        equations.load(inner_rows, body.body_force)

        is_second = body.is_joined & (body.across < sides)
        self._rows = np.empty((len(sides), 2, 2), int)
        self._rows[~is_second] = equations.rows(int((~is_second).sum()), 2, 2)
        self._rows[is_second] = self._rows[body.across[is_second], ::-1]
        traction = np.einsum("sij,nj->nsi", UNIT_STRESSES, body.normals)
        at_ends = self.stress.reshape(-1, 3)[end_corners(sides)]
        equations.add(self._rows[:, :, None], at_ends[..., None], traction[:, None])

    def on_sides(self, sides: Ints) -> tuple[Ints, Floats]:
        return self._rows[sides], np.ones((len(sides), 1, 1))


def static_program(body: Body) -> Program:
    """Return the program whose every solution is a stress field in exact equilibrium."""
    equations = Equations()
    return assemble(body, equations, _StaticRows(body, equations))
