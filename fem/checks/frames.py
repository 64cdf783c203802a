"""A bare steel frame: its moment by statics, the spacing that it allows, and the size of its bolts."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case import Frame, Tunnel
from fem.case.outlines import tunnel_outline
from fem.checks.context import CheckContext, HandCheck, broken


def _moment(stage: Frame, tunnel: Tunnel) -> tuple[str, float] | None:
    feet = tunnel.lining.feet if tunnel.lining else None
    if stage.racking_force or stage.racking_pressure or stage.forces:
        return None
    arcs = [piece for piece in tunnel_outline(tunnel) if piece.centre]
    concentric = (
        tunnel.outline and len(tunnel.outline) == 2 and np.allclose(arcs[0].centre or 0, tunnel.centre, atol=1e-3)
    )
    if (
        (load := stage.contour)
        and concentric
        and stage.foot_friction is not None
        and not (stage.vertical or stage.lateral)
    ):
        foot = complex(*arcs[0].start) - complex(*tunnel.centre)
        angles, forces = [bolt.angle for bolt in stage.bolts], [bolt.force for bolt in stage.bolts]
        found = analytical.contour_frame(
            abs(foot),
            load.vertical,
            load.side,
            load.increase,
            stage.foot_friction,
            angles,
            forces,
            90 - np.degrees(np.angle(foot)),
        )
        return "Unsymmetric arc", found.peak_moment
    plain = not (stage.contour or stage.bolts) and stage.foot_friction is None
    if tunnel.shape == "arch" and feet and stage.vertical and plain:
        radius, legs, beta = tunnel.radius or 0, tunnel.legs or 0, stage.lateral / stage.vertical
        reaction = analytical.arch_reaction(radius, legs, beta) if feet == "pinned" else 0.0
        moments = analytical.arch_moment(np.linspace(0, radius + legs, 2000), legs, beta, reaction)
        return "Two-hinged arch", float(np.abs(stage.vertical * moments).max())
    return None


def frames(context: CheckContext) -> Iterator[HandCheck]:
    if not isinstance(stage := context.stage, Frame):
        return
    tunnel = next(tunnel for tunnel in context.case.tunnels if tunnel.name == stage.tunnel)
    assert tunnel.lining
    fe, steel = context.result.linings[tunnel.name]["max_moment"], tunnel.lining.profile
    faults = broken({"the frame has weight": tunnel.lining.unit_weight, "its joints slide": tunnel.lining.yielding})
    if hand := _moment(stage, tunnel):
        yield context.check(
            hand[0], "peak moment", "kNm/m", hand[1], fe, faults, key=f"linings.{tunnel.name}.max_moment"
        )
    if steel and steel.yield_strength:
        if hand and fe:
            spacings = [
                analytical.frame_spacing(2 * steel.inertia / steel.depth, steel.yield_strength, m)
                for m in (hand[1], fe)
            ]
            yield context.check(
                hand[0], "frame spacing at first yield", "m", spacings[0], spacings[1], (*faults, "thrust is left out")
            )
        if force := max((abs(pull.force) for pulls in (stage.forces, stage.bolts) for pull in pulls), default=0):
            size = 1e3 * analytical.bolt_diameter(force * steel.spacing, steel.yield_strength)
            yield context.check("Bolt bar", "least diameter, in the frame's steel", "mm", size, None)
