"""A tunnel's cross-section in shear: ovaling and racking."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case import Case, Dynamic, Frame, Tunnel
from fem.case.stages.seismic import Shear, motions_of
from fem.checks.context import CheckContext, HandCheck, broken, strata
from fem.run import run


def _free_field(context: CheckContext, y: float) -> tuple[float, float] | None:
    """The shear modulus and the strain at a tunnel's level, if they are known there."""
    free, table = context.result.summary.get("free_field"), context.result.tables.get("site")
    if free and abs(free["at"][1] - y) < 1e-6:
        return free["shear_modulus"], abs(free["strain"])
    if not table or (context.stage.type == "shear" and motions_of(context.stage)):
        return None  # the instant is that of another level's peak
    row = max(int(np.searchsorted(-table["top [m]"], -y)) - 1, 0)
    return float(table["shear modulus [kPa]"][row]), float(table["peak strain"][row])


def cross_sections(context: CheckContext) -> Iterator[HandCheck]:
    if not isinstance(stage := context.stage, Shear | Dynamic):
        return
    (low, high), dug = context.bounds, context.standing.tunnels
    for tunnel in (tunnel for tunnel in dug if tunnel.shape in ("circle", "box")):
        x, y = tunnel.centre
        height = tunnel.height or 2 * (tunnel.radius or 0)
        size, free = max(height, tunnel.width or 0), context.result.summary.get("free_field")
        profile = strata(context.case, context.natural, low[0] if context.level or (free and free["level"]) else x)
        if not profile[-1].bottom < y < profile[0].top:
            continue
        soil = next(s.soil for s in profile if s.bottom < y)
        G, strain = _free_field(context, y) or (0.0, 0.0)
        if not strain or not context.result.fields:
            continue
        around = context.result.sample(
            [(x + size * np.cos(a), y + height * np.sin(a)) for a in np.linspace(0, 2 * np.pi, 24)]
        )["material"]
        faults = {
            "the surface is within three diameters of the axis": profile[0].top - y < 3 * height,
            "the model's base or sides are within ten diameters": min(y - low[1], x - low[0], high[0] - x) < 10 * size,
            "the ground round the tunnel is not uniform": any(
                list(context.case.materials.values())[int(i)] != soil for i in around[np.isfinite(around)]
            ),
            "the soil yields": context.yields and not stage.equivalent_linear,
            "another opening is near": len(dug) > 1,
            "the ground is undrained": stage.drainage == "undrained",
            "the loading is dynamic; the strain is that of the 1D solution": stage.type == "dynamic",
            "the contact has friction, between full slip and none": tunnel.lining
            and not isinstance(tunnel.lining.contact, str),
        }
        yield from (_ovaling if tunnel.shape == "circle" else _racking)(
            context, tunnel, G, soil.poisson, strain, faults
        )


def _ovaling(
    context: CheckContext, tunnel: Tunnel, G: float, nu: float, strain: float, faults: dict[str, object]
) -> Iterator[HandCheck]:
    lining, name, radius = tunnel.lining, tunnel.name, tunnel.radius or 0.0
    change = 1e3 * context.result.summary["tunnels"][name]["diameter_change"]
    if not lining:
        yield context.check(
            "Unlined opening",
            f"diameter change of {name}",
            "mm",
            1e3 * analytical.unlined_ovaling(strain, 2 * radius, nu),
            change,
            broken(faults),
            key=f"tunnels.{name}.diameter_change",
        )
        return
    ring = analytical.Ring(
        2 * G * (1 + nu), nu, lining.modulus, 0.0, radius, lining.section()[0], lining.bending_inertia()
    )
    faults, forces = (
        faults | {"the ring has joints": lining.joints and lining.joints.angles},
        context.result.linings[name],
    )
    for slip in {"bonded": [False], "slip": [True]}.get(str(lining.contact), [False, True]):
        for author, solution in (("Wang", analytical.wang), ("Penzien", analytical.penzien)):
            hand, formula = solution(ring, strain, slip), f"{author}, {'full' if slip else 'no'} slip"
            notes = (
                {}
                if slip
                else {"moment": "Wang keeps the moment of full slip, on the safe side."}
                if author == "Wang"
                else {
                    "thrust": (
                        "Penzien's thrust without slip is known to be several times too low. Do not design with it."
                    )
                }
            )
            for force, unit in (("thrust", "kN/m"), ("moment", "kNm/m"), ("shear", "kN/m"))[
                : 2 if author == "Wang" else 3
            ]:
                yield context.check(
                    formula,
                    f"seismic {force} in {name}",
                    unit,
                    getattr(hand, force),
                    forces[f"max_{force}_increment"],
                    broken(faults),
                    notes.get(force, ""),
                    key=f"linings.{name}.max_{force}_increment",
                )
        yield context.check(
            formula,
            f"diameter change of {name}",
            "mm",
            1e3 * hand.diameter_change,
            change,
            broken(faults),
            f"Flexibility ratio {ring.flexibility:.3g}, strain {strain:.3g}.",
            key=f"tunnels.{name}.diameter_change",
        )


