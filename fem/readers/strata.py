"""Correlate the layers of several boreholes into the strata of a section. Lengths are in m, and y points up."""

from difflib import SequenceMatcher

import numpy as np

from fem.arrays import Floats, Json
from fem.readers.boreholes import Borehole


def correlate(holes: list[Borehole], surface: Floats) -> list[tuple[str, Json]]:
    """Return each stratum's material and bottom, from the top down.

    `holes` run from left to right, and `surface` is the ground line as (n, 2) points. A hole without an x stands at the
    mean x of those points, and a hole without an elevation starts at the surface.

    A bottom is a polyline of (x, y), which runs straight between boreholes and level beyond them. A stratum that a
    borehole lacks pinches out there. The last bottom is one elevation: that of the lowest end of any borehole.
    """
    sequence: list[str] = []
    for hole in holes:
        sequence = _merge_sequences(sequence, [material.casefold() for material, _ in hole.layers])
    spelling = {material.casefold(): material for hole in holes for material, _ in hole.layers}
    hole_x = np.array([surface[:, 0].mean() if hole.x is None else hole.x for hole in holes])
    ground_levels = [
        np.interp(x, *surface.T) if hole.elevation is None else hole.elevation
        for x, hole in zip(hole_x, holes, strict=True)
    ]
    end_levels = np.array([level - hole.depth for level, hole in zip(ground_levels, holes, strict=True)])
    bottoms = np.column_stack(
        [_bottom_levels(hole, level, sequence) for level, hole in zip(ground_levels, holes, strict=True)]
    )

    polyline_x = np.unique([surface[0, 0], *hole_x, surface[-1, 0]])
    strata = []
    levels = np.full(len(holes), np.inf)  # of the latest stratum's bottom, at each hole
    for material, measured in zip(sequence[:-1], bottoms, strict=False):
        is_reached = np.isfinite(measured)
        # Under a hole that stopped short, the bottom is interpolated from the others, but is not above the hole's end.
        estimated = end_levels
        if is_reached.any():
            estimated = np.minimum(np.interp(hole_x, hole_x[is_reached], measured[is_reached]), end_levels)
        levels = np.minimum(np.where(is_reached, measured, estimated), levels)  # never above the previous bottom
        polyline_y = np.interp(polyline_x, hole_x, levels)
        strata.append((spelling[material], tuple(zip(polyline_x.tolist(), polyline_y.tolist(), strict=True))))
    return [*strata, (spelling[sequence[-1]], float(end_levels.min()))]


def _merge_sequences(first: list[str], second: list[str]) -> list[str]:
    """Return a sequence of materials that contains both sequences in their own order, sharing the parts that match."""
    merged = []
    matcher = SequenceMatcher(None, first, second, autojunk=False)
    for change, first_start, first_end, second_start, second_end in matcher.get_opcodes():
        merged += first[first_start:first_end]
        if change != "equal":
            merged += second[second_start:second_end]
    return merged


def _bottom_levels(hole: Borehole, ground_level: float, sequence: list[str]) -> Floats:
    """Return the elevation of each stratum's bottom in one hole. A stratum that the hole lacks has no thickness.

    The hole ends inside its last layer, so the bottoms of that stratum and of all below it are unknown, and are NaN.
    """
    bottoms = np.full(len(sequence), np.nan)
    remaining = list(hole.layers)
    level = ground_level
    for i, stratum in enumerate(sequence):
        material, depth = remaining[0]
        if stratum == material.casefold():
            level = ground_level - depth
            remaining.pop(0)
        if not remaining:
            break
        bottoms[i] = level
    return bottoms
