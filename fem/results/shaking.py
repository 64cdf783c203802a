"""What is kept of a time history: probes at every step, envelopes, and a fixed number of frames."""

import numpy as np

from fem.arrays import Floats
from fem.materials.law import shear_strain
from fem.model.problem import Problem
from fem.readers.records import STANDARD_GRAVITY
from fem.results.gather import Extremes, gauges_of
from fem.results.probes import Probes
from fem.results.recovery import Recovery
from fem.results.result import StageResult
from fem.results.spectra import PERIODS, response_spectrum
from fem.solvers.newmark import Trapezoidal
from fem.triangle import POINTS


class Recorder:
    def __init__(
        self,
        problem: Problem,
        ground: Floats,
        dt: float,
        frames: int,
        sliding: Floats | None = None,
        strains: bool = False,
    ) -> None:
        """`ground` is (steps, [x, y]), and `sliding` weights the unknowns of a mass whose mean motion is wanted."""
        self.problem, self.vertical, self.dt, self.sliding = problem, ground[:, 1], dt, sliding
        self.ground = ground = ground[:, 0]
        self.peak_strain = np.zeros(POINTS * len(problem.start.active) * strains)
        self.mass_velocity = np.zeros(len(ground))
        model, state = problem.model, problem.start
        self.probes, self.recovery = Probes(model, state), Recovery(model, state)
        # Sway, heave, their velocities and excess pore pressure of each probe at each step.
        self.series = np.zeros((5, len(self.probes.names), len(ground)))
        self.energy = np.zeros((3, len(ground)))
        self.histories = [Extremes(gauge, state) for gauge in gauges_of(model, state, state)]
        # The frames cover the strong part of the motion, which holds nine tenths of its energy.
        power = np.cumsum(ground**2)
        first, last = np.searchsorted(power, power[-1] * np.array([0.05, 0.95]))
        self.frame_steps = np.unique(np.linspace(max(first, 1), max(last, 1), frames).astype(int))
        self.frames = np.zeros((len(self.frame_steps), len(self.recovery.nodes), 2), np.float32)

    def record(self, step: int, motion: Trapezoidal) -> None:
        system, probes = self.problem.system, self.probes
        moved = system.x - self.problem.start.x
        self.series[:, :, step] = (
            probes.vector(moved, 0),
            probes.vector(moved, 1),
            probes.vector(motion.velocity, 0),
            probes.vector(motion.velocity, 1),
            probes.excess(moved),
        )
        if self.sliding is not None:
            self.mass_velocity[step] = self.sliding @ motion.velocity
        if len(self.peak_strain):
            solid = self.problem.solid
            strain = np.repeat(shear_strain(solid.strains(moved)).reshape(-1, POINTS).mean(axis=1), POINTS)
            self.peak_strain[solid.rows] = np.maximum(self.peak_strain[solid.rows], strain)
        self.energy[:, step] = motion.kinetic_energy, motion.internal_work, motion.input_work
        for history in self.histories:
            history.add(system.x, system.points)
        if step in self.frame_steps:
            self.frames[np.searchsorted(self.frame_steps, step)] = self.recovery.vectors(moved)[:, :2]

    def _absolute(self, velocity: Floats, ground: Floats) -> Floats:
        """In g. Each step's change of velocity is the mean of its two accelerations; the ground starts at rest."""
        signs = (-1.0) ** np.arange(len(ground))
        relative = signs * (np.cumsum(signs * 2 * np.diff(velocity, prepend=0) / self.dt, axis=1) - ground[0])
        relative[~velocity.any(axis=1)] = 0
        return (ground + relative) / STANDARD_GRAVITY

    def report(self, result: StageResult) -> None:
        time, names = np.arange(len(self.ground)) * self.dt, self.probes.names
        sway, heave, velocity, rising, excess = self.series
        absolute = self._absolute(velocity, self.ground)
        result.summary["input_pga_g"] = float(np.abs(self.ground).max() / STANDARD_GRAVITY)
        result.tables["input"] = {"time [s]": time, "acceleration [g]": self.ground / STANDARD_GRAVITY} | dict(
            zip(("kinetic energy [kJ/m]", "internal work [kJ/m]", "input work [kJ/m]"), self.energy, strict=True)
        )
        spectra = response_spectrum(np.vstack([self.ground / STANDARD_GRAVITY, absolute]), self.dt)
        result.tables["spectra"] = {
            "probe": np.repeat(["", *names], len(PERIODS)),
            "period [s]": np.tile(PERIODS, len(spectra)),
            "acceleration [g]": spectra.ravel(),
        }
        if len(names):
            result.tables["motion"] = {
                "probe": np.repeat(names, len(time)),
                "time [s]": np.tile(time, len(names)),
                "acceleration [g]": absolute.ravel(),
                "ux [m]": sway.ravel(),
                "uy [m]": heave.ravel(),
                "p_excess [kPa]": excess.ravel(),
            }
        for name, acceleration, movement in zip(names, absolute, sway, strict=True):
            result.probes[name] |= {
                "pga_g": float(np.abs(acceleration).max()),
                "peak_ux": float(np.abs(movement).max()),
            }
        if self.vertical.any():
            upward = self._absolute(rising, self.vertical)
            result.tables["input"]["vertical acceleration [g]"] = self.vertical / STANDARD_GRAVITY
            result.tables.get("motion", {})["vertical acceleration [g]"] = upward.ravel()
            for name, acceleration in zip(names, upward, strict=True):
                result.probes[name]["vertical_pga_g"] = float(np.abs(acceleration).max())
        if self.sliding is not None:
            result.tables["input"]["sliding mass [g]"] = self._absolute(self.mass_velocity[None], self.ground)[0]
        if len(self.peak_strain) and result.fields:
            result.fields.values["peak_strain"] = self.recovery.smoothed(self.peak_strain)
        if len(self.frames):
            result.frames = {"time": self.frame_steps * self.dt, "displacement": self.frames}
