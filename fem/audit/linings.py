"""The audit of a tunnel's linings: the ground's reported stress on them, against their thrust, shear and moment.

Cut a lining along any vertical or horizontal line. The forces at the cut must carry the load on one side of it. The
mean of that over all such cuts is the theorem of mean stress (Signorini 1932):

    integral(Fx tx ds) = integral(x qx ds), and the same in y.

F is the force in the lining, t the lining's direction, and q the load on it. x and y count from the tunnel's centre.
A second check is that the moment M follows the shear V, as dM/ds = V. Forces are per metre of tunnel.

The ground's stress at an edge of the mesh is much less accurate than the forces on a plate's faces, so the limit is
wider than that of plates. A *station* is a point of a lining that has a row in the stage's "linings" table.
"""

import numpy as np

from fem.arrays import Bools, Floats, Ints, Table
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces
from fem.audit.outline import SAMPLES
from fem.audit.plates import seismic_factor
from fem.audit.site import Site
from fem.case import Load, Tunnel
from fem.case.linings import Lining
from fem.results import StageResult
from fem.results.result import rows_where

LIMIT = 0.15  # the greatest imbalance that passes, as a share of the lining's mean force or of its greatest moment
_GAP = 2.0  # two stations are not neighbours if they are this many times farther apart than those on either side
_NEAR = 0.05  # of a tunnel's size: a line load this near to its lining acts on the lining
_LEAST_MOMENT = 5e-4  # of the thrust times the lining's length: the least moment against which an imbalance counts
_LEAST_THRUST = 0.1  # of the ground's stress sxx + syy times the radius: the least force against which one counts


def _links(members: np.ndarray, points: Floats) -> tuple[Ints, Ints, Floats]:
    """Return the first station, the second station and the length of each straight link between neighbouring stations.

    `members` names the member, such as the ring or a column, to which each station belongs. Each station is linked to
    the next of its member, and the last to the first. A link across a gap, as between an arch's feet, is dropped.
    """
    order = np.argsort(members, kind="stable")
    sorted_members = members[order]
    is_last = np.append(sorted_members[1:] != sorted_members[:-1], True)
    first_of_member = np.searchsorted(sorted_members, sorted_members)
    following = np.where(is_last, first_of_member, np.arange(len(order)) + 1)
    lengths = np.linalg.norm(points[order[following]] - points[order], axis=1)
    previous_lengths = np.empty_like(lengths)
    previous_lengths[following] = lengths
    is_link = lengths < _GAP * np.maximum(previous_lengths, lengths[following]) + 1e-9
    return order[is_link], order[following][is_link], lengths[is_link]


class LiningBody:
    """One lining as a free body, made of short straight links from each station to the next.

    Attributes
    ----------
    rows
        The lining's rows of the stage's table.
    link_starts, link_ends, link_lengths
        The two stations of each link, and its length in m.
    points, tangents, forces
        At each station, as (stations, 2): the position, the lining's direction t, and its force F in kN/m.
    station_lengths, weights
        The length of lining for which each station stands, in m, and the weight of that length in kN/m.
    """

    def __init__(self, tunnel: Tunnel, lining: Lining, rows: Table) -> None:
        self.rows = rows
        self.points = np.column_stack([rows["x [m]"], rows["y [m]"]])
        members = rows["member"]
        self.link_starts, self.link_ends, self.link_lengths = _links(members, self.points)
        normals = np.column_stack([rows["normal x"], rows["normal y"]])
        self.tangents = normals[:, ::-1] * [-1, 1]
        self.forces = -rows["thrust [kN/m]"][:, None] * self.tangents - rows["shear [kN/m]"][:, None] * normals
        # Each station takes half of each link that ends at it.
        linked_stations = np.append(self.link_starts, self.link_ends)
        self.station_lengths = np.bincount(linked_stations, np.tile(self.link_lengths, 2) / 2, len(members))
        columns = sorted(tunnel.columns, key=lambda column: column.x)
        column_areas = {f"column {i}": column.share * column.thickness for i, column in enumerate(columns, 1)}
        member_names, member_of_station = np.unique(members, return_inverse=True)
        member_areas = np.array([column_areas.get(name) or lining.section(name)[0] for name in member_names])
        self.weights = lining.unit_weight * member_areas[member_of_station] * self.station_lengths

    def moment_miss(self) -> float:
        """Return how far the moment is from the integral of the shear, as a share of the greatest moment."""
        moment = self.rows["moment [kNm/m]"]
        shear = self.rows["shear [kN/m]"]
        starts, ends = self.link_starts, self.link_ends
        change_by_shear = (shear[starts] + shear[ends]) / 2 * self.link_lengths
        errors = moment[ends] - moment[starts] - change_by_shear
        # Where the shear jumps along a link, the place of the jump is not known, so either shear may act all along it.
        doubt = np.abs(shear[ends] - shear[starts]) / 2 * self.link_lengths
        errors -= np.clip(errors, -doubt, doubt)
        # Two stations at one point lie on each side of a column, where the moment really does jump.
        errors[self.link_lengths <= 1e-6] = 0
        # The end of a member is a corner or a foot, where the forces converge slowly or not at all.
        errors[~np.isin(starts, ends) | ~np.isin(ends, starts)] = 0
        link_members = self.rows["member"][starts]
        summed_errors = [np.append(0, np.cumsum(errors[link_members == name])) for name in np.unique(link_members)]
        greatest_error = max(np.ptp(along_member) for along_member in summed_errors)
        least_moment = _LEAST_MOMENT * np.abs(self.rows["thrust [kN/m]"]).max() * self.link_lengths.sum()
        return float(greatest_error / max(np.abs(moment).max(), least_moment, 1e-6))


