"""Recognises a depth that was typed where a case file needs an elevation.

Borehole logs give depths below the ground, but y points up. A layer or a water table at a depth of 3 m under a surface
at y = 0 must be written as -3. A layer's bottom that is typed as a depth makes the geometry impossible, so it adds a
question to an error. A water table that is typed as a depth floods the ground, so it gets a warning.
"""

from fem.case.case import Case
from fem.case.layers import surface_and_layers
from fem.case.stages import Seepage
from fem.case.table import Level, Polyline


def _elevations(level: Level) -> list[float]:
    """Return the y, in m, of each point of a polyline, or the single elevation of a horizontal level."""
    return [y for _, y in level] if isinstance(level, tuple) else [level]


def _depth_question(level: Level, surface: Polyline) -> str:
    """Return the sentences that ask whether `level` is a depth. Under a horizontal surface they give the elevation."""
    question = "Did you type a depth? This key is an elevation, and y points up"
    ground_levels = set(_elevations(surface))
    if isinstance(level, tuple) or len(ground_levels) > 1:
        return f"{question}: subtract the depth from the elevation of the surface."
    return f"{question}: for a depth of {level:g} m, write {ground_levels.pop() - level:g}."


def layer_depth_hint(case: Case, index: int) -> str:
    """Return a question to add to an error about a layer's bottom, or "" if that bottom does not look like a depth.

    `index` counts the layers from 0. A bottom looks like a depth if it is positive, and all of it is higher than the
    lowest point of the boundary that should lie above it.
    """
    surface = case.ground.surface
    layers = case.ground.layers
    if not (surface and layers):
        return ""  # the layers come from boreholes, whose depths are read as depths
    boundary_above = layers[index - 1].bottom if index else surface
    lowest = min(_elevations(layers[index].bottom))
    if lowest > 0 and lowest > min(_elevations(boundary_above)):
        return _depth_question(layers[index].bottom, surface)
    return ""


def water_depth_warnings(case: Case) -> list[str]:
    """Return a warning if the initial water table covers all the ground, and may have been meant as a depth.

    A stage's own water table is not questioned, because a stage that raises the water above the ground is a flood.
    """
    water_table = case.ground.water_table
    if water_table is None or min(_elevations(water_table)) <= 0:
        return []
    levels = _elevations(water_table)
    if isinstance(water_table, tuple) and len(set(levels)) == 1:
        return []  # a horizontal polyline is how a user confirms that the water is ponded
    surface, layers = surface_and_layers(case)
    if not (surface and layers):
        return []
    ground_level = max(_elevations(surface))
    ponded_depth = min(levels) - ground_level
    if ponded_depth <= 0:
        return []  # some ground may be dry, as beside a river or a reservoir
    # A number that is less than twice the ground's elevation, such as 102 over ground at 100, is an elevation.
    is_near_ground_level = ponded_depth < ground_level
    model_depth = ground_level - min(_elevations(layers[-1].bottom))
    is_too_deep_for_model = min(levels) > model_depth
    if is_near_ground_level or is_too_deep_for_model or _expects_free_water(case, ground_level, min(levels)):
        return []
    left, _ = surface[0]
    right, _ = surface[-1]
    horizontal_line = f"[[{left:g}, {max(levels):g}], [{right:g}, {max(levels):g}]]"
    return [
        f"ground.water_table: the water stands {ponded_depth:g} m above the highest ground. "
        f"{_depth_question(water_table, surface)} If the ground is under water, write the level as a horizontal line, "
        f"{horizontal_line}, which gets no warning."
    ]


def _expects_free_water(case: Case, ground_level: float, water_level: float) -> bool:
    """Return whether other keys show that water above the ground is intended. Both levels are elevations in m."""
    walls = [*(plate.points for plate in case.plates), *(wall.points for wall in case.walls if wall.points)]
    has_cofferdam = any(max(_elevations(points)) >= water_level for points in walls)
    heads = [head.head for stage in case.stages if isinstance(stage, Seepage) for head in stage.heads]
    has_reservoir = any(head > ground_level for head in heads)
    is_laboratory_sample = not any(soil.unit_weight for soil in case.materials.values())
    return bool(case.protections) or has_cofferdam or has_reservoir or is_laboratory_sample
