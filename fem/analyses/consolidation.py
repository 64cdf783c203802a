"""The consolidation stage: Biot's coupled flow and deformation, for a duration or up to a degree of consolidation.

Each time step dt is the two-stage, L-stable, second-order Runge-Kutta method of Alexander (1977). It is taken as two
substeps, of gamma dt and (1 - gamma) dt, with gamma = 1 - 1/sqrt(2). In each, the flow is taken at the substep's final
pressure for a time of gamma dt, and at its first pressure for the rest. So both substeps have the same matrix. The
steps start short, and double at intervals; the matrix changes then, and when the permeability has drifted.

The degree of consolidation is U = 1 - E / E0. E is the integral over the soil of |p - p_final|, where p is the excess
pore pressure and p_final its long-term value. E0 is the value of E after the last change of load.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.stage_loading import load_steppers
from fem.arrays import Table, stacked
from fem.case import Consolidation
from fem.case.stages import LimitStage
from fem.case.stages.history import History
from fem.case.timeline import changes_load
from fem.case.units import DAY
from fem.errors import InputError
from fem.model.flow import Flow
from fem.model.roles import Drain
from fem.model.state import State
from fem.results.capture import build_stage_result
from fem.results.probes import Probes
from fem.results.summary import Summary
from fem.solvers.scalar import Bracket, Sample

GAMMA = 1 - math.sqrt(0.5)

# The lengths of the time steps.
_DOUBLINGS = 6  # before the steps match the drainage time, since the pressure changes fastest just after loading
_LOADING_DOUBLINGS = 2  # in their place under a load that grows smoothly, which has no such sudden start
_MAX_EXTRA_DOUBLINGS = 20  # from the drainage time up to the duration; ground that drains faster is simply drained
_ROUNDING = 1e-9  # a fraction of the duration that is too short to count
_NEARLY_DRAINED = 0.995  # the degree beyond which little is left to resolve,
_LATE_GROWTH = 4  # so that each step is at least this many times the elapsed time over `stage.steps`
_MAX_LAST_STEP = 1.4  # the last step may be this many times longer, so that no sliver of time is left
_EARLY_TIME = 4  # U grows as sqrt(t) at first, so a low U comes at about this times U^2 of the drainage time
_PERMEABILITY_DRIFT = 0.12  # a relative change of permeability of this / stage.steps renews the flow matrix

# The search for the time of a given degree.
_DEGREE_TOLERANCE = 2e-5  # on U
_DEGREE_TAIL = 10  # within 1/10 of U = 0 or 1, the tolerance shrinks with the distance, to keep the time as exact
_MAX_DEGREE_TRIALS = 30  # of one step's length; a smooth curve needs only a few
_BRACKET_MARGIN = 0.02  # of the interval; it is narrow because U is nearly linear within one step
# Yielding ground scatters U. Once the time is bracketed to _SCATTER_TIME of itself, U may miss its target by
# max(_SCATTER_DEGREE m, min(_SOLVER_SCATTER, _SCATTER_TAIL m)), where m = min(U, 1 - U).
_SOLVER_SCATTER = 1e-3  # by this much the solver's tolerance can move the degree of yielding ground
_SCATTER_TAIL = 0.05  # of min(U, 1 - U): the most that such scatter is allowed to be
_SCATTER_TIME = 1e-3
_SCATTER_DEGREE = 0.01
_MAX_DRAINAGE_TIMES = 1e6  # a degree that has not come after this many drainage times will never come

_MAX_COARSENESS = 1.0  # element thickness over sqrt(cv t), at which the settlement is about a tenth too large


def _time_steps(first: float, count: int, longest: float) -> Iterator[float]:
    """Yield time steps without end: twice `count` of length `first`, then `count` of each double, up to `longest`."""
    length = first
    for _ in range(count):
        yield length
    while True:
        for _ in range(count):
            yield length
        length = min(2 * length, longest)


class _TimeStepper:
    """Takes one phase of the stage through time, and records the history of the probes.

    `start` is the time at which the phase begins, and `duration` is its length, both in seconds. The phase's load grows
    linearly over that duration, which is infinite if the stage ends at a degree. `full_excess` is E0 in kPa m3, or 0 to
    take the present E.
    """

    def __init__(self, stepper: LoadStepper, start: float, duration: float, full_excess: float) -> None:
        problem = stepper.problem
        self.stepper = stepper
        self.start = start
        self.duration = duration
        self.elapsed = 0.0  # seconds
        self.flow = problem.flow  # None if no soil can hold excess pore pressure
        self.pressures = problem.model.pressures  # the range of the unknowns that are excess pore pressures
        self._probes = Probes(problem.model, problem.start)
        self._final_pressure = self.flow.long_term() if self.flow else 0.0
        self._vertex_volumes = self.flow.volume if self.flow else 0.0
        self.full_excess = full_excess or self._excess()
        self.history: list[Table] = []  # the rows of the start, and then of each step

    def _excess(self) -> float:
        """Return E in kPa m3: the integral of the size of the excess pore pressure that has yet to dissipate."""
        pressure = self.stepper.system.x[self.pressures]
        return float(np.sum(self._vertex_volumes * np.abs(pressure - self._final_pressure)))

    @property
    def degree(self) -> float:
        """The degree of consolidation U; 1 if there never was any excess pore pressure."""
        return 1 - self._excess() / self.full_excess if self.full_excess else 1.0

    def step(self, seconds: float, final: bool = False) -> None:
        """Take one time step. A `final` step ends within the solver's full tolerance."""
        if len(self.history) <= 1:
            # The first step is backward Euler twice, which cannot undershoot where a face starts to drain.
            first = second = implicit = seconds / 2
        else:
            first = implicit = GAMMA * seconds
            second = (1 - GAMMA) * seconds
        self._substep(first, implicit, final=False)
        self._substep(second, implicit, final)

    def _substep(self, seconds: float, implicit_seconds: float, final: bool) -> None:
        """Advance the time and the load together; see `LoadStepper.advance`."""
        share = min((self.elapsed + seconds) / self.duration, 1.0)
        self.stepper.advance(share, seconds, implicit_seconds, final)
        self.elapsed += seconds

    def step_toward_degree(self, seconds: float, target: float) -> bool:
        """Take a step of `seconds`, or a shorter one that ends at the degree `target`. Return whether it is reached."""
        stepper = self.stepper
        checkpoint = stepper.system.checkpoint()
        elapsed_before = self.elapsed
        drained_before = stepper.drained_volume
        step_before = stepper.last_step
        start = Sample(0.0, self.degree)  # the degree as a function of the step's length
        tolerance = _DEGREE_TOLERANCE * min(1, _DEGREE_TAIL * (1 - target), _DEGREE_TAIL * target)
        tail = min(target, 1 - target)
        scatter = max(_SCATTER_DEGREE * tail, min(_SOLVER_SCATTER, _SCATTER_TAIL * tail))
        bracket = None
        for _ in range(_MAX_DEGREE_TRIALS):
            self.step(seconds)
            sample = Sample(seconds, self.degree)
            miss = abs(sample.y - target)
            if miss < tolerance:
                return True
            if bracket:
                bracket.narrow(sample)
            elif sample.y < target:
                return False
            else:
                bracket = Bracket(start, sample, target, _BRACKET_MARGIN)
            if bracket.width < _SCATTER_TIME * self.elapsed and miss < scatter:
                return True
            seconds = bracket.next_trial()
            stepper.system.restore(checkpoint)
            self.elapsed = elapsed_before
            stepper.drained_volume = drained_before
            stepper.last_step = step_before
        message = "the degree of consolidation jumps past its target. Refine the mesh at the drained faces."
        raise StageFailure(message, 0.0, stepper.state())

    def record(self, is_loading: bool) -> None:
        """Add a row for each probe to the history, or one row if there are none. A growing load has no degree."""
        x = self.stepper.system.x
        probes = self._probes
        count = max(len(probes.names), 1)
        rows: Table = {
            "time [day]": np.full(count, (self.start + self.elapsed) / DAY),
            "degree": np.full(count, np.nan if is_loading else self.degree),
            "probe": probes.names if len(probes.names) else np.array([""]),
        }
        readings = {
            "ux [m]": probes.vector(x, 0),
            "uy [m]": probes.vector(x, 1),
            "p [kPa]": probes.pressure(x),
            "p_excess [kPa]": probes.excess(x),
        }
        for name, column in readings.items():
            rows[name] = column if len(column) else np.full(1, np.nan)
        self.history.append(rows)


