"""The dynamic stage: a time history of the ground and its structures under an earthquake.

The unknowns u are displacements relative to the input motion, whose acceleration is a_g(t):

    M u'' + C u' + R(u) = -M r a_g + f_sides

R is the change of the internal forces, and r is a unit rigid translation. In this frame a rigid base stands still, and
a compliant base is a bed of dashpots. C is Rayleigh damping plus all the dashpots. f_sides comes from a column of free
field (level ground with no structure) beside each side of the model. docs/theory/earthquakes.md has the details.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.free_field import element_means, reference_point, state_before_earthquake, strain_warnings
from fem.analyses.site_response import FreeFieldResponse, free_field_response
from fem.arrays import Floats, Ints
from fem.case import Dynamic
from fem.case.stages.seismic import Newmark
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.model.far_ends import FAR_ENDS, FarEnds, far_ends, sway_of_sides
from fem.model.inertia import assembled, dashpots, mass_matrix
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.seismic_warnings import cut_side_warnings, earthquake_warnings
from fem.model.side_columns import SideColumns
from fem.model.state import SOIL, State
from fem.model.supports import side_pairs, tie_nodes
from fem.readers.records import STANDARD_GRAVITY, Record
from fem.results.capture import build_stage_result
from fem.results.recorder import Recorder
from fem.results.summary import Summary
from fem.solvers.newmark import Trapezoidal

_SECOND_FREQUENCY = 5  # times the first, for Rayleigh damping: it is the third mode of a uniform layer
_TOLERANCE_DIVISOR = 10  # on the solver's tolerance, since what a time step leaves unbalanced is a false acceleration
_LEVEL_BASE = 0.9999  # the least downward component of a level base's normal: a slope of under one degree
_TIME_STRETCH = 1 + 1e-12  # on a record's times, so that rounding does not put the last step beyond its end
_SLIDING_SPEED = 0.3  # of a mechanism's peak speed: faster ground is the sliding mass, and slower is its shear band

# The resolution that a motion needs.
_RESOLVED_POWER = 0.9  # the mesh and the time step must carry the frequencies that hold this fraction of its power
_ELEMENTS_PER_WAVE = 4  # quadratic elements, so eight nodes, to a wavelength (Kuhlemeyer and Lysmer 1973)
_MAX_STEP_PER_PERIOD = 0.1  # ten steps to a period, which the trapezoidal rule then lengthens by 3 %
_MIN_DENSITY = 1e-12  # t/m3: keeps the wave speed of weightless soil finite

# The equivalent-linear iteration on the elements.
_MODULUS_TOLERANCE = 0.03  # an element has converged if the logarithm of its modulus changes by less in a pass
_MAX_UNCONVERGED = 0.02  # of the ground's volume: a few elements at corners may never converge
_MAX_PASSES = 20  # each is a whole time history
_WORK_LEFT = 0.7  # for the progress bar: each pass is taken to leave this fraction of the work


class _Excitation(NamedTuple):
    """The input motion at each time step, and the frequencies at which the damping is matched."""

    acceleration: Floats  # (steps + 1, [x, y]), in m/s2
    dt: float  # the time step, in s
    frequencies: tuple[float, float]  # in Hz


def _damping_frequencies(stage: Dynamic, response: FreeFieldResponse, where: str) -> tuple[float, float]:
    """Return the two frequencies, in Hz, at which Rayleigh damping equals the damping ratio."""
    profile = response.profile
    speed = profile.speed(where)
    if stage.frequencies:
        return stage.frequencies
    if stage.equivalent_linear and profile.damping.any():
        return stage.matching_frequencies(response.record, profile.thickness, speed, profile.density, profile.damping)
    travel_time = (profile.thickness / speed).sum()
    fundamental = float(1 / (4 * travel_time))
    return fundamental, _SECOND_FREQUENCY * fundamental


def _input_acceleration(model: Model, stage: Dynamic, record: Record) -> Floats:
    """Return the input acceleration (steps + 1, [x, y]) in m/s2, from the horizontal `record` and any vertical one."""
    time = np.arange((len(record.acceleration) - 1) * stage.substeps + 1) * record.dt / stage.substeps

    def resampled(component: Record) -> Floats:
        sample_times = np.arange(len(component.acceleration)) * component.dt * _TIME_STRETCH
        return np.interp(time, sample_times, component.acceleration, right=0)

    vertical = stage.one_motion.vertical if stage.one_motion else None
    upward = resampled(vertical.record(model.case.folder)) if vertical else np.zeros(len(time))
    return np.column_stack([resampled(record), upward])


def _rayleigh_factors(frequencies: tuple[float, float]) -> tuple[float, float]:
    """Return the factors on mass (1/s) and on stiffness (s) that give a damping ratio of 1 at both `frequencies`."""
    omega_1, omega_2 = 2 * np.pi * np.array(frequencies)
    return 2 * omega_1 * omega_2 / (omega_1 + omega_2), 2 / (omega_1 + omega_2)


def _rock_impedance(model: Model, stage: Dynamic, base: Ints) -> Floats | None:
    """Return the rock's impedances [rho Vs, rho Vp] in kPa s/m under the element sides `base`; None if it is rigid."""
    if not stage.rock:
        return None
    if (model.mesh.normals(base)[:, 1] > -_LEVEL_BASE).any():
        message = "a compliant base must be level. Level it, or remove rock."
        raise InputError(message, f"{model.case.key_of(stage)}.rock")
    nu = stage.rock.nu
    speed_ratio = np.sqrt((2 - 2 * nu) / (1 - 2 * nu))  # Vp / Vs
    return stage.rock.impedance * np.array([1, speed_ratio])


