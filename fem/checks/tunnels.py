"""Hand checks of a tunnel in an earthquake: the ovaling of a circle, the racking of a box, and the damage to expect.

The formulas of Wang (1993) and Penzien (2000) take the shear strain of the *free field*, which is the ground as it
would move without the tunnel. They give the forces that the earthquake adds to a lining, per metre of tunnel.
`fem.checks.rings` checks the static forces.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.case import Case, Dynamic, Frame, Tunnel
from fem.case.stages.seismic import Shear, motions_of
from fem.checks.context import MM_PER_M, Assumptions, CheckContext, HandCheck, broken_assumptions, strata
from fem.results import Results
from fem.run import run

_DEEP = 3  # tunnel heights: a tunnel is deep if its axis is at least this far below the surface
_FAR = 10  # tunnel sizes: a boundary of the model that is nearer than this lowers the forces
_SURROUNDING_POINTS = 24  # the number of points round a tunnel at which its ground is tested for being uniform
_UNITS = {"thrust": "kN/m", "moment": "kNm/m", "shear": "kN/m"}
_DAMAGE_GRADES = ("none", "slight", "serious")
# The notes on a force by one author's formula, when the lining cannot slip on the ground.
_NO_SLIP_NOTES = {
    ("Wang", "moment"): "Without slip, Wang keeps the moment of full slip, which is on the safe side.",
    ("Penzien", "thrust"): "Penzien's thrust without slip is known to be several times too low. Do not design with it.",
}


class _FreeField(NamedTuple):
    """The ground at the level of a tunnel's axis, without the tunnel."""

    G: float  # the shear modulus, in kPa
    nu: float  # Poisson's ratio
    strain: float  # the peak shear strain, as an absolute value


def _modulus_and_strain(context: CheckContext, y: float) -> tuple[float, float]:
    """Return the free field's shear modulus in kPa and its strain at the elevation `y`; zeros if they are not known."""
    free_field = context.result.summary.get("free_field")
    if free_field and abs(free_field["at"][1] - y) < 1e-6:
        return free_field["shear_modulus"], abs(free_field["strain"])
    profile = context.result.tables.get("site")
    # A shear stage under a motion applies the instant of peak strain at its own point, which is not that at this level.
    if not profile or (context.stage.type == "shear" and motions_of(context.stage)):
        return 0.0, 0.0
    row = max(int(np.searchsorted(-profile["top [m]"], -y)) - 1, 0)
    return float(profile["shear modulus [kPa]"][row]), float(profile["peak strain"][row])


