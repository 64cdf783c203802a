"""Place boreholes along the section: by their chainage or offset, or by projecting their map coordinates on a line.

Lengths are in m. A hole's position is a dictionary with any of the keys "x", "offset", "easting" and "northing".
"""

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.readers.import_report import ImportReport

MapLine = tuple[tuple[float, float], ...]  # two points of (easting, northing); x = 0 at the first
_FAR_OFF_LINE = 0.2  # of the holes' range of x: a hole further from the line than this may be in different ground


def section_positions(
    positions: list[dict[str, float]], line: MapLine | None, report: ImportReport
) -> list[float | None]:
    """Return each hole's x along the section, or None for a hole whose x is not given.

    With a `line`, the map coordinates are projected on it. Otherwise x is whichever of the chainage and the offset
    varies between the holes. If neither varies, any map coordinates are projected on the line that fits them best.
    """
    given = [role for role in ("x", "offset") if any(role in position for position in positions)]
    varying = [role for role in given if len({position.get(role) for position in positions}) > 1]
    are_on_map = all("easting" in position and "northing" in position for position in positions)
    if line and not are_on_map:
        raise InputError(
            "this key needs an easting and a northing for every borehole. Add them, or remove the key.", "ground.line"
        )
    if not line:
        if len(varying) > 1:
            raise InputError('both the chainage and the offset vary. Keep the one that runs along the section, as "x".')
        if varying or not are_on_map or len(positions) < 2:
            role = (varying or given or ["x"])[0]
            return [position.get(role) for position in positions]

    points = np.array([(position["easting"], position["northing"]) for position in positions])
    if line:
        return _projected(points, np.array(line[0]), np.subtract(line[1], line[0]), report)
    return _projected(points, *_best_fit_line(points), report)


def _best_fit_line(points: Floats) -> tuple[Floats, Floats]:
    """Return the origin and direction of the line with the least squared distance from (n, 2) map points.

    The line runs mainly east or mainly north, and its origin is level with the first point along it.
    """
    centre = points.mean(axis=0)
    direction = np.linalg.svd(points - centre)[2][0]
    direction = direction * np.sign(direction[np.abs(direction).argmax()])
    return centre + direction * ((points - centre) @ direction).min(), direction


def _projected(points: Floats, origin: Floats, direction: Floats, report: ImportReport) -> list[float | None]:
    """Return the distance of each map point along a line, to the nearest mm, and describe the line in the report."""
    direction = direction / np.linalg.norm(direction)
    normal = direction[::-1] * [1, -1]
    x = (points - origin) @ direction
    greatest_offset = np.abs((points - origin) @ normal).max()
    bearing = np.degrees(np.arctan2(*direction)) % 360  # clockwise from north
    report.notes.append(
        f"x runs from easting {origin[0]:.1f}, northing {origin[1]:.1f}, on a bearing of {bearing:.0f} degrees; "
        f"the boreholes lie up to {greatest_offset:.1f} m off that line"
    )
    if greatest_offset > _FAR_OFF_LINE * np.ptp(x) > 0:
        report.warnings.append(
            f"boreholes lie up to {greatest_offset:.0f} m off the section. Choose among them with ground.holes."
        )
    return (x.round(3) + 0.0).tolist()  # adding 0.0 turns -0.0 into 0.0