def _dynamic_problem(
    model: Model, stage: Dynamic, state: State, materials: SeismicMaterials, base: Ints, props: FarEnds
) -> Problem:
    """Return the equations with the earthquake's stiffness, and its supports in place of the static ones."""
    held = {FAR_ENDS: props.dofs}
    if not stage.rock:
        held["base"] = np.unique(node_dofs(model.mesh.side_nodes(base)))
    tied = []
    if stage.sides == "tied":
        tied.append(tie_nodes(side_pairs(model, state.active, f"{model.case.key_of(stage)}.sides")))
    problem = Problem(
        model,
        state,
        "undrained" if stage.drainage == "undrained" else "held",
        held=held,
        tied=tied,
        joined=props.ties,
        structure=sparse.eye_array(model.size),  # room in the matrix for lumped masses and dashpots
        adapt=materials.adapt,
    )
    settings = problem.system.settings
    problem.system.settings = replace(settings, tolerance=settings.tolerance / _TOLERANCE_DIVISOR)
    return problem


def _damping_matrix(
    problem: Problem, materials: SeismicMaterials, rayleigh: tuple[float, float], boundary_dashpots: Floats
) -> sparse.sparray:
    """Return C: the dashpot on each unknown, plus Rayleigh damping at each point's own damping ratio."""
    model, solid = problem.model, problem.solid
    damping = sparse.diags_array(boundary_dashpots)
    if not materials.damping.any():
        return damping
    damped_moduli = materials.damping[solid.rows, None, None] * problem.system.elastic[SOIL]
    damped_stiffness = assembled(solid.dofs, solid.matrices(damped_moduli), model.size)
    damped_mass = mass_matrix(model, problem.start, element_means(materials.damping))
    mass_factor, stiffness_factor = rayleigh
    return damping + mass_factor * damped_mass + stiffness_factor * damped_stiffness


def _unit_inertia(model: Model, state: State, mass: sparse.sparray) -> Floats:
    """Return -M r, as (unknowns, [x, y]): the inertia forces under a unit input acceleration in each direction."""
    ground_dofs = node_dofs(np.arange(len(model.mesh.points)))
    translations = np.vstack([ground_dofs, *(nodes.dofs for nodes in model.structures(state))])  # (nodes, [ux, uy])
    rigid = np.zeros((model.size, 2))
    rigid[translations, [0, 1]] = 1
    return -(mass @ rigid)


