"""The statics of a tunnel's linings: the ground's reported stress on them, against their thrust, shear and moment.

Cut a lining along any upright or level line. The forces at the cut must carry the load on one side of it. The mean
of that over all such cuts is the theorem of mean stress (Signorini 1932), in which x and y count from the centre:

    integral(Fx tx ds) = integral(x qx ds), and the same in y.

F is the lining's force, t its direction, and q the load on it. The moment must also change as the shear says it does.
The stress of the ground at an edge is much less accurate than the forces of a plate's faces, so the limit is wider.
"""

import numpy as np

from fem.arrays import Bools, Floats, Table
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces
from fem.audit.plates import seismic_factor
from fem.case import Load, Tunnel
from fem.case.linings import Lining
from fem.results import StageResult
from fem.results.result import rows_where

LIMIT = 0.15
_JUMP = 2.0  # two rows are not neighbours if they are this many times farther apart than those on either side
_NEAR = 0.05  # of a tunnel's size: a line load this near to its lining acts on it
_LEAST_MOMENT = 5e-4  # of the thrust times the lining's length: the least moment against which a miss counts
_LEAST_THRUST = 0.1  # of the ground's vertical stress times the radius: the least force against which a miss counts


class Chain:
    """The rows of one lining, as short straight links from each station to the next."""

    def __init__(self, tunnel: Tunnel, lining: Lining, rows: Table) -> None:
        self.rows, self.points = rows, np.column_stack([rows["x [m]"], rows["y [m]"]])
        members = rows["member"]
        # Each station is linked to the next of its member, and the last to the first. A link over a gap is dropped.
        order = np.argsort(members, kind="stable")
        is_last = np.append(members[order][1:] != members[order][:-1], True)
        following = np.where(is_last, np.searchsorted(members[order], members[order]), np.arange(len(order)) + 1)
        gap = np.linalg.norm(self.points[order[following]] - self.points[order], axis=1)
        before = np.empty_like(gap)
        before[following] = gap
        linked = gap < _JUMP * np.maximum(before, gap[following]) + 1e-9
        self.first, self.second, self.lengths = order[linked], order[following][linked], gap[linked]
        normals = np.column_stack([rows["normal x"], rows["normal y"]])
        self.tangents = normals[:, ::-1] * [-1, 1]
        self.forces = -rows["thrust [kN/m]"][:, None] * self.tangents - rows["shear [kN/m]"][:, None] * normals
        self.spans = np.bincount(np.append(self.first, self.second), np.tile(self.lengths, 2) / 2, len(members))
        columns = sorted(tunnel.columns, key=lambda column: column.x)
        areas = {f"column {i}": column.share * column.thickness for i, column in enumerate(columns, 1)}
        kinds, kind = np.unique(members, return_inverse=True)
        area = np.array([areas.get(name) or lining.section(name)[0] for name in kinds])[kind]
        self.weights = lining.unit_weight * area * self.spans

    def moment_miss(self) -> float:
        """Return how far the moment is from the integral of the shear, as a share of the greatest moment."""
        moment, shear = self.rows["moment [kNm/m]"], self.rows["shear [kN/m]"]
        by_shear = (shear[self.first] + shear[self.second]) / 2 * self.lengths
        # Two stations at one point lie on each side of a column, where the moment does jump.
        errors = (moment[self.second] - moment[self.first] - by_shear) * (self.lengths > 1e-6)
        least = _LEAST_MOMENT * np.abs(self.rows["thrust [kN/m]"]).max() * self.lengths.sum()
        members = self.rows["member"][self.first]
        drift = max(np.ptp(np.append(0, np.cumsum(errors[members == name]))) for name in np.unique(members))
        return float(drift / max(np.abs(moment).max(), least, 1e-6))


def chains_of(tunnel: Tunnel, result: StageResult) -> dict[str, Chain]:
    """Return the linings of a tunnel that are in place, by their names."""
    linings = {tunnel.name: tunnel.lining, f"{tunnel.name}.inner": tunnel.inner_lining}
    linings |= {f"{tunnel.name}.{drift.name}.temporary": drift.temporary for drift in tunnel.drifts}
    return {
        name: Chain(tunnel, lining, rows_where(result.tables["linings"], "tunnel", name))
        for name, lining in linings.items()
        if lining and name in result.linings
    }


