"""The audit of water: inflow against outflow in seepage, and drained water against lost volume in consolidation.

Flows are in m3/s and volumes in m3: per metre in plane strain, and for the whole circle in axisymmetry.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces
from fem.audit.outline import SAMPLES, out_of_plane_length, point_keys
from fem.audit.site import Site
from fem.case import Seepage
from fem.results import Fields, StageResult

LIMIT = 0.02  # the greatest imbalance that passes, as a share of the flow or of the change of volume
_LEAST_CHANGE = 1e-7  # of the soil's volume: the least change of volume against which an imbalance counts
_LEAST_HEAD = 1e-3  # m: still water leaves only rounding, so the least flow that counts is that under this head


def seepage_balance(faces: Faces, stage: Seepage, result: StageResult) -> Balance:
    """Return the net inflow of a steady seepage stage, which should be zero, as a share of all that flows in."""
    outline = faces.outline
    inflows = [*result.summary["head_inflows"], -result.summary["face_outflow"]]
    inflows += [-well.rate for well in stage.wells if well.rate]
    side_areas = np.linalg.norm(outline.pressure_forces(np.ones(len(SAMPLES))), axis=1)
    for flux in stage.fluxes:
        sides = faces.named(flux.boundary) & outline.within(flux.x, flux.y)
        inflows.append(flux.rate * side_areas[sides].sum())
    permeabilities = [max(soil.conductivity) for soil in faces.site.case.materials.values() if soil.permeability]
    throughflow = max(np.abs(inflows).sum() / 2, _LEAST_HEAD * min(permeabilities))
    miss = abs(sum(inflows)) / throughflow
    return Balance("the water that flows in, against that which flows out", float(miss), LIMIT)


def _volume_gain(fields: Fields, axisymmetric: bool) -> Floats:
    """Return each cell's gain of volume: the outward displacement, integrated round its sides by Simpson's rule."""
    starts = fields.cells[:, :3]
    ends = fields.cells[:, [1, 2, 0]]
    middles = fields.cells[:, 3:]
    # Vectors are complex numbers here. Im(conj(u) t) is the displacement u across a side that has the tangent t.
    points = fields.points @ [1, 1j]
    displacement = (fields.values["displacement"][:, :2] @ [1, 1j]) * out_of_plane_length(points.real, axisymmetric)
    a, m, b = points[starts], points[middles], points[ends]
    # These are the tangents of a parabolic side at its start, middle and end, times Simpson's weights 1, 4 and 1.
    weighted_tangents = np.array([4 * m - 3 * a - b, 4 * (b - a), a + 3 * b - 4 * m])
    outward = (displacement[np.array([starts, middles, ends])].conj() * weighted_tangents).imag
    return outward.sum(axis=(0, 2)) / 6


def _cell_keys(fields: Fields) -> Ints:
    """Return a hash of each cell's centroid, by which the cells of two stages are matched."""
    return point_keys(fields.points[fields.cells[:, :3]].mean(axis=1))


def _mean_pore_pressure(fields: Fields, cells: Ints) -> Floats:
    """Return the mean pore pressure in some cells, in kPa, without the part that large settlement adds by sinking."""
    pressure = fields.values["p"] - fields.values.get("p_sinking", 0.0)
    return pressure[fields.cells[cells, 3:]].mean(axis=1)  # the mean of a quadratic is that of the sides' middles


def consolidation_balance(site: Site, before: Fields, result: StageResult) -> Balance:
    """Return how far the water that drained in a stage is from the water that the soil has lost since `before`.

    The sum is over the saturated cells that are not free-draining. With Biot's coefficient alpha, the storage S, and
    each cell's volume V, gain of volume dV and rise of pore pressure dp,

        drained volume + sum(alpha dV + S V dp) = 0.
    """
    subject = "the water that drains, against the loss of volume"
    drained_volume = result.summary["drained_volume"]
    after = result.fields
    assert after
    if "saturation" not in after.values:  # dry ground can lose no water
        return Balance(subject, abs(drained_volume), LIMIT)
    soils = list(site.case.materials.values())
    holds_water = np.array([not soil.free_draining for soil in soils])[after.material]
    is_saturated = after.values["saturation"][after.cells[:, 0]] > 0
    wet_cells = np.flatnonzero(holds_water & is_saturated)
    _, matched, cells_before = np.intersect1d(_cell_keys(after)[wet_cells], _cell_keys(before), return_indices=True)
    cells = wet_cells[matched]
    if len(cells) < len(wet_cells) or (after.material[cells] != before.material[cells_before]).any():
        raise NotAudited("the water balance of a stage that places saturated fill")

    alpha, S = np.array([(soil.biot, soil.storage(site.case.water)) for soil in soils])[after.material[cells]].T
    dV = _volume_gain(after, site.axisymmetric)[cells] - _volume_gain(before, site.axisymmetric)[cells_before]
    V = after.mesh.areas[cells] * out_of_plane_length(after.mesh.centroids[cells, 0], site.axisymmetric)
    dp = _mean_pore_pressure(after, cells) - _mean_pore_pressure(before, cells_before)
    water_gained = alpha * dV + S * V * dp
    volume_change = max(np.abs(alpha * dV).sum(), _LEAST_CHANGE * V.sum(), 1e-12)
    miss = abs(drained_volume + water_gained.sum()) / volume_change
    return Balance(subject, float(miss), LIMIT)
