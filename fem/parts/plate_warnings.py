"""Warnings about a plate (a wall or a slab) whose geometry probably does not do what the user meant.

A side is one edge of one soil element. A plate's `left` and `right` hold the side against each face of each of its beam
elements, or -1 where that face is outside the mesh.
"""

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.case.walls import Plate
from fem.model.roles import Embedded
from fem.model.state import State
from fem.model.verticals import crossings
from fem.parts.plate_mesh import PlateMesh
from fem.triangle import SIDES

_LEAST_OVERTOPPING = 0.01  # m: a smaller difference of water level across the end of a plate is ignored
_LEAST_GAP = 1e-4  # m: a plate that is nearer to the ground lies on it
_GAP_LENGTH = 0.25  # of a plate's length: a shorter stretch of gap is usual where a slab runs out from a slope


def _has_soil(state: State, sides: Ints) -> Bools:
    """Return whether each of the `sides` exists, and belongs to an element that holds soil."""
    return (sides >= 0) & state.active[sides // SIDES]


def overtopping_warnings(plate: Embedded[Plate], plate_mesh: PlateMesh, state: State, free_water: Floats) -> list[str]:
    """Return a warning if water stands over a loose end of a watertight plate, and is lower on the other side.

    `free_water` is the pressure on the plate, with shape (left or right face, elements, 3 nodes), in kPa.
    """
    if not plate.seals or plate_mesh.path.is_closed:
        return []
    model = plate.model
    other_plates = [keys for keys in model.case.plates if keys.name in state.placed and keys.name != plate.name]
    pressure = np.maximum(free_water, 0)
    start_of_first, end_of_last = (0, 0), (-1, 1)
    for element, node in (start_of_first, end_of_last):
        x, y = plate_mesh.lines[element, node]
        level_difference = np.ptp(pressure[:, element, node]) / model.case.water.unit_weight
        in_soil = _has_soil(state, np.array([plate_mesh.left[element], plate_mesh.right[element]])).any()
        is_loose = not in_soil and not any(other.holds((x, y)) for other in other_plates)
        if is_loose and level_difference > _LEAST_OVERTOPPING:
            return [
                f'Water stands {level_difference:.2g} m higher on one side of the end of "{plate.name}" at '
                f"({x:.1f}, {y:.1f}), and would flow over it. That flow is left out. Raise the plate, or lower the "
                "water."
            ]
    return []


def gap_warnings(plate: Embedded[Plate], plate_mesh: PlateMesh, state: State) -> list[str]:
    """Return a warning if a slab is drawn less than its thickness above the ground, and so does not bear on it."""
    mesh = plate.model.mesh
    EA, EI = plate.keys.stiffness
    thickness = plate.keys.thickness or np.sqrt(12 * EI / EA)
    run, rise = (plate_mesh.lines[:, 1] - plate_mesh.lines[:, 0]).T
    underside = np.where(run > 0, plate_mesh.right, plate_mesh.left)
    is_hanging = (np.abs(run) > np.abs(rise)) & ~_has_soil(state, underside)
    if not is_hanging.any():
        return []
    middles = plate_mesh.lines[is_hanging, 2]
    ground = crossings(mesh, mesh.boundary_sides(state.active), middles[:, 0])
    gap = middles[ground.point, 1] - ground.level
    is_just_below = (ground.sign > 0) & (gap > _LEAST_GAP) & (gap < thickness)
    length_with_gap = np.abs(run[is_hanging][np.unique(ground.point[is_just_below])]).sum()
    if length_with_gap < _GAP_LENGTH * plate_mesh.path.length:
        return []
    return [
        f'"{plate.name}" is drawn {np.median(gap[is_just_below]):.2g} m above the ground, which is less than its '
        "thickness, and so it hangs in the air and spans between its ends. If it should bear on the floor and seal it, "
        "draw its points on the floor."
    ]