def shear_deformation_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the ovaling of each circular tunnel and the racking of each box, in a shear or a dynamic stage."""
    stage = context.stage
    if not isinstance(stage, Shear | Dynamic) or not context.result.fields:
        return
    fe_free_field = context.result.summary.get("free_field")
    # In level ground the free field is that at the model's side, so the backfill round a box is no part of it.
    is_level = context.ground_is_level or (fe_free_field and fe_free_field["level"])
    for tunnel in context.standing.tunnels:
        if tunnel.shape not in ("circle", "box"):
            continue
        x, y = tunnel.centre
        layers = strata(context.case, context.geostatic_fields, context.left if is_level else x)
        if not layers[-1].bottom < y < layers[0].top:
            continue
        G, strain = _modulus_and_strain(context, y)
        if not strain:
            continue
        soil = next(layer.soil for layer in layers if layer.bottom < y)

        height = tunnel.height or 2 * (tunnel.radius or 0)
        size = max(height, tunnel.width or 0)
        angles = np.linspace(0, 2 * np.pi, _SURROUNDING_POINTS)
        surrounding_points = np.column_stack([x + size * np.cos(angles), y + height * np.sin(angles)])
        material_indices = context.result.sample(surrounding_points)["material"]
        materials = list(context.case.materials.values())
        has_other_soil = any(materials[int(i)] != soil for i in material_indices if np.isfinite(i))
        distance_to_boundary = min(y - context.base, x - context.left, context.right - x)
        has_friction = tunnel.lining and not isinstance(tunnel.lining.contact, str)
        assumptions: Assumptions = {
            "the surface is within three diameters of the tunnel's axis": layers[0].top - y < _DEEP * height,
            "the model's base or sides are within ten diameters": distance_to_boundary < _FAR * size,
            "the ground round the tunnel is not uniform": has_other_soil,
            "the soil yields": context.soil_has_yielded and not stage.equivalent_linear,
            "the ground has another tunnel": len(context.standing.tunnels) > 1,
            "the ground is undrained": stage.drainage == "undrained",
            "the formula is static, and takes the peak strain of the 1D site response": stage.type == "dynamic",
            "the lining's contact has friction, which lies between full slip and no slip": has_friction,
        }
        free_field = _FreeField(G, soil.poisson, strain)
        if tunnel.shape == "circle":
            yield from _ovaling_checks(context, tunnel, free_field, assumptions)
        else:
            yield from _racking_checks(context, tunnel, free_field, assumptions)


def _seismic_force_check(
    context: CheckContext, tunnel: Tunnel, formula: str, force: str, hand: float, broken: tuple[str, ...], note: str
) -> HandCheck:
    """Return the check of the greatest "thrust", "moment" or "shear" that the earthquake adds to a tunnel's lining."""
    fe = context.result.linings[tunnel.name][f"max_{force}_increment"]
    key = f"linings.{tunnel.name}.max_{force}_increment"
    return context.check(formula, f"seismic {force} in {tunnel.name}", _UNITS[force], hand, fe, broken, note, key=key)


def _ovaling_checks(
    context: CheckContext, tunnel: Tunnel, free_field: _FreeField, assumptions: Assumptions
) -> Iterator[HandCheck]:
    """Yield the change of a circular tunnel's diameter, and the forces in its lining by Wang and by Penzien.

    A contact with friction lies between no slip and full slip, so it gets both sets of formulas.
    """
    G, nu, strain = free_field
    lining = tunnel.lining
    radius = tunnel.radius or 0.0
    quantity = f"diameter change of {tunnel.name}"
    key = f"tunnels.{tunnel.name}.diameter_change"
    fe_change = MM_PER_M * context.result.summary["tunnels"][tunnel.name]["diameter_change"]
    if not lining:
        hand_change = MM_PER_M * analytical.unlined_ovaling(strain, 2 * radius, nu)
        broken = broken_assumptions(assumptions)
        yield context.check("Unlined opening", quantity, "mm", hand_change, fe_change, broken, key=key)
        return

    E = 2 * G * (1 + nu)
    ring = analytical.Ring(E, nu, lining.modulus, 0.0, radius, lining.section()[0], lining.bending_inertia())
    broken = broken_assumptions(assumptions | {"the lining has joints": lining.joints and lining.joints.angles})
    slip_cases = {"bonded": [False], "slip": [True]}.get(str(lining.contact), [False, True])
    for slip in slip_cases:
        contact = "full slip" if slip else "no slip"
        wang = analytical.wang(ring, strain, slip)
        penzien = analytical.penzien(ring, strain, slip)
        for author, force, hand in (
            ("Wang", "thrust", wang.thrust),
            ("Wang", "moment", wang.moment),
            ("Penzien", "thrust", penzien.thrust),
            ("Penzien", "moment", penzien.moment),
            ("Penzien", "shear", penzien.shear),
        ):
            note = "" if slip else _NO_SLIP_NOTES.get((author, force), "")
            yield _seismic_force_check(context, tunnel, f"{author}, {contact}", force, hand, broken, note)
        note = f"The lining's flexibility ratio is {ring.flexibility:.3g}, and the free-field strain is {strain:.3g}."
        hand_change = MM_PER_M * penzien.diameter_change
        yield context.check(f"Penzien, {contact}", quantity, "mm", hand_change, fe_change, broken, note, key=key)


