"""The soil's rows in the upper bound: the virtual work of a velocity that is quadratic in each triangle.

The velocity's unknowns are its Bezier control values, and they are the multipliers of the rows. Its strain rate is
linear, so the flow rule holds throughout a triangle if it holds at the corners. The velocity may jump at contacts and
between soils. A jump is quadratic, and keeps the flow rule if its three Bezier values do.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.limits.body import STILL, Body, Contacts, end_corners
from fem.limits.equations import UNIT_STRESSES, Equations, Program, assemble
from fem.limits.strength import CoulombLimit, joined
from fem.meshing.mesh import components
from fem.triangle import SIDES

# The mean of a linear function, weighted by each corner's own linear function, from its corner values.
CORNER_MEANS = (np.eye(3) + 1) / 4
# The same along a side, weighted by each of the three Bezier functions, from the values at its two ends.
TO_JUMP_POINTS = np.array([[3, 1], [2, 2], [1, 3]]) / 4
_CONTROLS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])  # the control point between each two corners


def _at_ends(body: Body, sides: Ints) -> CoulombLimit:
    """Return the soil's strength (n, 2) at the ends of its sides."""
    return body.strength.flat()[end_corners(sides)]


def _weaker(first: CoulombLimit, second: CoulombLimit, pressure: Floats) -> CoulombLimit:
    """Return for each side the strength that is less under this pressure. Either one gives a true upper bound."""
    resistance = [(np.maximum(part.k(pressure), 0) * part.g(1.0, True)).sum(axis=1) for part in (first, second)]
    return first.where((resistance[0] <= resistance[1])[:, None], second)


def _jumps(body: Body, pressure: Floats) -> Contacts:
    """Return the body's contacts, and the edges between soils. Each has the weakest strength that lies beside it."""
    every_side = np.arange(len(body.across))
    differs = body.soil[every_side // SIDES] != body.soil[body.across // SIDES]
    between = np.flatnonzero(body.is_joined & differs & (every_side < body.across))
    own, count = body.contacts, len(between)
    sides, facing = np.append(own.sides, between), np.append(own.facing, body.across[between])
    at_ends = pressure.ravel()[end_corners(sides)]
    beyond = body.strength.flat()[end_corners(facing)[:, ::-1]].where(facing[:, None] >= 0, _at_ends(body, sides))
    in_soil = _weaker(_at_ends(body, sides), beyond, at_ends)
    return Contacts(
        sides,
        facing,
        np.concatenate([own.dofs, np.full((count, 2, 2), STILL)]),
        np.append(own.beam, np.full(count, -1)),
        np.vstack([own.grips, np.ones((count, 2), bool)]),
        _weaker(joined([own.strength, CoulombLimit.of((count, 2))]), in_soil, at_ends),
    )


class _KinematicRows:
    """A traction on a side is known by three values, each of which works on one Bezier value of the velocity."""

    is_static = False
    from_ends = TO_JUMP_POINTS
    to_ends = np.array([[2, 0], [1, 1], [0, 2]]) / 6

    def __init__(self, body: Body, equations: Equations, pressure: Floats) -> None:
        count, self._lengths = len(body.corners), body.lengths
        self.strength, self.contacts = body.strength.averaged(CORNER_MEANS), _jumps(body, pressure)
        is_whole = body.is_joined.copy()
        is_whole[self.contacts.sides] = is_whole[self.contacts.facing[self.contacts.facing >= 0]] = False
        whole = np.flatnonzero(is_whole)
        vertices = components(SIDES * count, np.column_stack([whole, end_corners(body.across[whole])[:, 1]]))
        middles = components(SIDES * count, np.column_stack([whole, body.across[whole]])) + vertices.max() + 1
        nodes = np.hstack([vertices.reshape(-1, SIDES), middles.reshape(-1, SIDES)])
        self.velocity_rows = equations.rows(int(nodes.max()) + 1, 2)[nodes]

        self.stress = equations.variables((count, 3, 3))
        # At corner c, the gradient of the velocity is 2 sum(control[c, k] gradient[k]), and its weight is area / 3.
        work = np.einsum("n,sij,nkj->nksi", 2 * body.areas / 3, UNIT_STRESSES, body.gradients)
        rows = self.velocity_rows[:, _CONTROLS]
        equations.add(rows[:, :, :, None], self.stress[:, :, None, :, None], work[:, None])
        equations.load(self.velocity_rows, (body.body_force * body.areas[:, None] / 6)[:, :, None])

    def on_sides(self, sides: Ints) -> tuple[Ints, Floats]:
        edge = sides % SIDES
        controls = np.column_stack([edge, edge + SIDES, (edge + 1) % SIDES])
        return self.velocity_rows[sides[:, None] // SIDES, controls], self._lengths[sides, None, None] / 3


def kinematic_program(body: Body, pressure: Floats) -> tuple[Program, Ints]:
    """Return the program whose multipliers are a mechanism, and the rows (triangles, 6, 2) of its control values.

    `pressure` is an estimate of the mean stress at the corners. It decides in which soil a jump lies.
    """
    equations = Equations()
    soil = _KinematicRows(body, equations, pressure)
    return assemble(body, equations, soil), soil.velocity_rows