def _racking(
    context: CheckContext, tunnel: Tunnel, G: float, nu: float, strain: float, faults: dict[str, object]
) -> Iterator[HandCheck]:
    if not (tunnel.lining and tunnel.width and tunnel.height):
        return
    bare = tunnel.model_copy(update={"lining": tunnel.lining.model_copy(update={"unit_weight": 0.0})})
    pushed = run(
        Case(
            tunnels=(bare,),
            stages=(
                Frame(name="roof", tunnel=tunnel.name, racking_force=1),
                Frame(name="walls", tunnel=tunnel.name, racking_pressure=1),
            ),
        )
    )
    stiffness, slip = 1 / pushed["roof"].summary["sway"], tunnel.lining.contact == "slip"
    flexibility = analytical.racking_flexibility(G, tunnel.width, tunnel.height, stiffness)
    ratio = analytical.racking_ratio(flexibility, nu, slip)
    sway, formula = ratio * strain * tunnel.height, f"Racking (Wang, Penzien), {'full' if slip else 'no'} slip"
    found = broken(faults | {"the racking ratio is a circle's": True})
    yield context.check(
        formula,
        f"sway of {tunnel.name}",
        "mm",
        1e3 * sway,
        1e3 * abs(context.result.summary["tunnels"][tunnel.name]["racking"]),
        found,
        f"Racking stiffness {stiffness:.5g} kN/m per m, F = {flexibility:.3g}, R = {ratio:.3f}, strain {strain:.3g}.",
    )
    for force, unit in (("moment", "kNm/m"), ("shear", "kN/m"), ("thrust", "kN/m")):
        worse = max(
            frame.linings[tunnel.name][f"max_{force}"] * sway / frame.summary["sway"] for frame in pushed.values()
        )
        yield context.check(
            formula,
            f"seismic {force} in {tunnel.name}",
            unit,
            worse,
            context.result.linings[tunnel.name][f"max_{force}_increment"],
            (*found, "the bare frame feels no shear from the ground"),
            "The worse of a roof force and a triangular wall pressure.",
            key=f"linings.{tunnel.name}.max_{force}_increment",
        )


def screening(context: CheckContext) -> Iterator[HandCheck]:
    stage, pga, pgv = context.stage, None, None
    if not (isinstance(stage, Shear | Dynamic) and context.standing.tunnels):
        return
    if isinstance(stage, Shear):
        pga, pgv = stage.pga and stage.pga / analytical.STANDARD_GRAVITY, stage.pgv
    elif given := context.result.tables.get("input"):
        pga = float(np.abs(given["acceleration [g]"]).max())
        pgv = float(
            np.abs(np.cumsum(given["acceleration [g]"])).max() * given["time [s]"][1] * analytical.STANDARD_GRAVITY
        )
    if pga or pgv:
        damage = analytical.tunnel_damage(pga, pgv)
        yield context.check(
            "Dowding and Rozen",
            "damage to expect: 0 none, 1 slight, 2 serious",
            "",
            ("none", "slight", "serious").index(damage),
            None,
            broken(
                {
                    "its records are of tunnels in rock": True,
                    "the peaks are the input's, not the surface's": stage.motion,
                }
            ),
            f"Damage: {damage}.",
        )
