"""The audit of the whole model: its weights, loads and free water, against the reactions of its supports.

The sum of all forces must be zero. The weight of the ground is so large that it would hide a missing load, so each
stage is judged on what has changed since the geostatic state. Forces are complex numbers, fx + i fy, in kN: per metre
in plane strain, and for the whole circle in axisymmetry. A *side* is a side of a triangle on the soil's `Outline`.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats
from fem.audit.balance import Balance, NotAudited
from fem.audit.outline import SAMPLES, Outline, out_of_plane_length
from fem.audit.plates import PlateBody, prop_direction, seismic_factor
from fem.audit.ponds import long_term_pressure
from fem.audit.site import ON_LINE, Site
from fem.case import Load, Platen
from fem.results import Fields, StageResult

LIMIT = 0.02  # the greatest imbalance that passes, as a share of the forces that have changed
_SOLVER_ERROR = 2e-5  # of all the forces that act: the solver may leave this much unbalanced

# The audit can only estimate these four forces. Each share of such a force is allowed as an imbalance.
_CROSSED_CELL_UNCERTAINTY = 0.5  # of the weight of pore water in the cells that the water table crosses
_BUOYANCY_UNCERTAINTY = 0.25  # of the buoyancy on soil that has sunk below the water table
_EXTRA_FILL_UNCERTAINTY = 0.1  # of the buoyancy that the fill added by topping up would have under water
_PLATE_END_UNCERTAINTY = 0.05  # of the force at the end of a plate that a boundary of the model holds

# The barycentric coordinates of six integration points of equal weight in a triangle (Strang and Fix 1973).
_A, _B, _C = 0.659027622374092, 0.231933368553031, 0.109039009072877
_SIX_POINTS = np.array([[_A, _B, _C], [_A, _C, _B], [_B, _A, _C], [_B, _C, _A], [_C, _A, _B], [_C, _B, _A]])


class Forces(NamedTuple):
    """Some or all of the forces on the model in one stage."""

    by_name: dict[str, complex]  # the names only serve to match each force with itself in another stage
    uncertainty: complex  # how much of their sum the results do not determine: along x, plus i times along y


class SurfaceLoad(NamedTuple):
    """A load on the sides to which its stage applied it. It stays on those sides until their soil is dug away."""

    starts: Floats  # (sides, 2): the first point of each side
    ends: Floats  # (sides, 2): the last point
    forces: Floats  # (sides, 2): the force on each side, in kN


class Faces:
    """The sides of the soil's outline, sorted by what they face.

    `left`, `right`, `base`, `top`, `in_tunnel` and `in_trench` each have one boolean for each side. The top is all that
    is none of the other three boundaries and is not in a tunnel, so it includes the faces of pits and trenches.
    """

    def __init__(self, site: Site, outline: Outline) -> None:
        self.site = site
        self.outline = outline
        middles = outline.middles
        if site.shapes:
            self.in_tunnel = site.touches(site.bores, middles)
        elif site.case.tunnels:  # a mesh file gives no shapes, so every hole counts as a tunnel
            self.in_tunnel = outline.in_hole
        else:
            self.in_tunnel = np.zeros(len(middles), bool)
        node_x = outline.fields.points[:, 0]
        self.left = middles[:, 0] < node_x.min() + ON_LINE
        self.right = middles[:, 0] > node_x.max() - ON_LINE
        openings = [name for name in site.placed if site.case.parts[name].opens and name in site.shapes]
        faces_down = outline.normals[:, 1] < -1e-9
        self.base = faces_down & ~outline.in_hole & ~site.touches(openings, middles)
        self.top = ~(self.in_tunnel | self.left | self.right | self.base)
        self.in_trench = site.touches([trench.name for trench in site.standing.trenches], middles) & self.top

    def named(self, boundary: str | int) -> Bools:
        """Return whether each side lies on a boundary that the case names: one of the outer four, or a tunnel."""
        name = str(boundary)
        outer = {"top": self.top, "left": self.left, "right": self.right, "base": self.base}
        if name.casefold() in outer:
            return outer[name.casefold()]
        if self.site.shapes and any(tunnel.name == name for tunnel in self.site.case.tunnels):
            bores = [bore for bore in self.site.bores if self.site.case.parts[bore].name == name]
            return self.site.touches(bores, self.outline.middles)
        raise NotAudited(f'the results do not give the shape of the boundary "{name}"')

    def open_to_water(self) -> Bools:
        """Return whether free water can touch each side: it is not in a tunnel or a trench, on a plate or supported."""
        covered = self.in_tunnel | self.in_trench | self.site.on_plates(self.outline.middles)
        has_water = self.site.water_table is not None or long_term_pressure(self.outline.fields).any()
        if has_water:  # a dry model needs no supports' shapes, which a mesh file may not give
            supports = {"base": "fixed", "left": "roller", "right": "roller"} | self.site.case.supports
            for name, kind in supports.items():
                if kind != "free":
                    covered = covered | self.named(name)
        return ~covered


def _sampled_pressure(outline: Outline, load: Load) -> Floats:
    """Return a pressure at the sample points of every side, which gives each side its true share of a load.

    A load may end within a side. So only the loaded length of each side is sampled, and the pressure there is scaled
    down by the share of the side that is loaded.
    """
    load_x = load.profile[0] or (-np.inf, np.inf)
    start_x = outline.starts[:, :1]
    end_x = outline.ends[:, :1]
    loaded_start = np.clip(start_x, load_x[0], load_x[-1])
    loaded_end = np.clip(end_x, load_x[0], load_x[-1])
    x = loaded_start + SAMPLES * (loaded_end - loaded_start)
    loaded_share = (loaded_start == start_x).astype(float)  # a vertical side is loaded wholly, or not at all
    np.divide(loaded_end - loaded_start, end_x - start_x, out=loaded_share, where=np.abs(end_x - start_x) > 1e-9)
    pressure = load.pressure_at(x) * loaded_share
    if outline.axisymmetric:  # the circumference is that at x, and not that at the side's own sample point
        pressure = pressure * (x / np.maximum(outline.sample_points[..., 0], 1e-9))
    return pressure


def surface_load(faces: Faces, load: Load | Platen) -> SurfaceLoad:
    """Return the forces of a load, or of a platen (a rigid footing), on its boundary as that boundary now is."""
    outline = faces.outline
    sides = faces.named(load.boundary)
    if isinstance(load, Platen):
        sides = sides & outline.within(load.x, load.y)
        pressure = np.full((len(sides), len(SAMPLES)), load.pressure)
    else:
        pressure = _sampled_pressure(outline, load)
    forces = outline.pressure_forces(pressure)
    if isinstance(load, Platen) or load.vertical:  # this acts downward, on each metre of plan
        faces_up = outline.normals[:, 1:] > 0
        forces = np.where(faces_up, forces * [0, 1], 0.0)
    return SurfaceLoad(outline.starts[sides], outline.ends[sides], forces[sides])


def far_field_load(faces: Faces) -> SurfaceLoad:
    """Return the traction that goes with the uniform `ground.stress`, on the outer edge of the natural ground."""
    outline = faces.outline
    stress = faces.site.case.ground.stress
    assert stress
    forces = outline.pressure_forces(np.ones(len(SAMPLES))) * [stress.sxx, stress.syy]
    sides = ~outline.in_hole
    return SurfaceLoad(outline.starts[sides], outline.ends[sides], forces[sides])


def _soil_forces(site: Site, outline: Outline) -> Forces:
    """Return the weight of the soil, the pseudo-static force on it, and the buoyancy that large settlement adds."""
    fields = outline.fields
    case = site.case
    volume = fields.mesh.areas * out_of_plane_length(fields.mesh.centroids[:, 0], site.axisymmetric)
    weights_by_material = np.array([(soil.unit_weight, soil.wet_weight) for soil in case.materials.values()])
    dry_unit_weight, wet_unit_weight = weights_by_material[fields.material].T
    saturation = fields.values["saturation"][fields.cells[:, 0]] if "saturation" in fields.values else 0.0
    weight_when_wetted = (wet_unit_weight - dry_unit_weight) * volume  # what each cell gains if it is saturated
    weight = dry_unit_weight * volume + weight_when_wetted * saturation
    centroid_y = fields.points[fields.cells[:, :3], 1].mean(axis=1)
    # The dry weight comes from the case's polygons where it can, so that the mesh is checked too.
    dry_weight = site.dry_weight() if site.shapes else dry_unit_weight @ volume
    forces = {
        "soil": -1j * dry_weight,
        "pores": -1j * (weight_when_wetted * saturation).sum(),
        "earthquake": complex(seismic_factor(site, outline, centroid_y) @ weight),
    }

    # The weight is uncertain in a cell that the water table crosses. Such a cell has pore pressure at some node, and
    # either has none at the middle of one of its sides, or is reported as dry.
    node_is_wet = long_term_pressure(fields)[fields.cells] > 1e-6
    has_dry_middle = ~node_is_wet[:, 3:].all(axis=1)
    is_crossed = node_is_wet.any(axis=1) & (has_dry_middle | (saturation == 0))
    uncertainty = _CROSSED_CELL_UNCERTAINTY * np.abs(weight_when_wetted[is_crossed]).sum()
    if case.large_settlement:
        lost_weight = (dry_unit_weight - wet_unit_weight + case.water.unit_weight) * volume  # if a whole cell sinks
        forces["buoyancy"] = 1j * float(lost_weight @ _share_sunk_under_water(site, fields))
        uncertainty += _BUOYANCY_UNCERTAINTY * abs(forces["buoyancy"])
    return Forces(forces, 1j * uncertainty)


def _share_sunk_under_water(site: Site, fields: Fields) -> Floats:
    """Return the share of each cell that lies above the water table in the mesh, but has sunk below that table."""
    if site.has_seepage or site.water_rules:
        raise NotAudited("the buoyancy of large settlement is checked only under a plain water table")
    if site.water_table is None:
        return np.zeros(len(fields.cells))
    vertices = fields.cells[:, :3]
    x = fields.points[vertices, 0] @ _SIX_POINTS.T
    y = fields.points[vertices, 1] @ _SIX_POINTS.T
    is_polyline = isinstance(site.water_table, tuple)
    water_level = np.interp(x, *np.array(site.water_table).T) if is_polyline else np.array(site.water_table)
    height_above_water = y - water_level
    nodal_settlement = fields.values.get("sunk_before_placing", 0.0) - fields.values["displacement"][:, 1]
    settlement = nodal_settlement[vertices] @ _SIX_POINTS.T
    return ((height_above_water > 0) & (height_above_water < settlement)).mean(axis=1)


def _extra_fill_forces(site: Site, result: StageResult) -> Forces:
    """Return the weight of the fill that has been added to top up the embankments as they settle."""
    if not site.topped_up:
        return Forces({}, 0j)
    forces = {}
    uncertainty = 0.0
    for fill in site.standing.embankments:
        reported = result.summary.get("embankments", {}).get(fill.name)
        if not reported:
            raise NotAudited(f'the results do not give the extra fill on "{fill.name}", whose crest is buried')
        unit_weight = site.case.materials[fill.material].unit_weight
        forces[f"topping {fill.name}"] = -1j * unit_weight * reported.get("extra_volume", 0.0)
        if site.case.large_settlement and reported.get("extra_fill", 0.0) > 0:  # some of it may be under water
            uncertainty += _EXTRA_FILL_UNCERTAINTY * site.case.water.unit_weight * reported["extra_volume"]
    return Forces(forces, 1j * uncertainty)


def _plate_and_prop_forces(site: Site, result: StageResult, plates: list[PlateBody]) -> Forces:
    """Return the forces on plates from outside the model: weight, water, loads, boundaries, and props' fixed ends."""
    forces: dict[str, complex] = {}
    uncertainty = 0j
    for body in plates:
        name = body.plate.name
        _, applied_forces = body.applied_loads()
        forces[f"on {name}"] = complex(body.integral(body.from_outside)[-1, -1] + applied_forces.sum())
        is_held = body.on_boundary(body.r[:, [0, -1]].ravel())  # at the two ends of each element
        if is_held[1:-1].any():
            raise NotAudited(f'the results do not give the reaction along "{name}", which lies on a boundary')
        for end, sign in ((0, -1), (-1, 1)):
            if is_held[end]:  # the boundary's reaction is the force in the plate at that end
                reaction = sign * body.force[end, end]
                forces[f"end {end} of {name}"] = reaction
                uncertainty += _PLATE_END_UNCERTAINTY * abs(reaction) * (1 + 1j)
    for prop in site.standing.props:
        other_plates = [plate for plate in site.case.plates if plate.name != prop.plate]
        joins_two_plates = prop.to and any(plate.holds(prop.to) for plate in other_plates)
        if not joins_two_plates:  # a strut between two plates is internal to the model
            forces[prop.name] = -result.summary["props"][prop.name]["force"] * prop_direction(site, prop)
    return Forces(forces, uncertainty)


