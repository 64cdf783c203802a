"""Seismic distortion as a static problem: the model's boundaries follow the free field."""

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.free_field import (
    FreeFieldProfile,
    profiles,
    reference_point,
    site,
    state_before_earthquake,
    strain_warnings,
)
from fem.analyses.load_stepping import LoadStepper
from fem.arrays import Floats
from fem.case import Shear
from fem.case.units import GRAVITY
from fem.elements.edges import Boundary
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.model.far_ends import FAR_ENDS, far_ends
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import State
from fem.model.water.warnings import hydrodynamic_warnings
from fem.results.capture import capture
from fem.results.result import StageResult, rows_where
from fem.results.summary import FreeField, by_key
from fem.triangle import SIDES

_WORSE = 1.05  # the ratio of two moments at which the greater is warned of
_FREE_STANDING = 0.5  # m: a plate that rises this far above the ground is loaded by its own inertia


def _free_field_forces(problem: Problem, levels: Floats, shear: Floats, surface: np.ndarray) -> Floats:
    """The inertia and the surface traction that keep the free field's shear stress in equilibrium."""
    model, solid = problem.model, problem.solid

    def stress(y: Floats) -> Floats:
        return np.interp(-y, -levels, shear)

    forces = solid.forces(stress(model.space.xy[..., 1].ravel()[solid.rows])[:, None] * [0.0, 0, 0, 1], model.size)
    # The faces of walls and joints are edges too.
    # Their contacts must carry the shear stress from one side to the other.
    mesh, active = model.mesh, problem.start.active
    inner = np.flatnonzero(np.repeat(active, SIDES) & (mesh.across >= 0))
    cuts = inner[mesh.side_nodes(inner)[:, 2] != mesh.side_nodes(mesh.across[inner])[:, 2]]
    edge = Boundary(model.space, np.setdiff1d(np.union1d(mesh.rim(active), cuts), surface))
    return forces - edge.traction(
        stress(edge.points.xy[..., 1])[..., None] * edge.points.normals[..., ::-1], model.size
    )


def _extra_inertia(model: Model, state: State, profile: FreeFieldProfile, levels: Floats, shear: Floats) -> Floats:
    """Return the inertia of the mass that the free field lacks: structures, fill, and soil of another density.

    All of it takes the free field's acceleration a at its own level. The free field's inertia is the body force
    -rho a = -d(tau)/dy, where tau is its shear stress and rho its density.
    """
    body_force = -np.diff(shear) / np.diff(levels)
    heights = (levels[1:] + levels[:-1]) / 2
    per_mass = body_force / np.interp(-heights, -profile.middles, profile.density)

    def force_per_mass(y: Floats) -> Floats:
        return np.interp(-y, -heights, per_mass)

    y = model.space.xy[..., 1]
    centre = model.mesh.centroids[:, 1]
    slices = np.clip(np.searchsorted(-profile.levels, -centre) - 1, 0, len(profile.density) - 1)
    free_density = profile.density[slices] * (centre < profile.levels[0])
    extra_density = (densities(model, state) - free_density) * state.active
    forces = np.zeros(model.size)
    forces[: 2 * len(model.mesh.points) : 2] = model.space.body_force(extra_density[:, None] * force_per_mass(y))
    for structure in model.structures(state):
        forces[structure.dofs[:, 0]] += structure.weights / GRAVITY * force_per_mass(structure.points[:, 1])
    return forces


def _warnings(model: Model, stage: Shear, state: State, level: bool, surface: float) -> list[str]:
    found = []
    if not level and stage.motion:
        found.append(
            "The two sides of the model differ, so there is no one free field. Both sides are made to follow the "
            "profile at the stage's point, which can put a structure's forces far out. Use a dynamic stage."
        )
    elif not level:
        found.append(
            "The two sides of the model differ, so there is no one free field. Each side follows its own profile "
            "under the same shear stress."
        )
    for plate in model.case.only(state.placed).plates if not stage.motion else ():
        if max(y for _, y in plate.points) > surface + _FREE_STANDING:
            found.append(
                f'"{plate.name}" stands above the ground, and a shear stage without a `motion` leaves out its inertia. '
                "Give a motion, or use a dynamic stage."
            )
    for tunnel in model.case.tunnels:
        points = model.mesh.points[model.mesh.side_nodes(model.rims[tunnel.name])].reshape(-1, 2)
        cover, size = surface - points[:, 1].max(), np.ptp(points, axis=0).max()
        if tunnel.bores[0] in state.placed and stage.top == "displacement" and cover < 1.5 * size:
            found.append(
                f'"{tunnel.name}" has only {cover:.3g} m of cover, and a surface that is made to follow the '
                'free field restrains it. Compare top = "traction".'
            )
    return found


def _direction_warnings(result: StageResult) -> list[str]:
    """Warn of each structure that would bend more if the ground were sheared the other way."""
    warnings = []
    for group, column in (("plates", "plate"), ("linings", "tunnel")):
        for name, values in by_key(result.summary).get(group, {}).items():
            rows = rows_where(result.tables[group], column, name)
            if "moment increment [kNm/m]" not in rows:
                continue
            reverse = np.abs(rows["moment [kNm/m]"] - 2 * rows["moment increment [kNm/m]"]).max()
            if reverse > _WORSE * values["max_moment"]:
                warnings.append(
                    f'An earthquake shears the ground both ways. The other way would bend "{name}" by about '
                    f"{reverse:.4g} kNm/m, in place of {values['max_moment']:.4g}. Add a second shear stage with the "
                    "opposite `reverse`."
                )
    return warnings