def _doublings(context: Context, timer: _TimeStepper, is_loading: bool) -> int:
    """Return the whole number n for which the first time step is duration / stage.steps / 2^n.

    A whole power lets the last step end exactly at the duration.
    """
    flow, duration = timer.flow, timer.duration
    if is_loading:
        pressure = timer.stepper.system.x[timer.pressures]
        face_opens = flow is not None and (pressure[flow.outlets] != flow.outlet_pressure).any()
        vacuum_starts = any(drain.vacuum for drain in context.model.parts_with_role(Drain, timer.stepper.changed))
        if not (face_opens or vacuum_starts):
            return _LOADING_DOUBLINGS
    drainage_time = flow.drainage_time(duration) if flow else duration
    octaves = math.log2(duration / max(drainage_time, _ROUNDING * duration))
    nearest_whole = math.ceil(octaves - 0.5)
    return min(nearest_whole, _MAX_EXTRA_DOUBLINGS) + _DOUBLINGS


def _run_for_duration(context: Context, stage: Consolidation, timer: _TimeStepper, is_loading: bool) -> None:
    """Step through the whole duration of a phase."""
    duration = timer.duration
    end = duration * (1 - _ROUNDING)
    first = duration / stage.steps / 2 ** _doublings(context, timer, is_loading)
    steps = _time_steps(first, stage.steps, longest=duration / stage.steps / 2)
    while timer.elapsed < end:
        seconds = next(steps)
        if not is_loading and timer.degree > _NEARLY_DRAINED:
            seconds = max(seconds, _LATE_GROWTH * timer.elapsed / stage.steps)
        remaining = duration - timer.elapsed
        is_last = timer.elapsed + _MAX_LAST_STEP * seconds >= duration
        if is_last and not math.isclose(remaining, seconds):  # a step that differs only by rounding keeps its matrix
            seconds = remaining
        timer.step(seconds, final=timer.elapsed + seconds > end)
        timer.record(is_loading)
        context.progress(timer.stepper.phase.stage_fraction(timer.elapsed / duration))