def _sums_by_sign(name: str, forces: Floats) -> dict[str, complex]:
    """Return the sums of the positive and of the negative components of forces (n, 2).

    They are kept apart so that opposed forces, which cancel in the balance, still count among the forces that act.
    """
    return {
        f"{name} +": complex(*np.maximum(forces, 0).sum(axis=0)),
        f"{name} -": complex(*np.minimum(forces, 0).sum(axis=0)),
    }


def _fluid_forces(faces: Faces, pond: Floats) -> dict[str, complex]:
    """Return the forces on the soil of free water, of slurry in trenches, and of the pressure in unlined tunnels."""
    site = faces.site
    outline = faces.outline
    y = outline.sample_points[..., 1]
    forces = _sums_by_sign("free water", outline.pressure_forces(pond)[faces.open_to_water()])
    for trench in site.standing.trenches:
        foot = site.shapes[trench.name].bounds[1]
        slurry_level = foot + trench.depth - trench.freeboard
        pressure = trench.slurry * np.maximum(slurry_level - y, 0)
        sides = site.touches([trench.name], outline.middles) & faces.in_trench
        forces |= _sums_by_sign(trench.name, outline.pressure_forces(pressure)[sides])
    for tunnel in site.standing.tunnels:
        if tunnel.pressure is not None and not tunnel.lining:
            pressure = tunnel.pressure + tunnel.pressure_gradient * (tunnel.centre[1] - y)
            forces |= _sums_by_sign(tunnel.name, outline.pressure_forces(pressure)[faces.named(tunnel.name)])
    return forces


