"""The lower and the upper bound of one body, and each triangle's share of the gap between them."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.limits import proof
from fem.limits.body import Body, end_corners
from fem.limits.cones import LoadGoal, Solution, StrengthGoal, solve
from fem.limits.equations import UNIT_STRESSES, Program
from fem.limits.lower import static_program
from fem.limits.upper import CORNER_MEANS, TO_JUMP_POINTS, kinematic_program
from fem.triangle import SIDES

_LONGEST_STEP = 2.0  # one solve divides m by at most this, since its yield conditions are linear in m
_AT_THE_CAP = 0.999  # of the greatest factor that is sought


class Question(NamedTuple):
    """What is asked of the bounds: the factor of safety, or else the factor on the growing loads."""

    of_safety: bool
    greatest: float  # ground that stands at this factor does not fail
    stress_scale: float  # a usual stress, in kPa


def _plane_tractions(body: Body, program: Program, stress: Floats, from_ends: Floats) -> tuple[Floats, Floats]:
    """Return the normal compression and the shear at the points of the contacts, from the soil's own stress."""
    sides = program.plane_sides
    at_ends = stress.reshape(-1, 3)[end_corners(sides)]
    traction = from_ends @ np.einsum("nes,sij,nj->nei", at_ends, UNIT_STRESSES, body.normals[sides])
    normal, shear = (np.einsum("npi,ni->np", traction, axis[sides]) for axis in (-body.normals, body.tangents))
    return normal.ravel(), shear.ravel()


class _Bound:
    """One program on one body, with its latest solution. A stress is (triangles, 3 corners, [p, s1, s2])."""

    program: Program
    _to_soil_points: Floats
    _to_plane_points: Floats

    def __init__(self, body: Body, question: Question) -> None:
        self.body, self.question = body, question
        self.solution: Solution | None = None

    def solve(self, factor: float, stress: Floats, careful: bool = False) -> None:
        """Solve the program about an estimate of the factor, and of the stress at failure."""
        question = self.question
        goal: StrengthGoal | LoadGoal = LoadGoal(factor, question.greatest)
        if question.of_safety:
            soil_pressure = (stress[..., 0] @ self._to_soil_points).ravel()
            plane_pressure, _ = _plane_tractions(self.body, self.program, stress, self._to_plane_points)
            least_m = 1 / min(_LONGEST_STEP * factor, question.greatest)
            goal = StrengthGoal(1 / factor, soil_pressure, plane_pressure, least_m)
        self.solution = solve(self.program, question.stress_scale, goal, careful)

    @property
    def estimate(self) -> float | None:
        """The solver's own value of the factor, which is not yet proved."""
        if not self.solution:
            return None
        return 1 / self.solution.factor if self.question.of_safety else self.solution.factor

    @property
    def is_at_the_cap(self) -> bool:
        """Whether the ground still stands at the greatest factor that is sought."""
        return (self.estimate or 0.0) > _AT_THE_CAP * self.question.greatest

    @property
    def stress(self) -> Floats:
        """The solution's stress."""
        assert self.solution
        return self.solution.x[: 9 * len(self.body.corners)].reshape(-1, 3, 3)


class LowerBound(_Bound):
    """A stress field in equilibrium."""

    _to_soil_points, _to_plane_points = np.eye(3), np.eye(2)

    def __init__(self, body: Body, question: Question) -> None:
        super().__init__(body, question)
        self.program = static_program(body)

    def proved(self) -> float | None:
        """Return the factor at which the stress field is shown to stand; None if it proves nothing."""
        check = proof.lower_factor_of_safety if self.question.of_safety else proof.lower_load_factor
        return check(self.program, self.solution, self.question.stress_scale) if self.solution else None

    def utilisation(self, factor: float) -> Floats:
        """Return at each corner the shear stress over the strength, which is reduced if `factor` is one of safety."""
        assert self.solution
        pressure, shear = self.program.soil.values(self.solution.x)
        strength = self.program.soil.strength.greatest_shear(
            pressure, 1 / factor if self.question.of_safety else 1, False
        )
        return np.minimum(shear / (strength + proof.TOLERANCE * self.question.stress_scale), 1).reshape(-1, 3)


class UpperBound(_Bound):
    """A mechanism."""

    _to_soil_points, _to_plane_points = CORNER_MEANS, TO_JUMP_POINTS

    def __init__(self, body: Body, question: Question, stress: Floats) -> None:
        super().__init__(body, question)
        self.program, self._velocity_rows = kinematic_program(body, stress[..., 0])

    def proved(self) -> float | None:
        """Return the factor at which the mechanism is shown to fail; None if it proves nothing."""
        if not self.solution or self.is_at_the_cap:
            return None
        mechanism = proof.Mechanism(self.program, self.solution, self.question.stress_scale)
        return mechanism.factor_of_safety(self.solution.factor) if self.question.of_safety else mechanism.load_factor()

    @property
    def velocity(self) -> Floats:
        """The velocity (triangles, 6 nodes, 2), to any scale: at the corners, and then at the middles of the sides."""
        assert self.solution
        corners, controls = np.split(self.solution.multipliers[self._velocity_rows], 2, axis=1)
        return np.hstack([corners, controls / 2 + (corners + np.roll(corners, -1, axis=1)) / 4])

    def _by_triangle(self, in_soil: Floats, on_planes: Floats) -> Floats:
        """Return the sum in each triangle of values at the soil's points, and at those of the contacts on its sides."""
        owners = np.repeat(self.program.plane_sides // SIDES, len(TO_JUMP_POINTS))
        return in_soil.reshape(-1, 3).sum(axis=1) + np.bincount(owners, on_planes, len(self.body.corners))

    @property
    def _rates(self) -> Floats:
        assert self.solution
        return self.program.matrix.T @ self.solution.multipliers

    def slip(self) -> Floats:
        """Return the integral of the shear strain rate over each triangle, with the jumps on its sides."""
        rates = self._rates
        return self._by_triangle(self.program.soil.values(rates)[1], self.program.planes.values(rates)[1])

    def gap_shares(self, lower: LowerBound) -> Floats:
        """Return each triangle's share of the gap: the work that the lower bound's unused strength could do there."""
        assert lower.solution
        program, rates = self.program, np.append(self._rates, 0.0)
        m = lower.solution.factor if self.question.of_safety else 1.0
        stress = (CORNER_MEANS @ lower.stress).reshape(-1, 3)
        normal, shear = _plane_tractions(self.body, program, lower.stress, TO_JUMP_POINTS)
        shares = []
        for points, pressure, shears in (
            (program.soil, stress[:, 0], stress[:, 1:]),
            (program.planes, normal, shear[:, None]),
        ):
            slips = rates[points.shear]
            strength = points.strength.greatest_shear(pressure, m, points.on_plane)
            strength = np.where(np.isfinite(strength), strength, 0.0)
            unused = strength * np.linalg.norm(slips, axis=1) - (shears * slips).sum(axis=1)
            # A crack that opens could also do work against whatever tension the lower bound leaves unused.
            reserve = np.where(points.strength.can_crack, points.strength.tension_reserve(pressure, m), 0.0)
            dilation = (
                points.strength.g(m, points.on_plane) * points.strength.tan_friction * np.linalg.norm(slips, axis=1)
            )
            opening = np.maximum(-rates[points.pressure] - dilation, 0)
            shares.append(
                np.maximum(unused, 0) + opening * np.maximum(reserve - (0 if points.on_plane else strength), 0)
            )
        return self._by_triangle(*shares)
