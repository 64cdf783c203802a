"""Relieving a tunnel's support by degrees: to a set volume loss, or for the ground reaction curve."""

import math
from bisect import insort
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.construction import install, place
from fem.analyses.context import StageFailure
from fem.analyses.load_stepping import LoadStepper, problem_for
from fem.arrays import Floats, Table, stacked
from fem.case.part import PartKeys
from fem.elements.edges import Boundary
from fem.elements.space import node_dofs
from fem.model.assembly import part_of, solid_of
from fem.model.loads import external_forces, total_force
from fem.model.model import Model
from fem.model.problem import Problem, Water
from fem.model.roles import (
    BeamStructure,
    Cavity,
)
from fem.model.state import SOIL, State
from fem.model.water.field import with_water
from fem.model.water.forces import joint_water, pore_water_support
from fem.solvers.system import Checkpoint

_AIM, _PROMISE = 0.003, 0.01  # the volume loss is sought to the first, and is never returned beyond the second
_STRIDE = 0.2  # the longest step of the relief
_TRIALS = 8  # linings


class _Relief(LoadStepper):
    """From 0 to 1 the ground's effective stress is released, and from 1 to 2 the water's pressure."""

    def __init__(self, problem: Problem, name: str) -> None:
        model, state = problem.model, problem.start
        problem.withhold(total_force(model, state, [name]))
        super().__init__(problem, changed=(name,))
        self.water = -pore_water_support(model, state, model.rims[name])
        self.end = 2.0 if self.water.any() else 1.0

    def _load(self, share: float) -> Floats:
        held_back = max(1 - share, 0) * (self.unbalanced - self.water) + min(2 - share, 1) * self.water
        return self.problem.external - self.problem.start.leftover - held_back


class _Point(NamedTuple):
    share: float
    loss: float
    checkpoint: Checkpoint


class _Unlined:
    """The points of the relief that have been reached, in order."""

    def __init__(self, relief: _Relief, part: Cavity[PartKeys]) -> None:
        self.relief, self.part, self.collapse = relief, part, math.inf
        self.points = [_Point(0.0, 0.0, relief.system.checkpoint())]

    def _next(self, below: _Point, above: _Point | None, goal: float) -> float:
        if above:
            return float(
                np.interp(
                    np.clip((goal - below.loss) / (above.loss - below.loss), 0.05, 0.95),
                    [0, 1],
                    [below.share, above.share],
                )
            )
        step = _STRIDE
        if len(self.points) > 1 and 0 < (last := self.points[-2]).loss < below.loss:
            # Toward collapse, the inverse of the loss is the straighter line.
            step = min(
                (below.share - last.share) * (1 / below.loss - 1 / goal) / (1 / last.loss - 1 / below.loss) * 1.3
                + 1e-3,
                step,
            )
            step = min(step, (below.share - last.share) * (goal - below.loss) / (below.loss - last.loss))
        return min(below.share + step, (below.share + self.collapse) / 2, self.relief.end)

    def reach(self, goal: float, slack: float) -> _Point:
        """Leaves the ground at the point that it returns."""
        relief = self.relief
        for _ in range(80):
            nearest = min(self.points, key=lambda point: abs(point.loss - goal))
            above = next((point for point in self.points if point.loss > goal), None)
            below = [point for point in self.points if not above or point.share < above.share][-1:]
            if (
                abs(nearest.loss - goal) <= slack
                or not below
                or below[0].share >= relief.end
                or min(self.collapse, above.share if above else 9) - below[0].share < 1e-4
            ):
                break
            share = self._next(below[0], above, goal)
            self._go(below[0])
            try:
                relief.advance(share, cuts=False)
            except StageFailure:
                self.collapse = share
                continue
            loss = self.part.lost_volume(replace(relief.problem.start, x=relief.system.x))
            insort(self.points, _Point(share, loss, relief.system.checkpoint()), key=lambda point: point.share)
        self._go(nearest)
        return nearest

    def _go(self, point: _Point) -> None:
        if self.relief.system.x is not point.checkpoint.x:
            self.relief.system.restore(point.checkpoint)
        self.relief.share = point.share