def weight_of(faces: Faces, chains: list[Chain]) -> complex:
    """Return the weight of linings, with any pseudo-static force on it, in kN/m."""
    factors = [seismic_factor(faces.site, faces.outline, chain.points[:, 1]) - 1j for chain in chains]
    return complex(sum(factor @ chain.weights for factor, chain in zip(factors, chains, strict=True)))


def _ground_load(faces: Faces, sides: Bools, loads: list[Load]) -> tuple[Floats, Floats]:
    """Return points on these sides of the ground, and the force that its total stress puts on the lining at each."""
    outline, values = faces.outline, faces.outline.fields.values
    sxx, syy, sxy, water = (outline.along(values[name])[sides] for name in ("sxx", "syy", "sxy", "p"))
    points, (nx, ny) = outline.sample_points[sides], outline.normals[sides].T[..., None] / sxx.shape[1]
    biot = np.array([soil.biot for soil in faces.site.case.materials.values()])
    water = water * biot[outline.fields.material[outline.cell[sides]], None] - sum(
        load.pressure_at(points[..., 0]) for load in loads
    )
    forces = np.stack([(sxx + water) * nx + sxy * ny, sxy * nx + (syy + water) * ny], axis=2)
    return points.reshape(-1, 2), forces.reshape(-1, 2)


def moment_balance(tunnel: Tunnel, chains: dict[str, Chain]) -> Balance:
    """Return how far the moments in a tunnel's linings are from those that their shear gives."""
    miss = max(chain.moment_miss() for chain in chains.values())
    return Balance(f'the shear in the lining of "{tunnel.name}", against its moment', miss, LIMIT)


def balance(faces: Faces, tunnel: Tunnel, chains: dict[str, Chain]) -> Balance:
    """Return how far the forces in a tunnel's linings are from balance with the ground."""
    site, pressure = faces.site, f'the ground\'s stress on the lining of "{tunnel.name}"'
    assert tunnel.lining
    if tunnel.lining.feet or any(name not in site.placed for name in tunnel.bores):
        raise NotAudited(f"{pressure} while that is open, since the stress under its feet has no finite value")
    loads = [load for load in site.standing.loads if load.boundary == tunnel.name]
    stations = np.vstack([chain.points for chain in chains.values()])
    reach = _NEAR * np.ptp(stations, axis=0).mean()
    if (
        any(load.vertical for load in loads)
        or any(bolt.tied_to in tunnel.bores for bolt in site.standing.bolts)
        or any(np.linalg.norm(stations - load.at, axis=1).min() < reach for load in site.standing.line_loads)
    ):
        raise NotAudited(f"{pressure}, since bolts or loads also act on that")
    sides = faces.in_tunnel if not site.shapes and len(site.bores) == len(tunnel.bores) else faces.named(tunnel.name)
    if not sides.any():
        raise NotAudited(f'"{tunnel.name}" is not wholly in the ground')
    points, loading = _ground_load(faces, sides, loads)
    from_loads = ((points - tunnel.centre) * loading).sum(axis=0)
    from_forces, size = np.zeros(2), 0.0
    for chain in chains.values():
        from_loads[1] -= (chain.points[:, 1] - tunnel.centre[1]) @ chain.weights
        from_forces += chain.spans @ (chain.forces * chain.tangents)
        size += chain.spans @ np.linalg.norm(chain.forces, axis=1) / 2
    radius = np.ptp(points, axis=0).mean() / 2
    values = faces.outline.fields.values
    stress = np.abs(faces.outline.along(values["sxx"] + values["syy"])[sides]).mean()
    least = _LEAST_THRUST * stress * np.pi * radius**2
    miss = float(np.abs(from_forces - from_loads).max() / max(size, least, 1e-6))
    return Balance(f"{pressure}, against its forces", miss, LIMIT)