def _push_bare_frame(box: Tunnel) -> Results:
    """Solve a box as a weightless frame without the ground, under two unit loads.

    The stage "roof" has a horizontal force on the roof, and the stage "walls" has a triangular pressure on the walls.
    """
    assert box.lining
    weightless = box.model_copy(update={"lining": box.lining.model_copy(update={"unit_weight": 0.0})})
    stages = (
        Frame(name="roof", tunnel=box.name, racking_force=1),
        Frame(name="walls", tunnel=box.name, racking_pressure=1),
    )
    return run(Case(tunnels=(weightless,), stages=stages))


def _racking_checks(
    context: CheckContext, tunnel: Tunnel, free_field: _FreeField, assumptions: Assumptions
) -> Iterator[HandCheck]:
    """Yield the sway of a box of width W and height H, and the forces in it, by the racking method.

    The bare frame's stiffness S is the force on its roof per unit of sway. The flexibility ratio F = G W / (S H) gives
    Penzien's racking ratio R, and the sway is R times the free-field strain times H. The forces are those of the bare
    frame when it is pushed to that sway.
    """
    if not (tunnel.lining and tunnel.width and tunnel.height):
        return
    G, nu, strain = free_field
    frames = _push_bare_frame(tunnel)
    S = 1 / frames["roof"].summary["sway"]
    slip = tunnel.lining.contact == "slip"
    F = analytical.racking_flexibility(G, tunnel.width, tunnel.height, S)
    R = analytical.racking_ratio(F, nu, slip)
    sway = R * strain * tunnel.height
    formula = f"Racking (Wang, Penzien), {'full' if slip else 'no'} slip"
    broken = broken_assumptions(assumptions | {"the racking ratio was derived for a circle, and not for a box": True})
    yield context.check(
        formula,
        f"sway of {tunnel.name}",
        "mm",
        MM_PER_M * sway,
        MM_PER_M * abs(context.result.summary["tunnels"][tunnel.name]["racking"]),
        broken,
        f"The frame's racking stiffness is {S:.5g} kN/m per m, its flexibility ratio is F = {F:.3g}, and its racking "
        f"ratio is R = {R:.3f}. The free-field strain is {strain:.3g}.",
    )
    broken = (*broken, "the method loads a bare frame, without the shear stress of the ground on its faces")
    note = "The hand value is the greater of those under a force on the roof and a triangular pressure on the walls."
    for force in ("moment", "shear", "thrust"):
        hand = max(
            frame.linings[tunnel.name][f"max_{force}"] * sway / frame.summary["sway"] for frame in frames.values()
        )
        yield _seismic_force_check(context, tunnel, formula, force, hand, broken, note)


def _input_peaks(context: CheckContext, stage: Shear | Dynamic) -> tuple[float | None, float | None]:
    """Return the peak acceleration of a stage's input in g, and its peak velocity in m/s. Either may be unknown."""
    if isinstance(stage, Shear):
        pga = stage.pga / analytical.STANDARD_GRAVITY if stage.pga else None
        return pga, stage.pgv
    motion = context.result.tables.get("input")
    if not motion:
        return None, None
    acceleration = motion["acceleration [g]"]
    dt = motion["time [s]"][1]
    pgv = np.abs(np.cumsum(acceleration)).max() * dt * analytical.STANDARD_GRAVITY
    return float(np.abs(acceleration).max()), float(pgv)


def damage_screening_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the grade of damage that Dowding and Rozen (1978) found in tunnels under such peaks. It has no FE value."""
    stage = context.stage
    if not isinstance(stage, Shear | Dynamic) or not context.standing.tunnels:
        return
    pga, pgv = _input_peaks(context, stage)
    if not (pga or pgv):
        return
    damage = analytical.tunnel_damage(pga, pgv)
    assumptions = {
        "the method's case histories are of tunnels in rock": True,
        "the peaks are those of the input motion, and not those at the surface": stage.motion,
    }
    yield context.check(
        "Dowding and Rozen",
        "damage to expect: 0 none, 1 slight, 2 serious",
        "",
        _DAMAGE_GRADES.index(damage),
        None,
        broken_assumptions(assumptions),
        f"The damage to expect is: {damage}.",
    )
