"""The variants that `converge` runs: a case with a finer mesh, with shorter steps, or with a wider domain.

A variant is a set of changes to the case's dotted keys, and an empty one is the case itself. Each refinement has three
levels from coarse to fine, with a factor of two between them. It has none if the case cannot be refined in that way.
"""

from fem.arrays import Json
from fem.case import Case
from fem.case.features import Features
from fem.case.section import Section
from fem.case.symmetry import axes_of_symmetry, possible_symmetry_side
from fem.meshing.sizing import sizing

_LARGE_MESH = 2500  # elements: a larger mesh is compared with one coarser and one finer, since two finer take too long
_FACTORS = (2, 4)  # on the number of steps or the width, at the middle and the fine level
_ON_SIDE = 1e-6  # m
_LEAST_EXTENSION = 1  # m, by which a line is extended if it already reaches beyond the new side
_BOREHOLE_KEYS = ("boreholes", "holes", "soils", "soil_column", "line")  # of [ground]; explicit layers replace them


def _level_of_case_mesh(case: Case) -> int:
    """Return 1 if the case's own mesh is to be the middle level, and 0 if it is to be the coarse one."""
    if case.mesh.file:
        is_script = case.mesh.file.lower().endswith(".geo")  # a finished mesh can be split, but not made coarser
        return 1 if is_script else 0
    if case.has_ground:
        section = Section(case)
        elements = sizing(section).estimate(section.meshed_area.area)
        return 1 if elements > _LARGE_MESH else 0
    return 0


def mesh_levels(case: Case) -> tuple[list[dict[str, Json]], int]:
    """Return three variants, each with half the element size of the last, and the index of the case's own mesh."""
    case_level = _level_of_case_mesh(case)
    levels = []
    for level in range(3):
        changes: dict[str, Json] = {}
        if level != case_level:
            factor = 2.0 ** (level - case_level)
            if case.has_ground:
                changes["mesh.refinement"] = case.mesh.refinement * factor
            for number, stage in enumerate(case.stages, 1):
                if stage.type == "lengthwise":  # it has beam elements of its own
                    changes[f"stages.{number}.size"] = stage.element_size / factor
        levels.append(changes)
    if not any(levels):
        return [], case_level
    return levels, case_level


def step_levels(case: Case) -> list[dict[str, Json]]:
    """Return the case itself, and the variants with twice and four times its load steps and time steps.

    Load steps matter only if something can yield, so an elastic case without time steps has no variants.
    """
    may_yield = Features(case).may_yield
    step_counts = {}
    for number, stage in enumerate(case.stages, 1):
        if may_yield or stage.type in ("consolidation", "history", "dynamic"):
            for key in ("steps", "substeps"):
                if hasattr(stage, key):
                    step_counts[f"stages.{number}.{key}"] = getattr(stage, key)
    if not step_counts:
        return []
    finer = [{key: factor * count for key, count in step_counts.items()} for factor in _FACTORS]
    return [{}, *finer]


def _boundaries_with_conditions(case: Case) -> set[str]:
    """Return the names of the boundaries that are loaded, moved, free or drained, or that have a head or a flux."""
    conditions: list[Json] = [*case.loads, *case.displacements, *case.platens]
    for stage in case.stages:
        conditions += getattr(stage, "heads", ())
        conditions += getattr(stage, "fluxes", ())
    names = {str(condition.boundary) for condition in conditions}
    names |= {name for name, kind in case.supports.items() if kind == "free"}
    return names | {str(boundary) for boundary in case.ground.drained}


