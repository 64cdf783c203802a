"""The balance of water: what enters against what leaves, and what leaves against the loss of volume."""

import numpy as np

from fem.arrays import Floats, Ints
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces
from fem.audit.outline import SAMPLES, point_keys, volume_factor
from fem.audit.site import ON_LINE, Site
from fem.case import Seepage
from fem.results import Fields, StageResult

LIMIT = 0.02
_LEAST_CHANGE = 1e-7  # of the soil's volume: the least change against which a miss counts


def seepage(faces: Faces, stage: Seepage, result: StageResult) -> Balance:
    """Return the net inflow of a seepage stage, as a share of all that flows in."""
    outline = faces.outline
    flows = [*result.summary["head_inflows"], -result.summary["face_outflow"]]
    flows += [-well.rate for well in stage.wells if well.rate]
    area = np.linalg.norm(outline.push(np.ones(len(SAMPLES))), axis=1)
    for flux in stage.fluxes:
        sides = faces.named(flux.boundary)
        for limits, along in zip((flux.x, flux.y), outline.middles.T, strict=True):
            sides = sides & ((along > limits[0] - ON_LINE) & (along < limits[1] + ON_LINE) if limits else True)
        flows.append(flux.rate * area[sides].sum())
    # Still water leaves only rounding, so the least flow that counts is that under a millimetre of head.
    least = 1e-3 * min(max(soil.conductivity) for soil in faces.site.case.materials.values() if soil.permeability)
    miss = abs(sum(flows)) / max(np.abs(flows).sum() / 2, least)
    return Balance("the water that flows in, against that which flows out", float(miss), LIMIT)


def _swelling(fields: Fields, axisymmetric: bool) -> Floats:
    """Return each cell's gain of volume, from the outward movement of its three sides, by Simpson's rule."""
    starts, ends, middles = fields.cells[:, :3], fields.cells[:, [1, 2, 0]], fields.cells[:, 3:]
    points, movement = fields.points @ [1, 1j], fields.values["displacement"][:, :2] @ [1, 1j]
    movement = movement * volume_factor(points.real, axisymmetric)
    a, b, m = points[starts], points[ends], points[middles]
    slopes = (4 * m - 3 * a - b, 4 * (b - a), a + 3 * b - 4 * m)  # of a curved side, times Simpson's weights
    outward = (movement[np.array([starts, middles, ends])].conj() * np.array(slopes)).imag
    return outward.sum(axis=(0, 2)) / 6


def _cell_keys(fields: Fields) -> Ints:
    return point_keys(fields.points[fields.cells[:, :3]].mean(axis=1))


def consolidation(site: Site, before: Fields, result: StageResult) -> Balance:
    """Return the water that left in a stage, against the loss of volume of the soil less what its pores store."""
    after, soils = result.fields, list(site.case.materials.values())
    assert after
    if "saturation" not in after.values:
        return Balance(
            "the water that drains, against the loss of volume", abs(result.summary["drained_volume"]), LIMIT
        )
    holds = np.array([not soil.free_draining for soil in soils])[after.material]
    cells = np.flatnonzero(holds & (after.values["saturation"][after.cells[:, 0]] > 0))
    _, now, then = np.intersect1d(_cell_keys(after)[cells], _cell_keys(before), return_indices=True)
    if len(now) < len(cells) or (after.material[cells[now]] != before.material[then]).any():
        raise NotAudited("the water balance of a stage that places saturated fill")
    now = cells[now]
    biot, storage = np.array([(soil.biot, soil.storage(site.case.water)) for soil in soils])[after.material[now]].T
    swelling = _swelling(after, site.axisymmetric)[now] - _swelling(before, site.axisymmetric)[then]
    volume = after.mesh.areas[now] * volume_factor(after.mesh.centroids[now, 0], site.axisymmetric)
    rise = sum(
        sign * (fields.values["p"] - fields.values.get("p_sinking", 0.0))[fields.cells[own, 3:]].mean(axis=1)
        for sign, fields, own in ((1, after, now), (-1, before, then))
    )
    stored = biot * swelling + storage * volume * rise
    acting = max(np.abs(biot * swelling).sum(), _LEAST_CHANGE * volume.sum(), 1e-12)
    miss = abs(result.summary["drained_volume"] + stored.sum()) / acting
    return Balance("the water that drains, against the loss of volume", float(miss), LIMIT)