def analyse(context: Context, stage: Shear, state: State) -> Outcome:
    model, where = context.model, context.case.key_of(stage)
    state = state_before_earthquake(context, stage, state)
    mesh = model.mesh
    points = mesh.points[mesh.cells[state.active]].reshape(-1, 2)
    low, high = points.min(axis=0), points.max(axis=0)
    (x, y), shaken = stage.at or reference_point(model, state), SeismicMaterials.of(model, state, stage.damping)
    left, profile, right, level = profiles(shaken, state, x)
    if not (low[0] <= x <= high[0] and profile.levels[-1] - 1e-4 <= y <= profile.levels[0] + 1e-4):
        raise InputError("lies outside the ground. Give a point inside it.", f"{where}.at")

    sides = {name: model.boundary(name, state.active, where) for name in ("base", "left", "right", "top")}
    facing = mesh.across[sides["top"]]
    sides["top"] = surface = sides["top"][
        (facing < 0) | (model.natural[facing // SIDES] < 0)
    ]  # a pit's faces stay free
    if stage.top == "traction":
        del sides["top"]
    nodes = np.unique(mesh.side_nodes(np.concatenate(list(sides.values()))))
    props = far_ends(model, state)
    node_x, node_y = np.vstack([mesh.points[nodes], np.column_stack([np.full(len(props.dofs), x), props.levels])]).T
    free_field: FreeField
    sign = -1.0 if stage.reverse else 1.0
    if stage.motion:
        found = site(model, stage, state, x)
        shaken, profile, free_field, table = found.shaken, found.profile, found.free_field(x, y), found.table()
        strains = sign * found.strains[:, np.abs(found.strains[profile.slice_at(y)]).argmax()]
        levels, shear = np.array([profile.levels[0], *profile.middles]), np.array([0, *(strains * profile.modulus)])
        free_field["strain"] = float(np.interp(-y, -levels, shear)) / profile.modulus_at(y)
        sway = profile.sway(strains, node_y, low[1])
    else:
        speed, first = profile.speed(where) if stage.strain is None else profile.modulus, profile.modulus
        strain = sign * stage.peak_strain(profile.levels[0] - y, profile.thickness, speed)
        if stage.equivalent_linear:
            shaken = shaken.strained(np.full(len(shaken.material), abs(strain)))
            left, profile, right, _ = profiles(shaken, state, x)
        levels, shear = profile.levels[:1], np.array([strain * profile.modulus_at(y)])
        free_field = {
            "strain": strain,
            "at": [float(x), float(y)],
            "shear_modulus": profile.modulus_at(y),
            "level": level,
        }
        table = {
            "top [m]": profile.levels[:-1],
            "y [m]": profile.middles,
            "peak strain": np.abs(shear) / profile.modulus,
        }
        table |= {
            "shear modulus [kPa]": profile.modulus,
            "G/Gmax": np.minimum(profile.modulus / first, 1)
            if len(first) == len(profile.modulus)
            else np.nan * profile.modulus,
        }
        # The same shear stress at every depth, so that soft layers strain more.
        sway = np.zeros(len(node_x)) + sum(
            np.interp(node_x, [low[0], x, high[0]], share) * side.sway(shear / side.modulus, node_y, low[1])
            for share, side in zip(np.eye(3), (left, profile, right), strict=True)
        )

    held = {name: np.unique(node_dofs(mesh.side_nodes(found))) for name, found in sides.items()}
    problem = Problem(
        model,
        state,
        "undrained" if stage.drainage == "undrained" else "held",
        held=held | {FAR_ENDS: props.dofs},
        tied=[],
        joined=props.ties,
        adapt=shaken.adapt,
    )
    force = _free_field_forces(problem, levels, shear, surface)
    if stage.motion:
        force += _extra_inertia(model, state, profile, levels, shear)
    ramp = LoadStepper(
        problem, motion=problem.constraints.spread(np.concatenate([2 * nodes, props.dofs]), sway), force=force
    )
    try:
        ramp.run(stage.steps, context.progress)
    except StageFailure as stall:
        if not stage.motion and stage.top == "traction":
            stall.message += (
                " Soil near the surface may not carry the same shear stress as at depth: give a motion, "
                "or set equivalent_linear."
            )
        raise
    end = ramp.state()
    result = capture(stage.name, stage.type, model, end, ramp.report() | {"free_field": free_field}, state)
    result.warnings.extend(_warnings(model, stage, state, level, profile.levels[0]))
    result.warnings.extend(
        strain_warnings(model, stage, state, free_field.get("max_strain", abs(free_field["strain"])))
    )
    result.warnings.extend(_direction_warnings(result) + hydrodynamic_warnings(model, state))
    result.tables["site"] = table
    return Outcome(result, state, end)
