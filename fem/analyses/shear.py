"""The shear stage: an earthquake as a static distortion, in which the model's boundaries follow the free field.

The free field is the ground as level layers with no structure in it. Its shear stress tau(y) gives it a strain tau / G,
and a horizontal displacement, the sway. With a motion, tau is that of the site response at the instant of the peak
strain. Without one, tau is the same at every depth. The sway is imposed on the boundaries, and the forces that keep tau
in equilibrium are applied too, so that level ground without a structure would deform exactly as the free field does.

A side is one edge of one element. docs/theory/earthquakes.md gives the equations.
"""

from typing import NamedTuple

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.free_field import (
    LEVEL_TOLERANCE,
    FreeFieldProfile,
    SiteProfiles,
    ground_extent,
    reference_point,
    site_profiles,
    state_before_earthquake,
    strain_warnings,
)
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.site_response import free_field_response
from fem.arrays import Floats, Ints, Table
from fem.case import Shear
from fem.case.table import Point
from fem.case.units import GRAVITY
from fem.elements.edges import Boundary
from fem.elements.space import node_dofs
from fem.errors import InputError
from fem.model.far_ends import FAR_ENDS, far_ends
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.seismic_warnings import cut_side_warnings, earthquake_warnings
from fem.model.state import State
from fem.results.capture import build_stage_result
from fem.results.result import StageResult, rows_where
from fem.results.summary import FreeField, as_plain_dict
from fem.triangle import SIDES

_WORSE_MOMENT = 1.05  # the other direction is warned of if its moment is this many times greater; less is mesh error
_FREE_STANDING = 0.5  # m: a plate that rises this far above the ground is loaded by its own inertia
_SHALLOW_COVER = 1.5  # times a tunnel's size: under less cover, an imposed surface restrains the tunnel
_PURE_SHEAR = np.array([0.0, 0.0, 0.0, 1.0])  # a unit stress in xy, among [xx, yy, zz, xy]


class _Distortion(NamedTuple):
    """The state of the free field that the stage imposes."""

    materials: SeismicMaterials  # the stiffness of the whole mesh
    profile: FreeFieldProfile
    levels: Floats  # the elevations at which `stress` is given, from the top down, in m
    stress: Floats  # the shear stress tau, in kPa; it is linear between the levels, and constant beyond them
    sway: Floats  # the horizontal displacement of each point that follows the free field, in m
    summary: FreeField
    table: Table

    def stress_at(self, y: Floats) -> Floats:
        """Return the shear stress in kPa at the elevations `y`."""
        return np.interp(-y, -self.levels, self.stress)


def _distortion_by_motion(model: Model, stage: Shear, state: State, at: Point, points: Floats) -> _Distortion:
    """Return the free field at the instant when its strain peaks at the point `at`, with the sway of `points`."""
    x, y = at
    response = free_field_response(model, stage, state, x)
    profile = response.profile
    instant = np.abs(response.strains[profile.slice_at(y)]).argmax()
    strains = (-1.0 if stage.reverse else 1.0) * response.strains[:, instant]
    levels = np.array([profile.levels[0], *profile.middles])
    stress = np.array([0, *(strains * profile.modulus)])  # it is zero at the surface
    summary = response.summary(x, y)
    summary["strain"] = float(np.interp(-y, -levels, stress)) / profile.modulus_at(y)
    (_, base), _ = ground_extent(model, state)
    sway = profile.sway(strains, points[:, 1], base)
    return _Distortion(response.materials, profile, levels, stress, sway, summary, response.table())


def _distortion_by_strain(
    materials: SeismicMaterials, profiles: SiteProfiles, stage: Shear, state: State, at: Point, points: Floats
) -> _Distortion:
    """Return the free field that has the stage's strain at the point `at`, with the sway of `points`.

    The shear stress is the same at every depth, so that soft layers strain more.
    """
    x, y = at
    model = materials.model
    initial = profiles.free_field
    # A stated strain needs no wave speed, so it may be used in weightless ground.
    speed = initial.speed(model.case.key_of(stage)) if stage.strain is None else np.zeros(0)
    strain = (-1.0 if stage.reverse else 1.0) * stage.peak_strain(initial.levels[0] - y, initial.thickness, speed)
    left, profile, right, is_level = profiles
    if stage.equivalent_linear:
        materials = materials.strained(np.full(len(materials.material), abs(strain)))
        left, profile, right, _ = site_profiles(materials, state, x)
    modulus = profile.modulus_at(y)
    stress = np.array([strain * modulus])

    # Each side follows its own profile, and the sway is linear in x between them and the free field.
    (x_left, base), (x_right, _) = ground_extent(model, state)
    sway = np.zeros(len(points))
    for unit, column in zip(np.eye(3), (left, profile, right), strict=True):
        weight = np.interp(points[:, 0], [x_left, x, x_right], unit)
        sway += weight * column.sway(stress / column.modulus, points[:, 1], base)

    summary: FreeField = {"strain": strain, "at": [float(x), float(y)], "shear_modulus": modulus, "level": is_level}
    same_slices = len(initial.modulus) == len(profile.modulus)
    table = {
        "top [m]": profile.levels[:-1],
        "y [m]": profile.middles,
        "peak strain": np.abs(stress) / profile.modulus,
        "shear modulus [kPa]": profile.modulus,
        "G/Gmax": np.minimum(profile.modulus / initial.modulus, 1) if same_slices else np.nan * profile.modulus,
    }
    return _Distortion(materials, profile, profile.levels[:1], stress, sway, summary, table)