def _run_to_degree(context: Context, stage: Consolidation, timer: _TimeStepper) -> None:
    """Step until the stage's degree of consolidation is reached."""
    target = stage.degree or 0.0
    if timer.degree >= target or not timer.flow:
        return
    drainage_time = timer.flow.drainage_time(math.inf)
    if math.isinf(drainage_time):
        where = f"{context.case.key_of(stage)}.degree"
        raise InputError("is never reached, since some water has no way out. Add to ground.drained.", where)
    time_scale = drainage_time * min(1, _EARLY_TIME * target**2)
    for seconds in _time_steps(time_scale / stage.steps / 2**_DOUBLINGS, stage.steps, longest=math.inf):
        is_reached = timer.step_toward_degree(seconds, target)
        timer.record(is_loading=False)
        context.progress(timer.degree / target)
        if is_reached:
            timer.stepper.finish()
            return
        if timer.elapsed > _MAX_DRAINAGE_TIMES * drainage_time:
            message = f"consolidation stops at a degree of {timer.degree:.3f}."
            raise StageFailure(message, timer.degree, timer.stepper.state())


def _run_phase(context: Context, stage: Consolidation, timer: _TimeStepper, is_loading: bool) -> None:
    """Take one phase to its end. A failure gets the time at which it came."""
    if timer.flow:
        timer.flow.permeability_tolerance = _PERMEABILITY_DRIFT / stage.steps
    timer.record(is_loading)
    try:
        if stage.degree:
            _run_to_degree(context, stage, timer)
        elif timer.duration:
            _run_for_duration(context, stage, timer, is_loading)
        else:  # a phase that takes no time, such as the jacking of a prop
            timer.stepper.run(1)
    except StageFailure as failure:
        if failure.state:
            failure.state = replace(failure.state, time=timer.start + timer.elapsed)
        if is_loading or not failure.diagnosis:
            raise
        days = timer.elapsed / DAY
        raise failure.reworded(f"no equilibrium beyond {days:.4g} days. The ground fails as it drains.") from None


def _drainage_start(context: Context, stage: Consolidation, time: float) -> float:
    """Return the clock time (s) at which the ground began to drain, for a stage that starts at `time`.

    It is the start of the last stage that changed the load.
    """
    stages = context.case.sequence
    for earlier in reversed(stages[: stages.index(stage)]):
        if isinstance(earlier, LimitStage | History):
            continue  # these leave the ground as it was
        if not isinstance(earlier, Consolidation):
            break
        time -= context.earlier[earlier.name].summary["duration_days"] * DAY
        if changes_load(context.case, earlier):
            break
    return time


def _coarse_mesh_warnings(flow: Flow, seconds: float, before: State, after: State) -> list[str]:
    """Warn if the elements at the drained faces are thicker than the soil that drains in `seconds`."""
    coarseness = flow.coarseness(seconds, before.x, after.x) if seconds else 0.0
    if coarseness > _MAX_COARSENESS:
        return [
            f"The mesh cannot resolve so short a time: elements at the drained faces are {coarseness:.2g} times as "
            "thick as the ground that drains. Settlement is overstated, and pore pressure near those faces "
            "understated. Add mesh.zones there, or lengthen the stage."
        ]
    return []


def analyse(context: Context, stage: Consolidation, state: State) -> Outcome:
    """Run a consolidation stage from `state`."""
    is_loading = changes_load(context.case, stage)
    time = state.time
    drained_volume = 0.0
    history: list[Table] = []
    for stepper in load_steppers(context, stage, state, "flowing"):
        duration = stage.duration * stepper.phase.length if stage.duration else math.inf
        timer = _TimeStepper(stepper, time, duration, state.full_excess)
        _run_phase(context, stage, timer, is_loading)
        time += duration if stage.duration else timer.elapsed
        history += timer.history
        drained_volume += stepper.drained_volume

    end = replace(stepper.state(), time=time, full_excess=0.0 if is_loading else timer.full_excess)
    values: Summary = {
        "degree": None if is_loading else timer.degree,
        "duration_days": (time - state.time) / DAY,
        "drained_volume": drained_volume,
        "steps": len(history) - 1,
    }
    result = build_stage_result(stage.name, stage.type, context.model, end, values | stepper.report())
    result.tables["history"] = stacked(history)
    if timer.flow:
        drainage_start = state.time if is_loading else _drainage_start(context, stage, state.time)
        result.warnings.extend(_coarse_mesh_warnings(timer.flow, time - drainage_start, state, end))
    elif not stepper.system.creeping:
        result.warnings.append("No soil can hold excess pore pressure, so nothing consolidates.")
    return Outcome(result, end)
