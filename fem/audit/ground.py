"""The statics of the whole model: weights, loads and free water against the reactions of its supports.

The sum of all forces must be zero. The weight of the ground is so large that it would hide a missing load, so each
stage is judged on what has changed since the geostatic state. Forces are complex numbers, fx + i fy, in kN.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats
from fem.audit.balance import Balance, NotAudited
from fem.audit.outline import SAMPLES, Outline, volume_factor
from fem.audit.plates import PlateBody, prop_direction, seismic_factor
from fem.audit.ponds import long_term_pressure
from fem.audit.site import ON_LINE, Site
from fem.case import Load, Platen
from fem.results import StageResult

LIMIT = 0.02
_ROUNDING = 2e-5  # of all the forces that act: the solver may leave this much unbalanced
# The barycentric coordinates of six points of equal weight in a triangle (Strang and Fix 1973).
_A, _B, _C = 0.659027622374092, 0.231933368553031, 0.109039009072877
_INSIDE = np.array([[_A, _B, _C], [_A, _C, _B], [_B, _A, _C], [_B, _C, _A], [_C, _A, _B], [_C, _B, _A]])


class Forces(NamedTuple):
    """All the forces on the model in one stage."""

    named: dict[str, complex]
    doubt: complex  # how much of their sum the results do not determine, along x and along y


class SurfaceLoad(NamedTuple):
    """A load as it was laid on the ground. It stays on those sides until their soil is dug away."""

    starts: Floats
    ends: Floats
    forces: Floats  # (sides, 2)


class Faces:
    """The sides of an outline, sorted by what they face."""

    def __init__(self, site: Site, outline: Outline) -> None:
        self.site, self.outline = site, outline
        x, middles = outline.fields.points[:, 0], outline.middles
        if site.shapes:
            self.in_tunnel = site.touches(site.bores, middles)
        else:
            self.in_tunnel = outline.in_hole & bool(site.case.tunnels)
        pits = [name for name in site.placed if site.case.parts[name].opens and name in site.shapes]
        self.left, self.right = middles[:, 0] < x.min() + ON_LINE, middles[:, 0] > x.max() - ON_LINE
        self.base = (outline.normals[:, 1] < -1e-9) & ~outline.in_hole & ~site.touches(pits, middles)
        self.top = ~(self.in_tunnel | self.left | self.right | self.base)
        self.in_trench = site.touches([trench.name for trench in site.standing.trenches], middles) & self.top

    def named(self, boundary: str | int) -> Bools:
        """Return the sides of a boundary that the case names."""
        name, tunnels = str(boundary), [tunnel.name for tunnel in self.site.case.tunnels]
        if name.casefold() in ("top", "left", "right", "base"):
            return getattr(self, name.casefold())
        if name in tunnels and self.site.shapes:
            bores = [bore for bore in self.site.bores if self.site.case.parts[bore].name == name]
            return self.site.touches(bores, self.outline.middles)
        raise NotAudited(f'the results do not give the shape of the boundary "{name}"')

    def bare(self) -> Bools:
        """Return the sides that free water can touch."""
        supports = {"base": "fixed", "left": "roller", "right": "roller"} | self.site.case.supports
        covered = self.in_tunnel | self.in_trench | self.site.on_plates(self.outline.middles)
        wet = self.site.table is not None or long_term_pressure(self.outline.fields).any()
        for name in (name for name, kind in supports.items() if kind != "free" and wet):
            covered = covered | self.named(name)
        return ~covered


def lay(faces: Faces, load: Load | Platen) -> SurfaceLoad:
    """Return a load or a platen on the boundary as it now is."""
    outline, sides = faces.outline, faces.named(load.boundary)
    if isinstance(load, Platen):
        for limits, along in zip((load.x, load.y), outline.middles.T, strict=True):
            sides = sides & ((along > limits[0] - ON_LINE) & (along < limits[1] + ON_LINE) if limits else True)
        pressure = np.full((len(sides), len(SAMPLES)), load.pressure)
    else:
        # Only the part of each side that lies within the load's ends is sampled.
        xs, (x0, x1) = load.profile[0] or (-np.inf, np.inf), (outline.starts[:, :1], outline.ends[:, :1])
        first, last = np.clip(x0, xs[0], xs[-1]), np.clip(x1, xs[0], xs[-1])
        x = first + SAMPLES * (last - first)
        share = np.divide(last - first, x1 - x0, out=1.0 * (first == x0), where=np.abs(x1 - x0) > 1e-9)
        radius = np.maximum(outline.sample_points[..., 0], 1e-9)
        pressure = load.pressure_at(x) * share * (x / radius if outline.axisymmetric else 1)
    forces = outline.push(pressure)
    if isinstance(load, Platen) or load.vertical:
        forces = forces * [0, 1] * (outline.normals[:, 1:] > 0)  # downward, on each metre of plan
    return SurfaceLoad(outline.starts[sides], outline.ends[sides], forces[sides])


def lay_far_field(faces: Faces) -> SurfaceLoad:
    """Return the traction that goes with the far-field stress, on the outer edge of the natural ground."""
    outline, stress = faces.outline, faces.site.case.ground.stress
    assert stress
    forces, sides = outline.push(np.ones(len(SAMPLES))) * [stress.sxx, stress.syy], ~outline.in_hole
    return SurfaceLoad(outline.starts[sides], outline.ends[sides], forces[sides])


def _soil_weight(site: Site, outline: Outline) -> Forces:
    """Return the weight of the soil, the pseudo-static force on it, and the buoyancy that large settlement adds."""
    fields, case = outline.fields, site.case
    corners = fields.cells[:, :3]
    volume = fields.mesh.areas * volume_factor(fields.mesh.centroids[:, 0], site.axisymmetric)
    dry, wet = np.array([(soil.unit_weight, soil.wet_weight) for soil in case.materials.values()])[fields.material].T
    pressure = long_term_pressure(fields)[fields.cells]
    saturated = fields.values["saturation"][corners[:, 0]] if "saturation" in fields.values else 0.0
    # The weight of a cell that the water table crosses is in doubt. It has pressure at some nodes, and not at others.
    y, has_water = fields.points[fields.cells, 1], pressure > 1e-6
    crossed = has_water.any(axis=1) & ~has_water.all(axis=1) & (~has_water[:, 3:]).any(axis=1)
    crossed |= has_water.any(axis=1) & (saturated == 0)
    water = (wet - dry) * volume
    named = {
        "soil": -1j * (site.dry_weight() if site.shapes else dry @ volume),
        "pores": -1j * (water * saturated).sum(),
    }
    weight = dry * volume + water * saturated
    named["earthquake"] = complex(seismic_factor(site, outline, y[:, :3].mean(axis=1)) @ weight)
    doubt = 0.5 * np.abs(water[crossed]).sum()
    if case.large_settlement:
        sunk = fields.values.get("sunk_before_placing", 0.0) - fields.values["displacement"][:, 1]
        level = _water_level(site, fields.points[corners].transpose(0, 2, 1) @ _INSIDE.T)
        height = y[:, :3] @ _INSIDE.T - level
        share = ((height > 0) & (height < sunk[corners] @ _INSIDE.T)).mean(axis=1)
        named["buoyancy"] = 1j * float((dry - wet + case.water.unit_weight) * volume @ share)
        doubt += 0.25 * abs(named["buoyancy"])
    return Forces(named, 1j * doubt)


def _water_level(site: Site, points: Floats) -> Floats:
    """Return the water table over points (cells, 2, samples)."""
    if site.seeping or site.rules:
        raise NotAudited("the buoyancy of large settlement is checked only under a plain water table")
    if not isinstance(site.table, tuple):
        return np.full(points[:, 0].shape, -np.inf if site.table is None else site.table)
    return np.interp(points[:, 0], *np.array(site.table).T)


def _extra_fill(site: Site, result: StageResult) -> Forces:
    """Return the weight of the fill that topping up has added."""
    named, doubt = {}, 0.0
    for fill in site.standing.embankments if site.topped_up else ():
        soil, found = site.case.materials[fill.material], result.summary.get("embankments", {}).get(fill.name, {})
        named[f"topping {fill.name}"] = -1j * soil.unit_weight * found.get("extra_volume", 0.0)
        if not found:
            raise NotAudited(f'the results do not give the extra fill on "{fill.name}", whose crest is buried')
        if site.case.large_settlement and found.get("extra_fill", 0.0) > 0:  # some of it may be under water
            doubt += 0.1 * site.case.water.unit_weight * found["extra_volume"]
    return Forces(named, 1j * doubt)


def _on_structures(site: Site, result: StageResult, outline: Outline, plates: list[PlateBody]) -> Forces:
    """Return the forces from outside the model on plates and linings."""
    named, doubt = dict[str, complex](), 0j
    for body in plates:
        name = body.plate.name
        named[f"on {name}"] = complex(body.integral(body.from_outside)[-1, -1] + body.loads()[1].sum())
        held = body.on_boundary(body.r[:, [0, -1]].ravel())
        if held[1:-1].any():
            raise NotAudited(f'the results do not give the reaction along "{name}", which lies on a boundary')
        for end, sign in ((0, -1), (-1, 1)):
            if held[end]:
                named[f"end {end} of {name}"] = force = sign * body.force[end, end]
                doubt += 0.05 * abs(force) * (1 + 1j)
    for prop in site.standing.props:
        if not (prop.to and any(plate.holds(prop.to) and plate.name != prop.plate for plate in site.case.plates)):
            named[prop.name] = -result.summary["props"][prop.name]["force"] * prop_direction(site, prop)
    return Forces(named, doubt)


def _summed(name: str, forces: Floats) -> dict[str, complex]:
    """Return the sums of forces (n, 2) in each direction apart, so that opposed forces still count as acting."""
    return {
        f"{name} +": complex(*np.maximum(forces, 0).sum(axis=0)),
        f"{name} -": complex(*np.minimum(forces, 0).sum(axis=0)),
    }


def _on_faces(faces: Faces, pond: Floats, bare: Bools) -> dict[str, complex]:
    """Return the forces of free water, of slurry, and of the pressure in an unlined tunnel."""
    site, outline = faces.site, faces.outline
    y = outline.sample_points[..., 1]
    named = {"free water": outline.push(pond)[bare]}
    for trench in site.standing.trenches:
        level = site.shapes[trench.name].bounds[1] + trench.depth - trench.freeboard
        own = site.touches([trench.name], outline.middles) & faces.in_trench
        named[trench.name] = outline.push(trench.slurry * np.maximum(level - y, 0))[own]
    for tunnel in site.standing.tunnels:
        if tunnel.pressure is not None and not tunnel.lining:
            pressure = tunnel.pressure + tunnel.pressure_gradient * (tunnel.centre[1] - y)
            named[tunnel.name] = outline.push(pressure)[faces.named(tunnel.name)]
    return {key: force for name, forces in named.items() for key, force in _summed(name, forces).items()}


def all_forces(
    faces: Faces,
    result: StageResult,
    laid: dict[str, SurfaceLoad],
    pond: Floats,
    plates: list[PlateBody],
    lining_weight: complex,
) -> Forces:
    """Return every force on the model, with the reactions."""
    site, outline = faces.site, faces.outline
    groups = [_soil_weight(site, outline), _extra_fill(site, result), _on_structures(site, result, outline, plates)]
    named = {name: force for group in groups for name, force in group.named.items()}
    named |= _on_faces(faces, pond, faces.bare()) | {"linings": lining_weight}
    for name, load in laid.items():
        named |= _summed(f"load {name}", load.forces[outline.has_soil_on_left(load.starts, load.ends)])
    for force in (force for force in site.standing.line_loads if not force.plate):
        is_there = np.isfinite(result.sample(force.at)["material"][0]) or site.shapes == {}
        named[f"load {force.name}"] = complex(force.fx, force.fy) * is_there
    for name, reaction in result.summary["reactions"].items():
        named[f"reaction {name}"] = complex(reaction["fx"], reaction["fy"])
    return Forces(named, sum(group.doubt for group in groups))


def balance(now: Forces, start: Forces | None, axisymmetric: bool) -> Balance:
    """Return the unbalanced force as a share of the forces that have changed since the `start`, or of all of them."""
    before = start.named if start else {}
    changes = np.array([now.named.get(name, 0) - before.get(name, 0) for name in now.named | before], complex)
    sizes = np.abs(np.array(list(now.named.values()), complex))
    doubt = now.doubt + (start.doubt if start else 0)
    left_x = 0.0 if axisymmetric else max(abs(changes.sum().real) - doubt.real, 0)
    left_y = max(abs(changes.sum().imag) - doubt.imag, 0)
    # Each force and its reaction are both in the sum, so half of it is what acts.
    acting = np.abs(changes.imag if axisymmetric else changes).sum() / 2 + _ROUNDING / LIMIT * sizes.sum()
    return Balance(
        "the weights, loads and water, against the reactions", max(left_x, left_y) / max(acting, 1e-9), LIMIT
    )
