"""This search finds the slip circle on which a slope has its least factor of safety.

It tries a grid of circles, and then improves the best few by a random search that has a fixed seed. A trial circle is a
row of three numbers: the x of its left end, the x of its right end, and its bulge. The bulge runs from 0 for the
straight chord to 1 for the deepest arc that has no overhang. `fem.analytical.slices` calculates each circle's factor.
"""

from typing import NamedTuple

import numpy as np

from fem.analytical.slices import SliceAnalysis, SlopeSection, circle_geometry
from fem.arrays import Floats

# The grid only has to find the right region, so it is coarse.
_GRID_ENDS = 28  # the positions that are tried for each end
_GRID_ENDS_WITH_FIXED_EXIT = 40  # more can be afforded when only one end moves
_GRID_BULGES = np.linspace(0.1, 0.98, 7)
_GRID_SLICES = 24
_NOMINAL_UNIT_WEIGHT = 20  # kN/m3; turns a surcharge into a height of soil, only to place the grid
_SHORTEST_CHORD = 1e-3  # as a fraction of the section's width

# The random search keeps several candidates, because a slope may have several local minima.
_CANDIDATES = 4
_NEIGHBOURS = 30  # the random circles that are tried around each candidate in each round
_SEARCH_RANGES = 0.25 * 0.8 ** np.arange(22)  # in each round: for the ends as a fraction of the chord, and the bulge
_BULGE_LIMITS = (0.02, 0.999)
_FINE_SLICES = 80


class SlipCircle(NamedTuple):
    """A circular slip surface and its factor of safety.

    Attributes
    ----------
    factor
        The factor of safety.
    centre
        The centre's x and y, in m.
    radius
        The radius, in m.
    ends
        The x at which the circle meets the ground surface on the left and on the right, in m.
    """

    factor: float
    centre: tuple[float, float]
    radius: float
    ends: tuple[float, float]


def critical_circle(
    section: SlopeSection, method: str = "bishop", *, leaving: float | None = None, least_depth: float = 0.0
) -> SlipCircle | None:
    """Find the slip circle that has the least factor of safety, by a method of slices.

    Parameters
    ----------
    section
        The ground, its water and its loads. Circles may slide to the left or to the right.
    method
        "bishop" for Bishop's (1955) simplified method, "fellenius" for the ordinary method (Fellenius 1927), or
        "railway" for the factor K of a railway subgrade design manual.
    leaving
        The x, in m, at which the circle's right end must meet the surface. Use it on a face that falls to the right. If
        it is omitted, both ends are free.
    least_depth
        The vertical depth below the surface that a circle must reach, in m. It leaves out shallow slips.

    Returns
    -------
    SlipCircle or None
        The critical circle. It is None if no circle is both allowed and driven, as under level ground with no load.

    Notes
    -----
    A slice has the width b, and the weight W with its surcharge and free water. Its base has the length l, the pore
    pressure u, and the angle alpha, which is positive where the weight drives the slip. H is its seismic force in the
    direction of the slip. D is the driving moment of the weights, earthquake and free water, divided by the radius:

        W' = max(W - u b, 0),   N = max(W' cos(alpha) - H sin(alpha), 0),   T = W' sin(alpha) + H cos(alpha)

        fellenius:   F = sum(c l + N tan(phi)) / D
        bishop:      F = sum((c b + W' tan(phi)) / m) / D,   m = cos(alpha) + sin(alpha) tan(phi) / F
        railway:     K = (sum(c l + N tan(phi)) + sum(max(-T, 0))) / (sum(max(T, 0)) + Dw)

    Bishop's m is kept above 0.2 cos(alpha). The railway method counts the slices beyond the centre as resisting, and
    Dw is the horizontal seepage force on the sliding mass, if that drives the slip.

    The final circles have 80 slices. The search is repeatable, but it may miss a very narrow minimum. Circles overstate
    the safety where a thin weak layer governs.
    """
    if method not in ("bishop", "fellenius", "railway"):
        raise ValueError('method must be "bishop", "fellenius" or "railway"')
    analysis = SliceAnalysis(section, method, least_depth)
    grid = _grid_of_trials(section, leaving)
    grid_factors = analysis.safety_factors(grid, _GRID_SLICES)
    if not np.isfinite(grid_factors).any():
        return None
    candidates = grid[np.argsort(grid_factors)[:_CANDIDATES]]
    candidates, factors = _improved(analysis, candidates, leaving)
    critical = candidates[factors.argmin()]
    centre_x, centre_y, radius = circle_geometry(section, critical[None])
    return SlipCircle(
        factor=float(factors.min()),
        centre=(centre_x.item(), centre_y.item()),
        radius=radius.item(),
        ends=(float(critical[0]), float(critical[1])),
    )