def linings_of(tunnel: Tunnel, result: StageResult) -> list[LiningBody]:
    """Return a tunnel's linings that are in place: the first, the inner one, and the temporary walls of its drifts."""
    linings = {tunnel.name: tunnel.lining, f"{tunnel.name}.inner": tunnel.inner_lining}
    linings |= {f"{tunnel.name}.{drift.name}.temporary": drift.temporary for drift in tunnel.drifts}
    return [
        LiningBody(tunnel, lining, rows_where(result.tables["linings"], "tunnel", name))
        for name, lining in linings.items()
        if lining and name in result.linings
    ]


def weight_of(faces: Faces, bodies: list[LiningBody]) -> complex:
    """Return the weight of some linings, with any pseudo-static force on them, as fx + i fy in kN/m."""
    total = 0j
    for body in bodies:
        force_per_weight = seismic_factor(faces.site, faces.outline, body.points[:, 1]) - 1j
        total += complex(force_per_weight @ body.weights)
    return total


def _load_on_lining(faces: Faces, sides: Bools, inner_loads: list[Load]) -> tuple[Floats, Floats]:
    """Return points (n, 2) on these sides of the ground, and the force (n, 2) on the lining at each, in kN/m.

    The force is that of the ground's total stress, minus the pressure of the `inner_loads` inside the tunnel.
    """
    outline = faces.outline
    values = outline.fields.values
    sxx, syy, sxy, pore_pressure = (outline.at_samples(values[name])[sides] for name in ("sxx", "syy", "sxy", "p"))
    points = outline.sample_points[sides]
    # The normal out of the soil is here as long as the piece of side for which one sample point stands.
    nx, ny = outline.normals[sides].T[..., None] / len(SAMPLES)
    biot_by_material = np.array([soil.biot for soil in faces.site.case.materials.values()])
    biot = biot_by_material[outline.fields.material[outline.cell[sides]], None]
    inner_pressure = sum(load.pressure_at(points[..., 0]) for load in inner_loads)
    pressure = pore_pressure * biot - inner_pressure
    forces = np.stack([(sxx + pressure) * nx + sxy * ny, sxy * nx + (syy + pressure) * ny], axis=2)
    return points.reshape(-1, 2), forces.reshape(-1, 2)


def moment_balance(tunnel: Tunnel, bodies: list[LiningBody]) -> Balance:
    """Return how far the moments in a tunnel's linings are from those that their shear gives."""
    miss = max(body.moment_miss() for body in bodies)
    return Balance(f'the shear in the lining of "{tunnel.name}", against its moment', miss, LIMIT)


def _has_other_loads(site: Site, tunnel: Tunnel, bodies: list[LiningBody], inner_loads: list[Load]) -> bool:
    """Return whether a bolt, a line load or a vertical pressure acts on a tunnel's linings."""
    stations = np.vstack([body.points for body in bodies])
    reach = _NEAR * np.ptp(stations, axis=0).mean()
    return (
        any(load.vertical for load in inner_loads)
        or any(bolt.tied_to in tunnel.bores for bolt in site.standing.bolts)
        or any(np.linalg.norm(stations - load.at, axis=1).min() < reach for load in site.standing.line_loads)
    )


def ground_stress_balance(faces: Faces, tunnel: Tunnel, bodies: list[LiningBody]) -> Balance:
    """Return how far the forces in a tunnel's linings are from the theorem of mean stress, under the ground's load."""
    site = faces.site
    subject = f'the ground\'s stress on the lining of "{tunnel.name}"'
    assert tunnel.lining
    if tunnel.lining.feet or any(name not in site.placed for name in tunnel.bores):
        raise NotAudited(f"{subject} while the lining is open, since the stress under its feet has no finite value")
    inner_loads = [load for load in site.standing.loads if load.boundary == tunnel.name]
    if _has_other_loads(site, tunnel, bodies, inner_loads):
        raise NotAudited(f"{subject}, since bolts or loads also act on the lining")
    # A mesh file gives no shapes. But if no other tunnel has been dug, every hole in the soil belongs to this one.
    is_only_hole = not site.shapes and len(site.bores) == len(tunnel.bores)
    sides = faces.in_tunnel if is_only_hole else faces.named(tunnel.name)
    if not sides.any():
        raise NotAudited(f'"{tunnel.name}" is not wholly in the ground')

    # Each side of the theorem has two components, for x and for y.
    points, point_forces = _load_on_lining(faces, sides, inner_loads)
    from_loads = ((points - tunnel.centre) * point_forces).sum(axis=0)
    from_forces = np.zeros(2)
    scale = 0.0  # what each component would be, if all the lining's force were thrust in a circle
    for body in bodies:
        from_loads[1] -= (body.points[:, 1] - tunnel.centre[1]) @ body.weights
        from_forces += body.station_lengths @ (body.forces * body.tangents)
        scale += body.station_lengths @ np.linalg.norm(body.forces, axis=1) / 2
    radius = np.ptp(points, axis=0).mean() / 2
    values = faces.outline.fields.values
    ground_stress = np.abs(faces.outline.at_samples(values["sxx"] + values["syy"])[sides]).mean()
    least_scale = _LEAST_THRUST * ground_stress * np.pi * radius**2
    miss = float(np.abs(from_forces - from_loads).max() / max(scale, least_scale, 1e-6))
    return Balance(f"{subject}, against its forces", miss, LIMIT)
