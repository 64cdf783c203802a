"""Checks that props, anchors and line loads lie on their plates, and that no two plates overlap."""

from itertools import combinations

import shapely

from fem.case.actions import LineLoad
from fem.case.case import Case
from fem.case.walls import OnPlate
from fem.errors import InputError, nearest


def check_supports(case: Case) -> None:
    plates = {plate.name: plate for plate in case.plates}
    items: list[OnPlate | LineLoad] = [*case.props, *case.anchors, *case.line_loads]
    for item in items:
        if item.plate is not None and item.plate not in plates:
            raise InputError(
                f'no plate is called "{item.plate}". {nearest(item.plate, plates)}', f"{case.key_of(item)}.plate"
            )
        if item.plate is not None and not plates[item.plate].holds(item.at):
            line = shapely.LineString(plates[item.plate].points)
            x, y = line.interpolate(line.project(shapely.Point(item.at))).coords[0]
            raise InputError(
                f'"{item.name}" misses the plate "{item.plate}", whose nearest point is [{x:g}, {y:g}]. Move it.',
                f"{case.key_of(item)}.at",
            )
    for first, second in combinations(case.plates, 2):
        if shapely.LineString(first.points).intersection(shapely.LineString(second.points)).length > 1e-3:
            raise InputError(
                f'runs along "{first.name}". Make them one plate, or move it.', f"{case.key_of(second)}.points"
            )
