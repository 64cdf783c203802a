"""Biot consolidation, in time steps that double.

Each step is the two-stage, L-stable, second-order Runge-Kutta method of Alexander (1977). Its stages share one matrix,
so the matrix changes only when the step doubles.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.load_stepping import LoadStepper, ramps
from fem.arrays import Table, stacked
from fem.case import Consolidation
from fem.case.stages import LimitStage
from fem.case.stages.history import History
from fem.case.timeline import changes_load
from fem.case.units import DAY
from fem.errors import InputError
from fem.model.roles import Drain
from fem.model.state import State
from fem.results.capture import capture
from fem.results.probes import Probes
from fem.results.summary import Summary

GAMMA = 1 - math.sqrt(0.5)
_COARSEST = 1.0  # element thickness over sqrt(cv t), at which settlement is about a tenth too large
_DRAINED = 0.995  # the degree beyond which steps lengthen more quickly
_DOUBLINGS = 6  # from the first step's scale to the time that matters


def _steps(first: float, count: int, longest: float) -> Iterator[float]:
    """Twice `count` steps of the first size, then `count` of each double."""
    yield from [first] * count
    while True:
        yield from [first] * count
        first = min(2 * first, longest)


class _Clock:
    """Takes one ramp through time, and keeps the probes' history."""

    def __init__(self, ramp: LoadStepper, time: float, duration: float, full: float) -> None:
        self.ramp, self.start, self.duration, self.elapsed = ramp, time, duration, 0.0
        problem = ramp.problem
        self.flow, self.pressures = problem.flow, problem.model.pressures
        self.probes = Probes(problem.model, problem.start)
        self.final = self.flow.long_term() if self.flow else 0.0
        self.volume = self.flow.volume if self.flow else 0.0
        self.full = full or self.stored()
        self.rows: list[Table] = []

    def stored(self) -> float:
        return float(np.sum(self.volume * np.abs(self.ramp.system.x[self.pressures] - self.final)))

    @property
    def degree(self) -> float:
        return 1 - self.stored() / self.full if self.full else 1.0

    def step(self, seconds: float, final: bool = False) -> None:
        for part in (GAMMA, 1 - GAMMA):
            # The first step is backward Euler in both stages, which cannot undershoot where a face starts to drain.
            implicit = GAMMA * seconds if self.rows[1:] else seconds / 2
            length = part * seconds if self.rows[1:] else seconds / 2
            self.ramp.advance(
                min((self.elapsed + length) / self.duration, 1.0), length, implicit, final and part != GAMMA
            )
            self.elapsed += length

    def record(self, loading: bool) -> None:
        x, probes = self.ramp.system.x, self.probes
        count = max(len(probes.names), 1)
        values = {
            "ux [m]": probes.vector(x, 0),
            "uy [m]": probes.vector(x, 1),
            "p [kPa]": probes.pressure(x),
            "p_excess [kPa]": probes.excess(x),
        }
        self.rows.append(
            {
                "time [day]": np.full(count, (self.start + self.elapsed) / DAY),
                "degree": np.full(count, np.nan if loading else self.degree),
                "probe": probes.names if len(probes.names) else np.array([""]),
                **{name: column if len(column) else np.full(1, np.nan) for name, column in values.items()},
            }
        )

    def step_to_degree(self, seconds: float, degree: float) -> bool:
        """One step, shortened by the secant rule if it would pass the degree. True once there."""
        before, elapsed, drained = self.ramp.system.checkpoint(), self.elapsed, self.ramp.drained
        low, high = (0.0, self.degree), None
        for _ in range(30):
            self.step(seconds)
            if abs(self.degree - degree) < 2e-5 * min(1, 10 * (1 - degree), 10 * degree):
                return True
            if self.degree < degree and high is None:
                return False
            low, high = ((seconds, self.degree), high) if self.degree < degree else (low, (seconds, self.degree))
            assert high
            if high[0] - low[0] < 1e-3 * self.elapsed and abs(self.degree - degree) < 0.01 * min(degree, 1 - degree):
                return True  # what is left is the scatter of yielding ground
            seconds = low[0] + (high[0] - low[0]) * min(max((degree - low[1]) / (high[1] - low[1]), 0.02), 0.98)
            self.ramp.system.restore(before)
            self.elapsed, self.ramp.drained = elapsed, drained
        raise StageFailure(
            "the degree of consolidation jumps past its target. Refine the mesh at the drained faces.",
            0.0,
            self.ramp.state(),
        )