def _movable_sides(case: Case, section: Section) -> list[str]:
    """Return those of "left" and "right" that only stand for distant ground, so that they can be moved outward.

    A side stays if it has a boundary condition of its own, may be an axis of symmetry, or has no ground against it.
    """
    # A load that ends on a side is either half of a footing, or goes on for ever. Neither can be told from the other.
    spans = [load.profile[0] for load in case.loads] + [moved.x for moved in (*case.displacements, *case.platens)]
    is_loaded = {
        "left": any(xs[0] <= section.left + _ON_SIDE for xs in spans if xs),
        "right": any(xs[-1] >= section.right - _ON_SIDE for xs in spans if xs),
    }
    is_axis = dict(zip(("left", "right"), axes_of_symmetry(case, section), strict=True))
    surface_level = {"left": section.surface[0, 1], "right": section.surface[-1, 1]}
    base_level = section.meshed_area.bounds[1]
    fixed_names = _boundaries_with_conditions(case) | {possible_symmetry_side(case)}
    movable = []
    for side in ("left", "right"):
        has_ground = surface_level[side] > base_level + _ON_SIDE
        if has_ground and side not in fixed_names and not is_axis[side] and not is_loaded[side]:
            movable.append(side)
    return movable


def moved_sides(case: Case) -> list[str]:
    """Return the names of the sides that the study of the domain moves outward. A mesh file's sides never move."""
    if not case.has_ground or case.mesh.file:
        return []
    return _movable_sides(case, Section(case))


def _extended(line: Json, section: Section, sides: list[str], distance: float, drop: float = 0.0) -> Json:
    """Return the surface or a layer's bottom, continued level for `distance` m beyond `sides`, and lowered by `drop` m.

    `line` is an elevation, or a tuple of points (x, y). An end that stops short of the model's side is not continued.
    """
    if not isinstance(line, tuple):
        return line - drop
    left, _, right, _ = section.meshed_area.bounds
    first_x, first_y = line[0]
    last_x, last_y = line[-1]
    points = list(line)
    if "left" in sides and first_x <= left + _ON_SIDE:
        points.insert(0, (min(left - distance, first_x - _LEAST_EXTENSION), first_y))
    if "right" in sides and last_x >= right - _ON_SIDE:
        points.append((max(right + distance, last_x + _LEAST_EXTENSION), last_y))
    return [[x, y - drop] for x, y in points]


def _enlarged_domain(case: Case, section: Section, sides: list[str], factor: int, deepen: bool) -> dict[str, Json]:
    """Return the variant that is `factor` times as wide, by moving `sides`. With `deepen`, its depth grows alike."""
    left, bottom, right, top = section.meshed_area.bounds
    distance = (factor - 1) * (right - left) / max(len(sides), 1)
    base_drop = (factor - 1) * (top - bottom) if deepen else 0.0
    layers = []
    for layer in section.layers:
        drop = base_drop if layer is section.layers[-1] else 0.0
        layers.append({"material": layer.material, "bottom": _extended(layer.bottom, section, sides, distance, drop)})
    surface = tuple(map(tuple, section.surface.tolist()))
    # The original domain keeps its element size, so that the change of a result comes from the boundary alone.
    far_size = sizing(section).far * case.mesh.refinement
    case_zones = case.to_dict().get("mesh", {}).get("zones", [])
    original_domain = {"x": [left, right], "y": [bottom, top], "size": far_size}
    return {
        "ground.surface": _extended(surface, section, sides, distance),
        **{f"ground.{key}": None for key in _BOREHOLE_KEYS},
        "ground.layers": layers,
        "mesh.size": far_size * factor if deepen else far_size,
        "mesh.zones": [*case_zones, original_domain],
    }


def domain_levels(case: Case, deepen: bool) -> list[dict[str, Json]]:
    """Return the case itself, and the variants whose ground is continued level to twice and four times the width.

    The base is taken to be rock, and stays where it is, unless `deepen` is True.
    """
    if not case.has_ground or case.mesh.file:
        return []
    section = Section(case)
    sides = _movable_sides(case, section)
    if not sides and not deepen:
        return []
    return [{}, *(_enlarged_domain(case, section, sides, factor, deepen) for factor in _FACTORS)]