def _free_field_forces(problem: Problem, distortion: _Distortion, surface: Ints) -> Floats:
    """Return the body forces, and the traction on the sides `surface`, that keep the free field's stress in balance.

    They are the internal forces of that stress, less its traction on every other edge of the soil. So an opening gets
    no support, and the contacts of walls and joints must themselves carry the stress from one face to the other.
    """
    model, solid = problem.model, problem.solid
    mesh = model.mesh
    active = problem.start.active
    stress = distortion.stress_at(model.space.xy[..., 1].ravel()[solid.rows])
    internal = solid.forces(stress[:, None] * _PURE_SHEAR, model.size)

    inner = np.flatnonzero(np.repeat(active, SIDES) & (mesh.facing_side >= 0))
    is_cut = (
        mesh.side_nodes(inner)[:, 2] != mesh.side_nodes(mesh.facing_side[inner])[:, 2]
    )  # the two faces share no node
    edge = Boundary(model.space, np.setdiff1d(np.union1d(mesh.boundary_sides(active), inner[is_cut]), surface))
    traction = distortion.stress_at(edge.points.xy[..., 1])[..., None] * edge.points.normals[..., ::-1]
    return internal - edge.traction(traction, model.size)


def _extra_inertia(model: Model, state: State, distortion: _Distortion) -> Floats:
    """Return the inertia forces of the mass that the free field lacks: structures, fill, and soil of another density.

    All of it takes the free field's acceleration a at its own level. The free field's inertia is the body force
    -rho a = -d(tau)/dy, where tau is its shear stress and rho its density.
    """
    profile, levels = distortion.profile, distortion.levels
    body_force = -np.diff(distortion.stress) / np.diff(levels)
    middles = (levels[1:] + levels[:-1]) / 2
    per_mass = body_force / np.interp(-middles, -profile.middles, profile.density)

    def force_per_mass(y: Floats) -> Floats:
        return np.interp(-y, -middles, per_mass)

    centroids = model.mesh.centroids[:, 1]
    free_field_density = profile.density[profile.slices_at(centroids)] * (centroids < profile.levels[0])
    extra_density = (densities(model, state) - free_field_density) * state.active
    extra_body_force = extra_density[:, None] * force_per_mass(model.space.xy[..., 1])
    forces = np.zeros(model.size)
    forces[: 2 * len(model.mesh.points) : 2] = model.space.body_force(extra_body_force)
    for structure in model.structures(state):
        forces[structure.dofs[:, 0]] += structure.weights / GRAVITY * force_per_mass(structure.points[:, 1])
    return forces