def _sliding_mass_weights(context: Context, stage: Dynamic, mass: sparse.sparray) -> Floats | None:
    """Return weights on the unknowns that give the mean horizontal motion of the sliding mass, or None.

    The sliding mass is the ground that moves in the mechanism of the newmark stage that this stage names.
    """
    if not stage.newmark:
        return None
    newmark = context.earlier[stage.newmark]
    if not (newmark.fields and newmark.summary.get("yield_coefficient")):
        return None
    mechanism = np.nan_to_num(newmark.sample(context.model.mesh.points)["mechanism"])
    speed = np.linalg.norm(mechanism, axis=1)
    is_sliding = np.zeros(context.model.size)
    is_sliding[: 2 * len(speed) : 2] = speed > _SLIDING_SPEED * speed.max()
    nodal_masses = mass @ is_sliding
    return nodal_masses / nodal_masses.sum()


def _prop_motion(props: FarEnds, sway: sparse.sparray, integrator: Trapezoidal, start: State, dt: float) -> Floats:
    """Return the increment of every unknown that moves the props' fixed ends with the free field in the next step.

    `sway` gives the free field's displacement at those ends from the unknowns, which are extrapolated over `dt`.
    """
    displacement = integrator.system.x - start.x
    expected = displacement + dt * integrator.velocity
    motion = np.zeros(len(displacement))
    motion[props.dofs] = sway @ expected - displacement[props.dofs]
    return motion


def _time_history(
    context: Context, stage: Dynamic, state: State, materials: SeismicMaterials, excitation: _Excitation
) -> Recorder:
    """Integrate the whole motion from `state`, and return the recorder that holds its results."""
    model = context.model
    where = context.case.key_of(stage)
    acceleration, dt, frequencies = excitation
    rayleigh = _rayleigh_factors(frequencies)
    base = model.boundary("base", state.active, where)
    rock = _rock_impedance(model, stage, base)
    props = far_ends(model, state)
    problem = _dynamic_problem(model, stage, state, materials, base, props)

    boundary_dashpots = np.zeros(model.size)
    columns = None
    if stage.sides == "free-field":
        columns = SideColumns(problem, materials, rayleigh, rock, acceleration[0])
        boundary_dashpots += columns.dashpots
    if rock is not None:
        boundary_dashpots += dashpots(model, base, rock)
    damping = _damping_matrix(problem, materials, rayleigh, boundary_dashpots)
    mass = mass_matrix(model, state)
    inertia = _unit_inertia(model, state, mass)
    water = problem.flow.coupling(0.0) if problem.flow else None
    integrator = Trapezoidal(problem.system, mass, damping, inertia @ acceleration[0], lambda: problem.external, water)

    sliding_mass = _sliding_mass_weights(context, stage, mass)
    needs_strains = stage.equivalent_linear == "elements"
    recorder = Recorder(problem, acceleration, dt, stage.frames, sliding_mass, needs_strains)
    prop_sway = sway_of_sides(model, state, props.levels, where)

    def take_step(step: int) -> bool:
        force = inertia @ acceleration[step]
        if columns:  # they do not feel the model, so they can go first
            if not columns.motion.step(columns.inertia @ acceleration[step], dt):
                return False
            force += columns.forces()
        motion = _prop_motion(props, prop_sway, integrator, state, dt) if len(props.dofs) else None
        return integrator.step(force, dt, motion)

    for step in range(1, len(acceleration)):
        if not take_step(step):
            message = f"no equilibrium beyond {(step - 1) * dt:.3f} s of the motion. Raise substeps."
            raise StageFailure(message, (step - 1) / len(acceleration), problem.state())
        recorder.record(step, integrator)
        context.progress(step / len(acceleration))
    return recorder


def _iterate_on_elements(
    context: Context,
    materials: SeismicMaterials,
    strain_ratio: float,
    time_history: Callable[[Context, SeismicMaterials], Recorder],
) -> tuple[Recorder, int]:
    """Repeat `time_history` until each element's modulus suits its strain. Return the last pass, and the count.

    Each pass reads the soils' curves at `strain_ratio` times the peak strains of the pass before, as in QUAD-4 (Idriss
    and co-workers 1973).
    """
    for passes in range(1, _MAX_PASSES + 1):

        def progress(fraction: float, passes: int = passes) -> None:
            context.progress(1 - _WORK_LEFT ** (passes - 1 + fraction))

        recorder = time_history(replace(context, progress=progress), materials)
        updated = materials.strained(strain_ratio * recorder.peak_strain)
        assert updated.secant is not None and materials.secant is not None
        solid = recorder.problem.solid
        change = np.abs(np.log(updated.secant / materials.secant))[solid.rows]
        unconverged_volume = solid.weights[change > _MODULUS_TOLERANCE].sum()
        if unconverged_volume < _MAX_UNCONVERGED * solid.weights.sum():
            return recorder, passes
        materials = updated
    raise StageFailure(
        f"the elements' strains have not settled in {_MAX_PASSES} passes. Lower the motion, or set "
        "equivalent_linear = true."
    )