def all_forces(
    faces: Faces,
    result: StageResult,
    surface_loads: dict[str, SurfaceLoad],
    pond: Floats,
    plates: list[PlateBody],
    lining_weight: complex,
) -> Forces:
    """Return every force on the model from outside it, with the reactions of its supports.

    `pond` is the pressure of free water at the sample points of the outline, in kPa. `lining_weight` is the weight of
    all the tunnels' linings, with any pseudo-static force on them.
    """
    site = faces.site
    outline = faces.outline
    groups = [
        _soil_forces(site, outline),
        _extra_fill_forces(site, result),
        _plate_and_prop_forces(site, result, plates),
    ]
    forces = {name: force for group in groups for name, force in group.by_name.items()}
    forces |= _fluid_forces(faces, pond)
    forces["linings"] = lining_weight
    for name, load in surface_loads.items():
        still_on_soil = outline.has_soil_on_left(load.starts, load.ends)
        forces |= _sums_by_sign(f"load {name}", load.forces[still_on_soil])
    for line_load in site.standing.line_loads:
        if not line_load.plate:
            acts = not site.shapes or np.isfinite(
                result.sample(line_load.at)["material"][0]
            )  # its soil is not dug away
            forces[f"load {line_load.name}"] = complex(line_load.fx, line_load.fy) if acts else 0j
    for name, reaction in result.summary["reactions"].items():
        forces[f"reaction {name}"] = complex(reaction["fx"], reaction["fy"])
    return Forces(forces, sum(group.uncertainty for group in groups))


def force_balance(now: Forces, initial: Forces | None, axisymmetric: bool) -> Balance:
    """Return the unbalanced force, as a share of the forces that have changed since the `initial` state.

    Without an initial state, it is a share of all the forces. In axisymmetry, only the vertical forces are checked.
    """
    before = initial.by_name if initial else {}
    changes = np.array([now.by_name.get(name, 0) - before.get(name, 0) for name in now.by_name | before], complex)
    uncertainty = now.uncertainty + (initial.uncertainty if initial else 0)
    unbalanced_x = 0.0 if axisymmetric else max(abs(changes.sum().real) - uncertainty.real, 0)
    unbalanced_y = max(abs(changes.sum().imag) - uncertainty.imag, 0)
    # Each force and its reaction are both in the sum, so half of the sum is what acts.
    changed_force = np.abs(changes.imag if axisymmetric else changes).sum() / 2
    # This term makes the solver's own error pass, even in a stage that changes nothing.
    total_force = np.abs(np.array(list(now.by_name.values()), complex)).sum()
    scale = changed_force + _SOLVER_ERROR / LIMIT * total_force
    miss = max(unbalanced_x, unbalanced_y) / max(scale, 1e-9)
    return Balance("the weights, loads and water, against the reactions", miss, LIMIT)