def _for_duration(context: Context, stage: Consolidation, clock: _Clock, loading: bool) -> None:
    duration, phase = clock.duration, clock.ramp.phase
    scale = clock.flow.drainage_time(duration) if clock.flow else duration
    # Halving the duration a whole number of times lets the last step end on it.
    doublings = min(math.ceil(math.log2(duration / max(scale, 1e-9 * duration)) - 0.5), 20) + _DOUBLINGS
    flow, pressure = clock.flow, clock.ramp.system.x[clock.pressures]
    sudden = flow and (pressure[flow.outlets] != flow.outlet_pressure).any()
    if loading and not (sudden or any(drain.vacuum for drain in context.model.having(Drain, clock.ramp.changed))):
        doublings = 2  # the load, rather than a sudden start, sets the pace
    steps = _steps(duration / stage.steps / 2**doublings, stage.steps, duration / stage.steps / 2)
    while clock.elapsed < duration * (1 - 1e-9):
        seconds = next(steps)
        if not loading and clock.degree > _DRAINED:
            seconds = max(seconds, 4 * clock.elapsed / stage.steps)
        seconds = seconds if clock.elapsed + 1.4 * seconds < duration else _snapped(duration - clock.elapsed, seconds)
        clock.step(seconds, final=clock.elapsed + seconds > duration * (1 - 1e-9))
        clock.record(loading)
        context.progress(phase.start + clock.elapsed / duration * (phase.end - phase.start))


def _snapped(rest: float, step: float) -> float:
    """A last step that differs only by rounding keeps the matrix."""
    return step if math.isclose(rest, step) else rest


def _to_degree(context: Context, stage: Consolidation, clock: _Clock) -> None:
    degree, where = stage.degree or 0.0, f"{context.case.key_of(stage)}.degree"
    if clock.degree >= degree or not clock.flow:
        return
    scale = clock.flow.drainage_time(math.inf)
    if math.isinf(scale):
        raise InputError("is never reached, since some water has no way out. Add to ground.drained.", where)
    for seconds in _steps(scale * min(1, 4 * degree**2) / stage.steps / 2**_DOUBLINGS, stage.steps, math.inf):
        done = clock.step_to_degree(seconds, degree)
        clock.record(False)
        context.progress(clock.degree / degree)
        if done:
            clock.ramp.finish()
            return
        if clock.elapsed > 1e6 * scale:
            raise StageFailure(
                f"consolidation stops at a degree of {clock.degree:.3f}.", clock.degree, clock.ramp.state()
            )


def _last_loaded(context: Context, stage: Consolidation, time: float) -> float:
    """The time since which the ground has been left to drain, or a later one if that is not known."""
    stages = context.case.sequence
    for earlier in reversed(stages[: stages.index(stage)]):
        if isinstance(earlier, Consolidation):
            time -= earlier.duration or time
        if not isinstance(earlier, LimitStage | History) and (
            not isinstance(earlier, Consolidation) or changes_load(context.case, earlier)
        ):
            break
    return time


def analyse(context: Context, stage: Consolidation, state: State) -> Outcome:
    loading, time, drained = changes_load(context.case, stage), state.time, 0.0
    rows: list[Table] = []
    for ramp in ramps(context, stage, state, "flowing"):
        duration = stage.duration * (ramp.phase.end - ramp.phase.start) if stage.duration else math.inf
        clock = _Clock(ramp, time, duration, state.full_excess)
        if clock.flow:
            clock.flow.drift = 0.12 / stage.steps  # so that shorter steps converge
        clock.record(loading)
        try:
            if stage.degree:
                _to_degree(context, stage, clock)
            elif duration:
                _for_duration(context, stage, clock, loading)
            else:
                ramp.run(1)
        except StageFailure as stall:
            stall.state = stall.state and replace(stall.state, time=time + clock.elapsed)
            if loading or not stall.diagnosis:
                raise
            days = clock.elapsed / DAY
            raise stall.reworded(f"no equilibrium beyond {days:.4g} days. The ground fails as it drains.") from None
        time, rows = time + (duration if stage.duration else clock.elapsed), rows + clock.rows
        drained += ramp.drained
    end = replace(ramp.state(), time=time, full_excess=0.0 if loading else clock.full)
    found: Summary = {
        "degree": None if loading else clock.degree,
        "duration_days": (time - state.time) / DAY,
        "drained_volume": drained,
        "steps": len(rows) - 1,
    }
    result = capture(stage.name, stage.type, context.model, end, found | ramp.report())
    result.tables["history"] = stacked(rows)
    drained_for = time - (state.time if loading else _last_loaded(context, stage, state.time))
    if clock.flow and drained_for and (ratio := clock.flow.coarseness(drained_for, state.x, end.x)) > _COARSEST:
        result.warnings.append(
            f"The mesh cannot resolve so short a time: elements at the drained faces are {ratio:.2g} times as thick as "
            "the ground that drains. Settlement is overstated, and pore pressure near those faces understated. Add "
            "mesh.zones there, or lengthen the stage."
        )
    if not (clock.flow or ramp.system.creeping):
        result.warnings.append("No soil can hold excess pore pressure, so nothing consolidates.")
    return Outcome(result, end)
