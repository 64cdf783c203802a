"""Hand checks of a frame stage, in which a roadway's steel support frame is loaded directly, without the ground.

They give the peak bending moment by statics, the spacing of frames at which the steel first yields, and the diameter
that the bolts need. Moments and bolt forces are per metre of roadway.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.case import Frame, Tunnel
from fem.case.outlines import tunnel_outline
from fem.checks.context import MM_PER_M, CheckContext, HandCheck, broken_assumptions

_ARCH_SECTIONS = 2000  # the number of heights at which an arch's moment is worked out, to find its peak


class _PeakMoment(NamedTuple):
    """A frame's greatest bending moment by hand."""

    formula: str
    moment: float  # kNm/m, as an absolute value


def _arc_moment(stage: Frame, tunnel: Tunnel) -> _PeakMoment | None:
    """Return the peak moment in one circular arc under an unsymmetric `contour` pressure, with a sliding foot.

    The result is None if the frame has another shape, or carries other pressures.
    """
    load = stage.contour
    if not load or stage.foot_friction is None or stage.vertical or stage.lateral:
        return None
    if not tunnel.outline or len(tunnel.outline) != 2:
        return None
    arcs = [piece for piece in tunnel_outline(tunnel) if piece.centre]
    if not np.allclose(arcs[0].centre or 0, tunnel.centre, atol=1e-3):
        return None
    foot = complex(*arcs[0].start) - complex(*tunnel.centre)  # from the centre, as x + iy
    frame = analytical.contour_frame(
        radius=abs(foot),
        vertical=load.vertical,
        side=load.side,
        increase=load.increase,
        foot_friction=stage.foot_friction,
        angles=[bolt.angle for bolt in stage.bolts],
        forces=[bolt.force for bolt in stage.bolts],
        reach=90 - np.degrees(np.angle(foot)),  # the angle from the crown to the foot
    )
    return _PeakMoment("Unsymmetric arc", frame.peak_moment)


def _arch_moment(stage: Frame, tunnel: Tunnel) -> _PeakMoment | None:
    """Return the peak moment in a semicircular arch on straight legs, under uniform vertical and lateral pressure.

    The result is None if the frame has another shape, or has bolts or other loads.
    """
    feet = tunnel.lining.feet if tunnel.lining else None
    has_other_loads = stage.contour or stage.bolts or stage.foot_friction is not None
    if tunnel.shape != "arch" or not feet or not stage.vertical or has_other_loads:
        return None
    radius = tunnel.radius or 0
    legs = tunnel.legs or 0
    pressure_ratio = stage.lateral / stage.vertical
    # The horizontal reaction at each foot, and the moments, are for a unit vertical pressure.
    reaction = analytical.arch_reaction(radius, legs, pressure_ratio) if feet == "pinned" else 0.0
    heights = np.linspace(0, radius + legs, _ARCH_SECTIONS)
    moments = analytical.arch_moment(heights, legs, pressure_ratio, reaction)
    return _PeakMoment("Two-hinged arch", float(np.abs(stage.vertical * moments).max()))


def _hand_moment(stage: Frame, tunnel: Tunnel) -> _PeakMoment | None:
    """Return the frame's peak moment by whichever formula fits its shape and its loads; None if neither does."""
    if stage.racking_force or stage.racking_pressure or stage.forces:
        return None
    return _arc_moment(stage, tunnel) or _arch_moment(stage, tunnel)


def frame_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield a frame's peak moment. If its steel has a yield strength, also yield the frames' spacing and bolt size."""
    stage = context.stage
    if not isinstance(stage, Frame):
        return
    tunnel = next(tunnel for tunnel in context.case.tunnels if tunnel.name == stage.tunnel)
    lining = tunnel.lining
    assert lining
    fe_moment = context.result.linings[tunnel.name]["max_moment"]
    broken = broken_assumptions(
        {
            "the formula leaves out the frame's own weight": lining.unit_weight,
            "the frame has yielding joints, which slide": lining.yielding,
        }
    )
    hand = _hand_moment(stage, tunnel)
    if hand:
        key = f"linings.{tunnel.name}.max_moment"
        yield context.check(hand.formula, "peak moment", "kNm/m", hand.moment, fe_moment, broken, key=key)

    steel = lining.profile
    if not steel or not steel.yield_strength:
        return
    if hand and fe_moment:
        section_modulus = 2 * steel.inertia / steel.depth
        yield context.check(
            hand.formula,
            "frame spacing at first yield",
            "m",
            analytical.frame_spacing(section_modulus, steel.yield_strength, hand.moment),
            analytical.frame_spacing(section_modulus, steel.yield_strength, fe_moment),
            (*broken, "the stress from the frame's thrust is left out"),
        )
    bolt_forces = [side_force.force for side_force in stage.forces] + [bolt.force for bolt in stage.bolts]
    bolt_force = max(map(abs, bolt_forces), default=0)
    if bolt_force:
        diameter = analytical.bolt_diameter(bolt_force * steel.spacing, steel.yield_strength)
        yield context.check("Bolt bar", "least diameter, in the frame's steel", "mm", MM_PER_M * diameter, None)