def _grid_of_trials(section: SlopeSection, leaving: float | None) -> Floats:
    """Return the first trial circles, with the shape (circles, 3). If `leaving` is given, all end at that x."""
    x = section.x
    # The ends are evenly spaced in a measure that is half distance, and half change of the surface's height or load.
    # So they crowd on the faces and at the edges of loads.
    loaded_height = section.top + section.surcharge / _NOMINAL_UNIT_WEIGHT
    height_change = np.abs(np.diff(loaded_height))
    measure_steps = height_change / max(height_change.sum(), 1e-9) + np.diff(x) / np.ptp(x)
    measure = np.concatenate([[0], np.cumsum(measure_steps)])
    if leaving is None:
        left_ends = np.interp(np.linspace(0, measure[-1], _GRID_ENDS), measure, x)
        right_ends = left_ends
    else:
        measure_at_exit = np.interp(leaving, x, measure)
        left_ends = np.interp(np.linspace(0, measure_at_exit, _GRID_ENDS_WITH_FIXED_EXIT), measure, x)
        right_ends = np.array([leaving])
    trials = np.stack(np.meshgrid(left_ends, right_ends, _GRID_BULGES), axis=-1).reshape(-1, 3)
    return trials[trials[:, 1] - trials[:, 0] > _SHORTEST_CHORD * np.ptp(x)]


def _improved(analysis: SliceAnalysis, candidates: Floats, leaving: float | None) -> tuple[Floats, Floats]:
    """Move each candidate circle toward a local minimum of safety, and return the circles and their factors.

    Each round tries random neighbours within a shrinking range. A finer grid would stall where the best circle just
    touches the section's bottom.
    """
    candidates = candidates.copy()
    factors = analysis.safety_factors(candidates, _FINE_SLICES)
    random = np.random.default_rng(0)
    chord = candidates[:, 1] - candidates[:, 0]
    scales = np.column_stack([chord, chord, np.ones_like(chord)])[:, None]
    for search_range in _SEARCH_RANGES:
        offsets = search_range * random.uniform(-1, 1, (_CANDIDATES, _NEIGHBOURS, 3)) * scales
        neighbours = _within_section(candidates[:, None] + offsets, analysis.section.x, leaving)
        neighbour_factors = analysis.safety_factors(neighbours.reshape(-1, 3), _FINE_SLICES).reshape(_CANDIDATES, -1)
        best_neighbours = neighbours[np.arange(_CANDIDATES), neighbour_factors.argmin(axis=1)]
        best_factors = neighbour_factors.min(axis=1)
        is_better = best_factors < factors
        candidates[is_better] = best_neighbours[is_better]
        factors[is_better] = best_factors[is_better]
    return candidates, factors


def _within_section(trials: Floats, x: Floats, leaving: float | None) -> Floats:
    """Return trial circles whose ends are in order and within the lines at `x`, and whose bulge is allowed."""
    shortest_chord = _SHORTEST_CHORD * np.ptp(x)
    left = trials[..., 0].clip(x[0], x[-1] - shortest_chord)
    if leaving is None:
        right = trials[..., 1].clip(left + shortest_chord, x[-1])
    else:
        left = np.minimum(left, leaving - shortest_chord)
        right = np.full_like(left, leaving)
    bulge = trials[..., 2].clip(*_BULGE_LIMITS)
    return np.stack([left, right, bulge], axis=-1)