def _boundaries(model: Model, stage: Shear, state: State) -> tuple[dict[str, Ints], Ints]:
    """Return the sides that follow the free field, by the name of their boundary, and the sides of the surface.

    The faces of a pit are no part of the surface, and stay free.
    """
    where = model.case.key_of(stage)
    imposed = {name: model.boundary(name, state.active, where) for name in ("base", "left", "right")}
    top = model.boundary("top", state.active, where)
    facing = model.mesh.facing_side[top]
    faces_dug_ground = (facing >= 0) & (model.natural_material[facing // SIDES] >= 0)
    surface = top[~faces_dug_ground]
    if stage.top == "displacement":
        imposed["top"] = surface
    return imposed, surface


def _method_warnings(model: Model, stage: Shear, state: State, is_level: bool, surface_level: float) -> list[str]:
    """Warn of what a static distortion handles badly: unlike sides, free-standing plates and shallow tunnels."""
    warnings = []
    if not is_level and stage.motion:
        warnings.append(
            "The two sides of the model differ, so there is no one free field. Both sides are made to follow the "
            "profile at the stage's point, which can put a structure's forces far out. Use a dynamic stage."
        )
    elif not is_level:
        warnings.append(
            "The two sides of the model differ, so there is no one free field. Each side follows its own profile "
            "under the same shear stress."
        )
    if not stage.motion:
        for plate in model.case.only(state.placed).plates:
            if max(y for _, y in plate.points) > surface_level + _FREE_STANDING:
                warnings.append(
                    f'"{plate.name}" stands above the ground, and a shear stage without a `motion` leaves out its '
                    "inertia. Give a motion, or use a dynamic stage."
                )
    for tunnel in model.case.tunnels:
        points = model.mesh.points[model.mesh.side_nodes(model.rims[tunnel.name])].reshape(-1, 2)
        cover = surface_level - points[:, 1].max()
        size = np.ptp(points, axis=0).max()
        if tunnel.bores[0] in state.placed and stage.top == "displacement" and cover < _SHALLOW_COVER * size:
            warnings.append(
                f'"{tunnel.name}" has only {cover:.3g} m of cover, and a surface that is made to follow the '
                'free field restrains it. Compare top = "traction".'
            )
    return warnings


def _direction_warnings(result: StageResult) -> list[str]:
    """Warn of each structure that would bend more if the ground were sheared the other way."""
    warnings = []
    for group, column in (("plates", "plate"), ("linings", "tunnel")):
        for name, values in as_plain_dict(result.summary).get(group, {}).items():
            rows = rows_where(result.tables[group], column, name)
            if "moment increment [kNm/m]" not in rows:
                continue
            reverse = np.abs(rows["moment [kNm/m]"] - 2 * rows["moment increment [kNm/m]"]).max()
            if reverse > _WORSE_MOMENT * values["max_moment"]:
                warnings.append(
                    f'An earthquake shears the ground both ways. The other way would bend "{name}" by about '
                    f"{reverse:.4g} kNm/m, in place of {values['max_moment']:.4g}. Add a second shear stage with the "
                    "opposite `reverse`."
                )
    return warnings


def _require_inside(model: Model, stage: Shear, state: State, at: Point, profile: FreeFieldProfile) -> None:
    """Raise an `InputError` unless the point `at` lies within the model's width and the profile's height."""
    x, y = at
    (x_left, _), (x_right, _) = ground_extent(model, state)
    within_height = profile.levels[-1] - LEVEL_TOLERANCE <= y <= profile.levels[0] + LEVEL_TOLERANCE
    if not (x_left <= x <= x_right and within_height):
        raise InputError("lies outside the ground. Give a point inside it.", f"{model.case.key_of(stage)}.at")


def analyse(context: Context, stage: Shear, state: State) -> Outcome:
    """Run a shear stage. The next stage starts from the state before the distortion, with this stage's parts built."""
    model = context.model
    mesh = model.mesh
    state = state_before_earthquake(context, stage, state)
    at = stage.at or reference_point(model, state)
    materials = SeismicMaterials.of(model, state, stage.damping)
    profiles = site_profiles(materials, state, at[0])
    _require_inside(model, stage, state, at, profiles.free_field)

    # The boundaries' nodes follow the free field, and so do the fixed ends of props.
    imposed, surface = _boundaries(model, stage, state)
    nodes = np.unique(mesh.side_nodes(np.concatenate(list(imposed.values()))))
    props = far_ends(model, state)
    prop_points = np.column_stack([np.full(len(props.dofs), at[0]), props.levels])
    points = np.vstack([mesh.points[nodes], prop_points])
    if stage.motion:
        distortion = _distortion_by_motion(model, stage, state, at, points)
    else:
        distortion = _distortion_by_strain(materials, profiles, stage, state, at, points)

    held = {name: np.unique(node_dofs(mesh.side_nodes(sides))) for name, sides in imposed.items()}
    problem = Problem(
        model,
        state,
        "undrained" if stage.drainage == "undrained" else "held",
        held=held | {FAR_ENDS: props.dofs},
        tied=[],
        joined=props.ties,
        adapt=distortion.materials.adapt,
    )
    force = _free_field_forces(problem, distortion, surface)
    if stage.motion:
        force += _extra_inertia(model, state, distortion)
    motion = problem.constraints.spread(np.concatenate([2 * nodes, props.dofs]), distortion.sway)
    stepper = LoadStepper(problem, motion=motion, force=force)
    try:
        stepper.run(stage.steps, context.progress)
    except StageFailure as failure:
        if not stage.motion and stage.top == "traction":
            failure.message += (
                " Soil near the surface may not carry the same shear stress as at depth: give a motion, "
                "or set equivalent_linear."
            )
        raise

    end = stepper.state()
    free_field = distortion.summary
    result = build_stage_result(
        stage.name, stage.type, model, end, stepper.report() | {"free_field": free_field}, state
    )
    greatest_strain = free_field.get("max_strain", abs(free_field["strain"]))
    result.warnings.extend(_method_warnings(model, stage, state, profiles.is_level, distortion.profile.levels[0]))
    result.warnings.extend(strain_warnings(model, stage, state, greatest_strain))
    result.warnings.extend(_direction_warnings(result))
    result.warnings.extend(earthquake_warnings(model, state) + cut_side_warnings(model, state))
    result.tables["site"] = distortion.table
    return Outcome(result, state, end)
