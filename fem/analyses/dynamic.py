"""A time history, in movement relative to the input motion.

In that frame a rigid base stands still, a compliant one is a bed of dashpots, and both load the ground by its inertia.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.free_field import FreeFieldResponse, reference_point, site, state_before_earthquake, strain_warnings
from fem.arrays import Floats
from fem.case import Dynamic
from fem.case.stages.seismic import Newmark
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.model.far_ends import FAR_ENDS, far_ends, sway_of_sides
from fem.model.inertia import assembled, dashpots, mass_matrix
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.side_columns import SideColumns
from fem.model.state import SOIL, State
from fem.model.supports import side_pairs, tie_nodes
from fem.model.water.warnings import hydrodynamic_warnings
from fem.readers.records import STANDARD_GRAVITY, Record
from fem.results.capture import capture
from fem.results.shaking import Recorder
from fem.results.summary import Summary
from fem.solvers.newmark import Trapezoidal
from fem.triangle import POINTS

_SETTLED, _PASSES = 0.03, 20  # the change of modulus at which the elements' iteration ends, and its limit
_SLIDING = 0.3  # of the mechanism's peak speed, above which ground belongs to the sliding mass


def _frequencies(stage: Dynamic, found: FreeFieldResponse, where: str) -> tuple[float, float]:
    profile, speed = found.profile, found.profile.speed(where)
    if stage.equivalent_linear and not stage.frequencies and profile.damping.any():
        return stage.matching_frequencies(found.record, profile.thickness, speed, profile.density, profile.damping)
    first = float(1 / (4 * (profile.thickness / speed).sum()))
    return stage.frequencies or (first, 5 * first)


def _resolution(problem: Problem, acceleration: Floats, dt: float) -> list[str]:
    """Warn unless the mesh and the step resolve the frequency below which lies nine tenths of the motion's power."""
    power = np.cumsum(np.abs(np.fft.rfft(acceleration)) ** 2)
    highest = float(np.fft.rfftfreq(len(acceleration), dt)[np.searchsorted(power, 0.9 * power[-1])])
    active, found = problem.start.active, []
    speed = np.sqrt(problem.shear_modulus[active] / np.maximum(densities(problem.model, problem.start)[active], 1e-12))
    # Four quadratic elements, or eight nodes, to a wavelength (Kuhlemeyer and Lysmer 1973).
    carried = float((speed / (4 * problem.model.mesh.sizes[active])).min())
    if carried < highest:
        found.append(
            f"The mesh is too coarse for this motion: it carries {carried:.3g} Hz, and the motion reaches "
            f"{highest:.3g} Hz. Multiply mesh.refinement by {highest / carried:.2g} or more."
        )
    if highest * dt > 0.1:
        found.append(f"The time step is too long for {highest:.3g} Hz. Raise substeps.")
    return found


def _input(model: Model, stage: Dynamic, record: Record) -> Floats:
    """The acceleration (steps, [x, y])."""
    time = np.arange((len(record.acceleration) - 1) * stage.substeps + 1) * record.dt / stage.substeps
    vertical = stage.one_motion and stage.one_motion.vertical and stage.one_motion.vertical.record(model.case.folder)
    return np.column_stack(
        [
            np.interp(time, np.arange(len(r.acceleration)) * r.dt * (1 + 1e-12), r.acceleration, right=0)
            if r
            else 0 * time
            for r in (record, vertical)
        ]
    )


def _sliding_mass(context: Context, stage: Dynamic, state: State, mass: sparse.sparray) -> Floats | None:
    """Weights on the unknowns, for the mean of its horizontal motion."""
    found = context.earlier[stage.newmark] if stage.newmark else None
    if not (found and found.fields and found.summary.get("yield_coefficient")):
        return None
    mesh, inside = context.model.mesh, np.zeros(context.model.size)
    speed = np.linalg.norm(np.nan_to_num(found.sample(mesh.points)["mechanism"]), axis=1)
    inside[: 2 * len(speed) : 2] = speed > _SLIDING * speed.max()
    return (mass @ inside) / (mass @ inside).sum()