def _resolution_warnings(problem: Problem, acceleration: Floats, dt: float) -> list[str]:
    """Warn unless the mesh and the time step resolve the frequencies that hold most of the power of `acceleration`."""
    power = np.cumsum(np.abs(np.fft.rfft(acceleration)) ** 2)
    frequencies = np.fft.rfftfreq(len(acceleration), dt)
    needed = float(frequencies[np.searchsorted(power, _RESOLVED_POWER * power[-1])])
    active = problem.start.active
    density = np.maximum(densities(problem.model, problem.start)[active], _MIN_DENSITY)
    speed = np.sqrt(problem.shear_modulus[active] / density)
    carried = float((speed / (_ELEMENTS_PER_WAVE * problem.model.mesh.sizes[active])).min())
    warnings = []
    if carried < needed:
        warnings.append(
            f"The mesh is too coarse for this motion: it carries {carried:.3g} Hz, and the motion reaches "
            f"{needed:.3g} Hz. Multiply mesh.refinement by {needed / carried:.2g} or more."
        )
    if needed * dt > _MAX_STEP_PER_PERIOD:
        warnings.append(f"The time step is too long for {needed:.3g} Hz. Raise substeps.")
    return warnings


def _block_slip(newmark: Summary, acceleration_g: Floats, dt: float) -> Summary:
    """Return the slips in m of a rigid block, from the mass's mean acceleration and a newmark stage's summary."""
    ky = newmark["yield_coefficient"]
    sign = 1 if newmark["direction"] == "left" else -1  # ground that accelerates one way leaves the mass behind
    slips = Newmark.slips(acceleration_g * STANDARD_GRAVITY * sign, dt, ky)
    return {"slip": max(slips), "slips": list(slips), "yield_coefficient": ky}


def analyse(context: Context, stage: Dynamic, state: State) -> Outcome:
    """Run a dynamic stage. The next stage starts from the state before the shaking, with this stage's parts built."""
    model = context.model
    state = state_before_earthquake(context, stage, state)
    response = free_field_response(model, stage, state, float(model.mesh.points[:, 0].mean()))
    acceleration = _input_acceleration(model, stage, response.record)
    dt = response.record.dt / stage.substeps
    frequencies = _damping_frequencies(stage, response, context.case.key_of(stage))

    def time_history(context: Context, materials: SeismicMaterials) -> Recorder:
        return _time_history(context, stage, state, materials, _Excitation(acceleration, dt, frequencies))

    values: Summary = {
        "steps": len(acceleration) - 1,
        "time_step": dt,
        "damping_frequencies": list(frequencies),
        "motion": response.record.source,
    }
    if stage.equivalent_linear == "elements":
        recorder, passes = _iterate_on_elements(context, response.materials, stage.strain_ratio, time_history)
        values["passes"] = passes
    else:
        recorder = time_history(context, response.materials)
    problem = recorder.problem
    values["factorisations"] = problem.system.factors.count
    values["free_field"] = response.summary(*reference_point(model, state))

    end = problem.state()
    result = build_stage_result(stage.name, stage.type, model, end, values, state, recorder.histories)
    recorder.report(result)
    result.tables["site"] = response.table()
    mass_acceleration = result.tables["input"].get("sliding mass [g]")
    if stage.newmark and mass_acceleration is not None:
        result.summary |= _block_slip(context.earlier[stage.newmark].summary, mass_acceleration, dt)
    result.warnings.extend(_resolution_warnings(problem, acceleration[:, 0], dt))
    result.warnings.extend(earthquake_warnings(model, state))
    if stage.sides == "free-field":
        result.warnings.extend(cut_side_warnings(model, state))
    result.warnings.extend(strain_warnings(model, stage, state, values["free_field"]["max_strain"]))
    return Outcome(result, state, end)
