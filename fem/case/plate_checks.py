"""Checks that props, anchors and line loads lie on their plates, and that no two plates overlap.

A plate is a structural wall or slab.
"""

from itertools import combinations

import shapely

from fem.case.actions import LineLoad
from fem.case.case import Case
from fem.case.walls import OnPlate
from fem.errors import InputError, spelling_hint

_LONGEST_OVERLAP = 1e-3  # m: two plates that share no more length than this only meet at a point


def check_plates(case: Case) -> None:
    """Raise an `InputError` if something that is attached to a plate misses it, or if two plates overlap."""
    plates = {plate.name: plate for plate in case.plates}
    attached: list[OnPlate | LineLoad] = [*case.props, *case.anchors, *case.line_loads]
    for item in attached:
        if item.plate is None:
            continue
        where = case.key_of(item)
        if item.plate not in plates:
            raise InputError(
                f'no plate is called "{item.plate}". {spelling_hint(item.plate, plates)}', f"{where}.plate"
            )
        if not plates[item.plate].holds(item.at):
            centre_line = shapely.LineString(plates[item.plate].points)
            x, y = centre_line.interpolate(centre_line.project(shapely.Point(item.at))).coords[0]
            raise InputError(
                f'"{item.name}" misses the plate "{item.plate}", whose nearest point is [{x:g}, {y:g}]. Move it.',
                f"{where}.at",
            )
    for first, second in combinations(case.plates, 2):
        overlap = shapely.LineString(first.points).intersection(shapely.LineString(second.points))
        if overlap.length > _LONGEST_OVERLAP:
            raise InputError(
                f'"{second.name}" runs along "{first.name}". Make them one plate, or move one of them.',
                f"{case.key_of(second)}.points",
            )