def _shake(
    context: Context,
    stage: Dynamic,
    state: State,
    shaken: SeismicMaterials,
    ground: Floats,
    dt: float,
    frequencies: tuple[float, float],
) -> Recorder:
    model, mesh, where = context.model, context.model.mesh, context.case.key_of(stage)
    a, b = 2 * np.pi * np.array(frequencies)
    rayleigh = 2 * a * b / (a + b), 2 / (a + b)
    base, rock = model.boundary("base", state.active, where), None
    if stage.rock:
        if (mesh.normals(base)[:, 1] > -0.9999).any():
            raise InputError("a compliant base must be level. Level it, or remove rock.", f"{where}.rock")
        rock = stage.rock.impedance * np.array([1, np.sqrt((2 - 2 * stage.rock.nu) / (1 - 2 * stage.rock.nu))])
    mass = mass_matrix(model, state)
    props = far_ends(model, state)
    problem = Problem(
        model,
        state,
        "undrained" if stage.drainage == "undrained" else "held",
        held={FAR_ENDS: props.dofs} | ({} if stage.rock else {"base": np.unique(node_dofs(mesh.side_nodes(base)))}),
        tied=[tie_nodes(side_pairs(model, state.active, f"{where}.sides"))] if stage.sides == "tied" else [],
        joined=props.ties,
        structure=sparse.eye_array(model.size),
        adapt=shaken.adapt,
    )
    system, solid = problem.system, problem.solid
    # What a time step leaves unbalanced becomes a false acceleration.
    system.settings = replace(system.settings, tolerance=system.settings.tolerance / 10)
    columns = SideColumns(problem, shaken, rayleigh, rock, ground[0]) if stage.sides == "free-field" else None
    viscous = (
        np.zeros(model.size)
        + (columns.dashpots if columns else 0)
        + (0 if rock is None else dashpots(model, base, rock))
    )
    damping = sparse.diags_array(viscous)
    if shaken.damping.any():
        stiffness = assembled(
            solid.dofs, solid.matrices(shaken.damping[solid.rows, None, None] * system.elastic[SOIL]), model.size
        )
        damping = (
            damping
            + rayleigh[0] * mass_matrix(model, state, shaken.damping.reshape(-1, POINTS).mean(axis=1))
            + rayleigh[1] * stiffness
        )
    rigid = np.zeros((model.size, 2))
    rigid[
        np.vstack([node_dofs(np.arange(len(mesh.points))), *(nodes.dofs for nodes in model.structures(state))]), [0, 1]
    ] = 1
    inertia = -(mass @ rigid)
    motion = Trapezoidal(
        system,
        mass,
        damping,
        inertia @ ground[0],
        lambda: problem.external,
        problem.flow and problem.flow.coupling(0.0),
    )
    recorder = Recorder(
        problem,
        ground,
        dt,
        stage.frames,
        _sliding_mass(context, stage, state, mass),
        stage.equivalent_linear == "elements",
    )
    following = sway_of_sides(model, state, props.levels, where)
    for step in range(1, len(ground)):
        moved = None
        if len(props.dofs):
            ahead = system.x - state.x + dt * motion.velocity
            moved = np.zeros(model.size)
            moved[props.dofs] = following @ ahead - (system.x - state.x)[props.dofs]
        beside = columns is None or columns.motion.step(columns.inertia @ ground[step], dt)
        if not (beside and motion.step(inertia @ ground[step] + (columns.forces() if columns else 0), dt, moved)):
            raise StageFailure(
                f"no equilibrium beyond {(step - 1) * dt:.3f} s of the motion. Raise substeps.",
                (step - 1) / len(ground),
                problem.state(),
            )
        recorder.record(step, motion)
        context.progress(step / len(ground))
    return recorder


def _by_elements(
    context: Context, shaken: SeismicMaterials, ratio: float, shake: Callable[[Context, SeismicMaterials], Recorder]
) -> tuple[Recorder, int]:
    """Each pass takes the strains of the last (Idriss and co-workers' QUAD-4, 1973)."""
    for passes in range(1, _PASSES + 1):

        def progress(share: float, passes: int = passes) -> None:
            context.progress(1 - 0.7 ** (passes - 1 + share))

        recorder = shake(replace(context, progress=progress), shaken)
        following, solid = shaken.strained(ratio * recorder.peak_strain), recorder.problem.solid
        assert following.secant is not None and shaken.secant is not None
        change = np.abs(np.log(following.secant / shaken.secant))[solid.rows]
        if solid.weights[change > _SETTLED].sum() < 0.02 * solid.weights.sum():
            return recorder, passes
        shaken = following
    raise StageFailure(
        f"the elements' strains have not settled in {_PASSES} passes. Lower the motion, or set equivalent_linear = "
        "true."
    )


def analyse(context: Context, stage: Dynamic, state: State) -> Outcome:
    model, where, state = context.model, context.case.key_of(stage), state_before_earthquake(context, stage, state)
    x, y = reference_point(model, state)
    found = site(model, stage, state, float(model.mesh.points[:, 0].mean()))
    ground, dt, frequencies = (
        _input(model, stage, found.record),
        found.record.dt / stage.substeps,
        _frequencies(stage, found, where),
    )

    def shake(context: Context, shaken: SeismicMaterials) -> Recorder:
        return _shake(context, stage, state, shaken, ground, dt, frequencies)

    values: Summary = {
        "steps": len(ground) - 1,
        "time_step": dt,
        "damping_frequencies": list(frequencies),
        "motion": found.record.source,
    }
    if stage.equivalent_linear == "elements":
        recorder, values["passes"] = _by_elements(context, found.shaken, stage.strain_ratio, shake)
    else:
        recorder = shake(context, found.shaken)
    problem = recorder.problem
    values |= {"factorisations": problem.system.factors.count, "free_field": found.free_field(x, y)}
    end = problem.state()
    result = capture(stage.name, stage.type, model, end, values, state, recorder.histories)
    recorder.report(result)
    result.tables["site"] = found.table()
    if stage.newmark and (mean := result.tables["input"].get("sliding mass [g]")) is not None:
        earlier = context.earlier[stage.newmark].summary
        # Ground that accelerates one way leaves the mass sliding the other.
        slips = Newmark.slips(
            mean * STANDARD_GRAVITY * (1 if earlier["direction"] == "left" else -1), dt, earlier["yield_coefficient"]
        )
        result.summary |= {"slip": max(slips), "slips": list(slips), "yield_coefficient": earlier["yield_coefficient"]}
    result.warnings.extend(
        _resolution(problem, ground[:, 0], dt)
        + hydrodynamic_warnings(model, state)
        + strain_warnings(model, stage, state, values["free_field"]["max_strain"])
    )
    return Outcome(result, state, end)
