"""Recording a dynamic (earthquake) stage, step by step.

The fields of every time step would be too large to keep. So the recorder keeps only the motion of the probes and the
energy at every step, the extreme forces in the structures, and a fixed number of frames for an animation.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.materials.law import shear_strain
from fem.model.problem import Problem
from fem.readers.records import STANDARD_GRAVITY
from fem.results.gather import GaugeEnvelope, gauges_of
from fem.results.probes import Probes
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.results.spectra import PERIODS, response_spectrum
from fem.solvers.newmark import Trapezoidal
from fem.triangle import POINTS

# The strong part of a motion lies between these shares of its cumulative squared acceleration (Arias intensity).
_STRONG_MOTION = np.array([0.05, 0.95])
_ENERGY_COLUMNS = ("kinetic energy [kJ/m]", "internal work [kJ/m]", "input work [kJ/m]")


def _frame_steps(acceleration: Floats, frame_count: int) -> Ints:
    """Return the time steps at which frames are kept. They are evenly spread over the strong part of the motion."""
    intensity = np.cumsum(acceleration**2)
    first, last = np.searchsorted(intensity, intensity[-1] * _STRONG_MOTION)
    return np.unique(np.linspace(max(first, 1), max(last, 1), frame_count).astype(int))


class Recorder:
    """The record of one time history. Call `record` after each time step, and `report` at the end.

    Displacements and velocities are relative to the input motion, and count from the start of the shaking.

    Parameters
    ----------
    problem
        The equations that are being stepped through time.
    ground
        The input acceleration (steps, 2), horizontal and vertical, in m/s2.
    dt
        The time step, in s.
    frames
        The number of frames to keep for the animation.
    sliding
        A weight for each unknown, which gives the mean horizontal motion of the sliding mass of a Newmark analysis.
    strains
        Whether to keep the peak shear strain of each element, for an equivalent-linear analysis.
    """

    def __init__(
        self,
        problem: Problem,
        ground: Floats,
        dt: float,
        frames: int,
        sliding: Floats | None = None,
        strains: bool = False,
    ) -> None:
        model = problem.model
        state = problem.start
        step_count = len(ground)
        self.problem = problem
        self.dt = dt
        self.horizontal_input, self.vertical_input = ground.T
        self.sliding_weights = sliding
        self.sliding_velocity = np.zeros(step_count)
        # The peak strain at every integration point of the mesh. The array is empty if strains are not kept.
        self.peak_strain = np.zeros(POINTS * len(state.active) if strains else 0)
        self.probes = Probes(model, state)
        self.recovery = Recovery(model, state)
        # The five series are ux, uy, their two velocities, and the change of the excess pore pressure.
        self.probe_series = np.zeros((5, len(self.probes.names), step_count))
        self.energy = np.zeros((len(_ENERGY_COLUMNS), step_count))
        self.histories = [
            GaugeEnvelope(gauge, state) for gauge in gauges_of(model, state, state)
        ]  # one for each structure
        self.frame_steps = _frame_steps(self.horizontal_input, frames)
        self.frames = np.zeros((len(self.frame_steps), len(self.recovery.nodes), 2), np.float32)

    def record(self, step: int, motion: Trapezoidal) -> None:
        """Keep the values of the time step that the integrator `motion` has just solved."""
        system = self.problem.system
        change = system.x - self.problem.start.x  # of every unknown, since the start of the shaking
        self.probe_series[:, :, step] = (
            self.probes.vector(change, 0),
            self.probes.vector(change, 1),
            self.probes.vector(motion.velocity, 0),
            self.probes.vector(motion.velocity, 1),
            self.probes.excess(change),
        )
        if self.sliding_weights is not None:
            self.sliding_velocity[step] = self.sliding_weights @ motion.velocity
        if len(self.peak_strain):
            solid = self.problem.solid
            element_strain = shear_strain(solid.strains(change)).reshape(-1, POINTS).mean(axis=1)
            self.peak_strain[solid.rows] = np.maximum(self.peak_strain[solid.rows], np.repeat(element_strain, POINTS))
        self.energy[:, step] = motion.kinetic_energy, motion.internal_work, motion.input_work
        for history in self.histories:
            history.add(system.x, system.points)
        if step in self.frame_steps:
            self.frames[np.searchsorted(self.frame_steps, step)] = self.recovery.vectors(change)[:, :2]

    def _absolute_acceleration(self, velocity: Floats, input_acceleration: Floats) -> Floats:
        """Return absolute accelerations in g, from relative velocities (series, steps) in m/s and the input in m/s2.

        The trapezoidal rule gives the relative acceleration a[n] = 2 (v[n] - v[n-1]) / dt - a[n-1]. The ground starts
        at rest, so a[0] is minus the input. The recurrence is solved as a sum with alternating signs.
        """
        signs = (-1.0) ** np.arange(len(input_acceleration))
        terms = signs * 2 * np.diff(velocity, prepend=0) / self.dt
        relative = signs * (np.cumsum(terms, axis=1) - input_acceleration[0])
        relative[~velocity.any(axis=1)] = 0  # a point on a fixed boundary moves exactly with the input
        return (input_acceleration + relative) / STANDARD_GRAVITY

    def report(self, result: StageResult) -> None:
        """Add the record to the stage's result: the tables "input", "spectra" and "motion", peak values, and frames."""
        time = np.arange(len(self.horizontal_input)) * self.dt
        names = self.probes.names
        ux, uy, velocity_x, velocity_y, excess_pressure = self.probe_series
        input_g = self.horizontal_input / STANDARD_GRAVITY
        acceleration_g = self._absolute_acceleration(velocity_x, self.horizontal_input)

        result.summary["input_pga_g"] = float(np.abs(input_g).max())
        result.tables["input"] = {"time [s]": time, "acceleration [g]": input_g}
        result.tables["input"] |= dict(zip(_ENERGY_COLUMNS, self.energy, strict=True))
        spectra = response_spectrum(np.vstack([input_g, acceleration_g]), self.dt)
        result.tables["spectra"] = {
            "probe": np.repeat(["", *names], len(PERIODS)),  # the rows without a name are those of the input
            "period [s]": np.tile(PERIODS, len(spectra)),
            "acceleration [g]": spectra.ravel(),
        }
        if len(names):
            result.tables["motion"] = {
                "probe": np.repeat(names, len(time)),
                "time [s]": np.tile(time, len(names)),
                "acceleration [g]": acceleration_g.ravel(),
                "ux [m]": ux.ravel(),
                "uy [m]": uy.ravel(),
                "p_excess [kPa]": excess_pressure.ravel(),
            }
        for i, name in enumerate(names):
            result.probes[name]["pga_g"] = float(np.abs(acceleration_g[i]).max())
            result.probes[name]["peak_ux"] = float(np.abs(ux[i]).max())
        if self.vertical_input.any():
            self._report_vertical_motion(result, velocity_y)
        if self.sliding_weights is not None:
            sliding_g = self._absolute_acceleration(self.sliding_velocity[None], self.horizontal_input)
            result.tables["input"]["sliding mass [g]"] = sliding_g[0]
        if len(self.peak_strain) and result.fields:
            result.fields.values["peak_strain"] = self.recovery.smoothed(self.peak_strain)
        if len(self.frames):
            result.frames = {"time": self.frame_steps * self.dt, "displacement": self.frames}

    def _report_vertical_motion(self, result: StageResult, velocity_y: Floats) -> None:
        """Add the vertical accelerations of the input and of the probes to the stage's result, in g."""
        acceleration_g = self._absolute_acceleration(velocity_y, self.vertical_input)
        result.tables["input"]["vertical acceleration [g]"] = self.vertical_input / STANDARD_GRAVITY
        if "motion" in result.tables:
            result.tables["motion"]["vertical acceleration [g]"] = acceleration_g.ravel()
        for i, name in enumerate(self.probes.names):
            result.probes[name]["vertical_pga_g"] = float(np.abs(acceleration_g[i]).max())