def to_volume_loss(
    model: Model, state: State, names: list[str], water: Water, steps: int, progress: Callable[[float], None]
) -> LoadStepper:
    """Dig the first of the parts, and put them all in when its trough will end at the volume that is asked."""
    (part,) = model.having(Cavity, names[:1])
    target, state = part.volume_loss or 0.0, with_water(model, place(model, state, names, []), water == "held")
    unlined, goal = _Unlined(_Relief(problem_for(model, state, water), part.name), part), target
    tried: list[tuple[float, float]] = []
    for trial in range(_TRIALS):
        # The lining changes the trough a little, by an amount that the first trial only has to find.
        point = unlined.reach(goal, (_AIM / 2 if trial else 0.05) * target)
        progress(1 - 0.4 ** (trial + 1))
        if any(point.loss == before for before, _ in tried):
            break
        ramp = LoadStepper(
            problem_for(model, install(model, unlined.relief.state(), names), water), changed=tuple(names)
        )
        ramp.run(math.ceil(steps / 4))
        ramp.reliefs[part.name] = point.share
        tried.append((point.loss, loss := part.lost_volume(ramp.state())))
        if abs(loss / target - 1) <= _AIM:
            return ramp
        slope = (loss - tried[-2][1]) / (point.loss - tried[-2][0]) if trial else 1.0
        goal = point.loss + (target - loss) / float(np.clip(slope, 0.5, 2))
    if abs(loss / target - 1) <= _PROMISE:
        return ramp
    if point.share >= unlined.relief.end:
        reason = f"stands with no support at all, and then loses only {loss:.2%}. Lower its volume_loss"
    elif not point.share:
        reason = f"loses {loss:.2%} even if it is lined at once. Raise its volume_loss, or stiffen its lining"
    else:
        reason = f"collapses when the trough holds {loss:.2%}, and cannot be held at more. Lower its volume_loss"
    raise StageFailure(
        f'no release gives a volume loss of {target:.2%}: "{part.name}" {reason}.',
        min(max(loss / target, 0), 1),
        ramp.state(),
    )


def ground_reaction(
    model: Model, before: State, after: State, name: str, water: Water
) -> tuple[dict[str, float], Table]:
    """Mean total pressure on a tunnel's edge against its mean inward movement: unlined, and in its lining."""
    edge = Boundary(model.space, model.rims[name])
    inward = edge.traction(edge.points.normals, model.size) / edge.weights.sum()  # the mean, as weights on the unknowns
    at_nodes = inward[: 2 * len(model.mesh.points)].reshape(-1, 2)
    direction = (at_nodes / np.maximum(np.linalg.norm(at_nodes, axis=1, keepdims=True), 1e-30)).ravel()
    problem = problem_for(model, with_water(model, place(model, before, [name], []), water == "held"), water)
    problem.withhold(total_force(model, problem.start, [name]))
    ramp = LoadStepper(problem)
    start = float(direction @ ramp.unbalanced[: len(direction)] / edge.weights.sum())
    shares, closures = [0.0], [0.0]
    with suppress(StageFailure):
        for share in 1 - np.linspace(1, 0, 21)[1:] ** 1.5:
            try:
                ramp.advance(share, final=True)
            finally:
                shares.append(ramp.share)
                closures.append(float(inward @ (ramp.system.x - before.x)))
    curves = [("ground", start * (1 - np.array(shares)), np.array(closures))]
    found = {"initial_pressure": start, "least_pressure": start * (1 - shares[-1]), "unlined_closure": closures[-1]}
    for lining in model.having(BeamStructure, [name]):
        solid, (dofs, ground) = solid_of(model, after), lining.nodes.beside
        push = external_forces(model, after, solid) - solid.forces(part_of(after, SOIL, solid).stress, model.size)
        push -= joint_water(model, after)[0]
        own = np.zeros(model.size)  # the lining's unknowns count from when it went in
        own[node_dofs(ground[..., 0])] = after.x[dofs[..., :2]]
        pressure, closure = (
            float(direction @ push[: len(direction)] / edge.weights.sum()),
            float(inward @ (after.x - before.x)),
        )
        curves.append(("support", np.array([0, pressure]), np.array([closure - inward @ own, closure])))
        found |= {"support_pressure": pressure, "closure": closure}
    return found, stacked(
        [{"curve": np.full(len(p), word), "pressure [kPa]": p, "closure [m]": u} for word, p, u in curves]
    )
