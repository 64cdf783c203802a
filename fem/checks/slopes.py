"""The methods of slices, applied to the same ground as a stage of the finite element (FE) run.

The stage's soils, pore pressures and loads are sampled on a grid of vertical lines and levels. `fem.analytical` then
searches that grid for the critical circle, by Bishop's (1955) simplified method, by Fellenius's (1927) method, and by
the railway subgrade manual's K. An array of the grid has the shape (lines, levels), with the levels from the top down.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem import analytical
from fem.arrays import Floats, Ints
from fem.case import Case, Safety
from fem.case.section import level_line
from fem.checks.context import CheckContext, HandCheck, broken_assumptions
from fem.meshing.mesh import SIDE_NODES
from fem.model.column import column
from fem.results import Fields
from fem.results.summary import is_associated

# The name that a check shows, for each method of `analytical.critical_circle`.
METHODS = {"bishop": "Bishop's slices", "fellenius": "Fellenius's slices", "railway": "Railway manual's K"}

_LINES = 150  # the outline's vertices are thinned to about this many vertical lines
_LEVELS = 161  # on each line
_BESIDE = 1e-3  # m: a line stands this far to each side of a jump in the surface or in its load
_UNBREAKABLE = 1e6  # kPa: the cohesion of an elastic material, which no critical circle then cuts
_LEAST_PORE_PRESSURE = 1e-2  # kPa: soil with less is above the water
_FLOODED_COHESION = 0.5  # the railway manual's factor on the cohesion below the water line
_FLOODED_FRICTION = 0.75  # and its factor on tan(phi)
_GREATEST_FACTOR = 100  # a circle with a greater factor of safety is of no interest
_CIRCULAR = 0.05  # the greatest misfit of a circle: uniform slopes give 0.01 to 0.03, and a weak layer 0.05 or more
_PIECES_PER_RADIUS = 4  # the misfit of a shear band is averaged over this many pieces to each radius of gyration


def _line_positions(context: CheckContext, fields: Fields) -> Floats:
    """Return the x of the grid's vertical lines: at vertices of the outline, and beside every step and load edge."""
    sides = fields.points[fields.cells[:, SIDE_NODES]].reshape(-1, 3, 2)  # the start, end and middle of each side
    _, distinct, counts = np.unique(sides[:, 2].round(7), axis=0, return_index=True, return_counts=True)
    outline = sides[distinct[counts == 1]]
    vertex_x = np.unique(outline[:, :2, 0].round(6))
    vertex_x = vertex_x[:: len(vertex_x) // _LINES + 1]
    is_vertical = np.abs(outline[:, 0, 0] - outline[:, 1, 0]) < 1e-6
    load_edges = [edge for load in context.standing.loads for edge in load.profile[0]]
    jumps = np.unique([*outline[is_vertical, 0, 0].round(6), *load_edges])
    x = np.concatenate([vertex_x, jumps - _BESIDE, jumps + _BESIDE])
    inside_model = np.clip(x, fields.points[:, 0].min() + _BESIDE, fields.points[:, 0].max() - _BESIDE)
    return np.unique(inside_model.round(4))


def _pond_pressure(context: CheckContext, x: Floats, surface: Floats, pore_pressure: Floats) -> Floats:
    """Return the pressure of free water on the surface at each line, in kPa.

    Usually that is the long-term `pore_pressure` just under the surface. But a soil with water of its own may be
    artesian, so in such a case the pressure comes from the latest water table.
    """
    stages = [step.stage for step in context.stages_so_far]
    if not context.case.water_rules or any(stage.type == "seepage" for stage in stages):
        return pore_pressure
    given_tables = [getattr(owner, "water_table", None) for owner in (context.case.ground, *stages)]
    water_tables = [table for table in given_tables if table is not None]
    if not water_tables:
        return np.zeros(len(x))
    water_level = np.interp(x, *level_line(water_tables[-1], x[0], x[-1]).T)
    pressure = context.case.water.unit_weight * np.maximum(water_level - surface, 0)
    natural_surface = np.array([column(context.geostatic_fields.mesh, at).top[0] for at in x])
    is_excavated = surface < natural_surface - 1e-3
    return np.where(is_excavated, np.minimum(pore_pressure, pressure), pressure)  # an excavation may be pumped


def _soil_properties(case: Case, material: Ints, y: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the dry and the saturated unit weight, the cohesion and tan(phi), at each point of the grid.

    `material` is the index of each point's material. It is -1 outside the soil, and there all four are zero.
    """
    rows = []
    for index, soil in enumerate(case.materials.values()):
        never_fails = soil.cohesion is None and not soil.yields
        cohesion = _UNBREAKABLE if never_fails else soil.cohesion or 0
        datum = y[material == index].max(initial=-1e9) if soil.datum is None else soil.datum
        tan_phi = np.tan(np.arcsin(soil.sin_friction))
        rows.append((soil.unit_weight, soil.wet_weight, cohesion, soil.cohesion_gradient, datum, tan_phi))
    table = np.array([*rows, (0, 0, 0, 0, 0, 0)])  # the index -1 picks the last row
    dry_weights, wet_weights, cohesions, gradients, datums, tangents = table[material].transpose(2, 0, 1)
    return dry_weights, wet_weights, cohesions + gradients * np.maximum(datums - y, 0), tangents


def _surface_pressure(context: CheckContext, x: Floats) -> Floats:
    """Return the pressure of the surface loads and the platens at each line, in kPa."""
    pressure = np.zeros(len(x))
    for load in context.standing.loads:
        if load.boundary == "top":
            pressure += load.pressure_at(x)
    for platen in context.standing.platens:
        start, end = platen.x or (-np.inf, np.inf)
        pressure += np.where((x >= start) & (x <= end), platen.pressure, 0.0)
    return pressure


def _seismic_coefficients(context: CheckContext, surface: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the pseudo-static kh (positive to the right) and 1 + kv (positive downward), at each point of the grid."""
    kh = np.zeros(y.shape)
    gravity_factor = np.ones(y.shape)
    for earthquake in context.standing.pseudo_static:
        toe_and_crest = earthquake.y or (surface.min(), surface.max() + 1e-9)
        amplification = np.interp(y, toe_and_crest, [1, earthquake.amplification])
        kh += earthquake.kh * amplification
        gravity_factor += earthquake.kv * amplification
    return kh, gravity_factor


def slope_section(context: CheckContext, flood_plain: bool = False, capillary: float = 0.0) -> analytical.SlopeSection:
    """Return a stage's ground, water and loads on a grid, as the methods of slices take them.

    `flood_plain` softens the soil below the water line, as the railway manual does. Soil up to `capillary` metres above
    that line has its saturated weight.
    """
    case = context.case
    fields = context.result.fields
    assert fields
    x = _line_positions(context, fields)
    columns = [column(fields.mesh, at) for at in x]
    surface = np.array([crossed.top[0] for crossed in columns])
    base = np.array([crossed.bottom[-1] for crossed in columns])
    inset = 1e-5 * (surface - base)  # this keeps the first and the last level inside the mesh
    y = np.linspace(surface - inset, base + inset, _LEVELS, axis=1)
    sampled = fields.sample(np.stack([np.broadcast_to(x[:, None], y.shape), y], axis=2))
    grid = {name: values.reshape(y.shape) for name, values in sampled.items() if values.ndim == 1}
    material = np.nan_to_num(grid["material"], nan=-1).astype(int)

    # The slices lie where the mesh does, so the pressure that large settlement adds by sinking is left out.
    pore_pressure = np.nan_to_num(grid["p"] - grid.get("p_sinking", 0))
    long_term_pressure = pore_pressure - np.nan_to_num(grid["p_excess"])
    is_submerged = long_term_pressure > _LEAST_PORE_PRESSURE
    is_saturated = is_submerged
    if capillary > 0:
        water_line = np.where(is_submerged, y, -np.inf).max(axis=1, keepdims=True)
        is_saturated = is_submerged | (y <= water_line + capillary)

    dry_weight, wet_weight, cohesion, tan_phi = _soil_properties(case, material, y)
    if flood_plain:
        cohesion = np.where(is_submerged, _FLOODED_COHESION * cohesion, cohesion)
        tan_phi = np.where(is_submerged, _FLOODED_FRICTION * tan_phi, tan_phi)
    for index, soil in enumerate(case.materials.values()):
        if soil.rock:  # its curved envelope is replaced by the tangent at the FE minor principal stress
            in_rock = material == index
            sxx, syy, sxy = (grid[name][in_rock] for name in ("sxx", "syy", "sxy"))
            minor_stress = (sxx + syy) / 2 - np.hypot((sxx - syy) / 2, sxy)
            cohesion[in_rock], tan_phi[in_rock] = soil.envelope(minor_stress)
    if "undrained_strength" in grid:  # an undrained safety or collapse stage has this field
        su = np.nan_to_num(grid["undrained_strength"])
        cohesion = np.where(su > 0, su, cohesion)
        tan_phi = np.where(su > 0, 0.0, tan_phi)

    kh, gravity_factor = _seismic_coefficients(context, surface, y)
    pressure_under_surface = np.where(is_submerged[:, 0], long_term_pressure[:, 0], 0.0)
    return analytical.SlopeSection(
        x=x,
        top=surface,
        bottom=base,
        unit_weight=np.where(is_saturated, wet_weight, dry_weight) * gravity_factor,
        cohesion=cohesion,
        tan_friction=tan_phi,
        pore_pressure=pore_pressure,
        seismic=kh / gravity_factor,  # this multiplies the unit weight above, which already includes kv
        surcharge=_surface_pressure(context, x),
        pond=_pond_pressure(context, x, surface, pressure_under_surface),
    )


def critical_circles(
    context: CheckContext, flood_plain: bool = False, capillary: float = 0.0
) -> dict[str, analytical.SlipCircle]:
    """Return the critical circle in a stage's ground, by each of METHODS that finds one. See `fem.slices`."""
    section = slope_section(context, flood_plain, capillary)
    circles = {method: analytical.critical_circle(section, method) for method in METHODS}
    return {method: circle for method, circle in circles.items() if circle and circle.factor < _GREATEST_FACTOR}


def slope_circles(context: CheckContext) -> dict[str, analytical.SlipCircle]:
    """Return the critical circles of a safety stage in plane strain, which are worked out only once.

    There are none for other stages, or if the ground has a tunnel, a trench, a prop or an anchor.
    """
    standing = context.standing
    is_plain_slope = not (standing.tunnels or standing.trenches or standing.props or standing.anchors)
    if context.stage.type != "safety" or context.case.geometry != "plane-strain" or not is_plain_slope:
        return {}
    if "circles" not in context.cache:
        context.cache["circles"] = critical_circles(context)
    return context.cache["circles"]


def _misfit_to_circle(fields: Fields) -> float:
    """Return how far the FE shear band strays from the circle or straight line that fits it best.

    The misfit is a root mean square distance, over the band's radius of gyration. Each cell is weighted by its area and
    by the square of its shear strain. The result is 0 if the stage has no mechanism.
    """
    if "mechanism" not in fields.values:
        return 0.0
    areas = fields.mesh.areas
    ux = fields.values["mechanism"][fields.cells, 0].mean(axis=1)
    shear = fields.values["shear_band"][fields.cells].mean(axis=1)
    # The two slopes of a symmetric fill fail together, and a circle stands for only one of them.
    main_direction = ux @ (shear * areas)
    weights = np.where(ux * main_direction >= 0, shear**2 * areas, 0.0)
    weights /= weights.sum()
    points = fields.mesh.centroids - weights @ fields.mesh.centroids
    squared_radii = (points**2).sum(axis=1)
    gyration_squared = weights @ squared_radii
    gyration = np.sqrt(gyration_squared)

    # Taubin's (1991) fit of a circle is the eigenvector of the least eigenvalue. Its residuals are distances.
    terms = np.column_stack([(squared_radii - gyration_squared) / (2 * gyration), points])
    circle = np.linalg.eigh(terms.T * weights @ terms)[1][:, 0]
    distances = terms @ circle

    # The signed distances are averaged over short pieces of the band, so that its thickness does not count as misfit.
    band_direction = np.linalg.eigh(points.T * weights @ points)[1][:, 1]
    along_band = points @ band_direction
    _, piece = np.unique(np.floor(_PIECES_PER_RADIUS * along_band / gyration), return_inverse=True)
    piece_weights = np.bincount(piece, weights)
    weighted_distances = np.bincount(piece, weights * distances)
    mean_square = (weighted_distances**2 / (piece_weights + 1e-300)).sum()
    return float(np.sqrt(mean_square / gyration_squared))


def slice_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the factor of safety by each method of slices, beside that of a safety stage."""
    circles = slope_circles(context)
    stage = context.stage
    fields = context.result.fields
    if not (circles and fields and isinstance(stage, Safety)):
        return
    case = context.case
    standing = context.standing
    summary = context.result.summary
    soils = case.materials.values()

    # If any of these holds, the slices and FE describe different failures, and their difference means nothing.
    skips_shallow_slips = stage.least_depth and "factor_of_safety_skin" in summary
    mismatches = broken_assumptions(
        {
            "the FE failure mechanism is far from a circle": _misfit_to_circle(fields) > _CIRCULAR,
            "FE leaves out the shallow slips that a circle may take": skips_shallow_slips,
            "the slices leave out walls and slabs": standing.plates,
            "the slices leave out line loads": standing.line_loads,
            "FE does not reduce the strength of the soils in keep_strength": stage.keep_strength,
        }
    )
    of_all_methods = {
        "the slices imply associated flow, which FE does not use": not is_associated(summary),
        "the slices leave out reinforcement and planes of weakness": standing.bolts or case.planes,
        "the rock's curved strength is taken as its tangent at the FE stress": any(soil.rock for soil in soils),
        "settlement has changed the shape of the section": case.large_settlement,
        "the slices use the peak strength of a soil that softens": any(soil.softens for soil in soils),
        "the true slip surface need not be a circle": not mismatches,
    }
    fe_factor = summary["factor_of_safety"]
    associated_factor = summary["factor_of_safety_associated"]
    note = ""
    if associated_factor and associated_factor != fe_factor:
        note = f"With associated flow, FE gives a factor of safety of {associated_factor:.3f}."

    for method, circle in circles.items():
        of_this_method = {
            "the method ignores the forces between slices": method != "bishop",
            "the method counts the slices beyond the circle's centre as resisting": method == "railway",
        }
        broken = mismatches + broken_assumptions(of_this_method | of_all_methods)
        check = context.check(
            METHODS[method], "factor of safety", "", circle.factor, fe_factor, broken, note, key="factor_of_safety"
        )
        yield replace(check, applies=not mismatches)
