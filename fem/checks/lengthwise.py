"""Hand checks of a lengthwise stage, in which a tunnel is a beam and a bar on springs along its own axis.

The ground moves by a travelling sine wave or by a fault's offset. Movement across the axis bends the tunnel, and
movement along the axis stretches it. The formulas take the springs of the stage's first `Reach` as uniform. Forces are
those of the whole tunnel, in kN and kNm.
"""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.stages.lengthwise import Bed, Lengthwise
from fem.checks.context import Assumptions, CheckContext, HandCheck, broken_assumptions

_LONG_BEAM = 4  # a beam acts as endless if beta times the distance from the fault to each end is at least this


def _ground_movement(stage: Lengthwise) -> tuple[float, float]:
    """Return the wave's amplitude or the fault's offset, across the tunnel's axis and along it, in m."""
    if wave := stage.wave:
        # A P wave moves the ground along its path, and an S wave at a right angle to its path.
        angle = np.radians(wave.incidence + 90 if wave.kind == "S" else wave.incidence)
        across, along = np.round(wave.amplitude * np.array([np.sin(angle), np.cos(angle)]), 12)  # cos(90) must be 0
        return across, along
    if stage.fault:
        return stage.fault.across, stage.fault.along
    return 0.0, 0.0


def _section_stiffness(stage: Lengthwise) -> tuple[float, float]:
    """Return the tunnel's EA in kN and EI in kNm2. Bolted rings have Shiba's (1988) equivalent uniform values."""
    tube = stage.tube
    if not tube.segments:
        return tube.EA, tube.EI
    _, EI, EA, _ = analytical.segmental_lining(tube.EA, tube.EI, tube.segments.joint_stiffness, tube.segments.width)
    return EA, EI


def _spring_stiffness(bed: Bed, contact_width: float) -> float:
    """Return the springs' force on a metre of tunnel per metre of movement, in kPa. `contact_width` is in m."""
    return bed.stiffness or (bed.modulus or 0) * contact_width


def _axial_force(stage: Lengthwise, bed: Bed, EA: float, movement: float) -> float:
    """Return the greatest axial force in kN, for a wave's amplitude or a fault's offset `movement` along the axis.

    Under a wave of apparent length L, with k = 2 pi / L, springs K and a limiting friction f on a metre of tunnel,

        N = min(EA k u / (1 + EA k^2 / K), f L / 4).
    """
    perimeter = np.pi * stage.tube.diameter
    springs = _spring_stiffness(bed, perimeter)
    friction = (bed.limit or np.inf) * perimeter
    if not stage.wave:
        half_length = np.ptp(stage.x) / 2
        return analytical.fault_axial_force(EA, springs, movement, half_length, friction)
    k = 2 * np.pi / stage.apparent_wavelength
    elastic_force = EA * k * movement / (1 + EA * k**2 / springs)
    return min(elastic_force, friction * stage.apparent_wavelength / 4)


def lengthwise_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the tunnel's greatest moment, shear and axial force, and the stresses along its axis that they cause."""
    stage = context.stage
    if not isinstance(stage, Lengthwise) or not stage.ground:
        return
    tube = stage.tube
    fault = stage.fault
    reach = stage.ground[0]
    fe = context.result.summary["tube"]
    EA, EI = _section_stiffness(stage)
    across, along = _ground_movement(stage)
    common: Assumptions = {
        "the springs change along the tunnel": len(stage.ground) > 1,
        "the formula smears the ring joints along the tunnel, and takes them to be open": tube.segments,
        "the formula is for an endless tunnel, and this one has ends": stage.wave and stage.ends != "endless",
    }

    moment = 0.0
    if across and reach.across:
        springs = _spring_stiffness(reach.across, tube.diameter)
        if stage.wave:
            bending = analytical.wave_bending(EI, stage.apparent_wavelength, abs(across), springs, reach.shear or 0)
        else:
            bending = analytical.fault_bending(EI, springs, abs(across))
        beta = (springs / (4 * EI)) ** 0.25  # 1/m: Hetenyi's rate of decay along the beam
        is_short = fault and np.abs(np.subtract(stage.x, fault.x)).min() * beta < _LONG_BEAM
        of_bending = {
            "the springs yield": fe.get("yielded_length"),
            "the tunnel ends too near the fault to act as an endless beam": is_short,
        }
        broken = broken_assumptions(common | of_bending)
        moment = bending.moment
        formula = "Beam on springs"
        yield context.check(formula, "moment", "kNm", moment, fe["max_moment"], broken, key="tube.max_moment")
        yield context.check(formula, "shear", "kN", bending.shear, fe["max_shear"], broken, key="tube.max_shear")

    force = 0.0
    if along and reach.along:
        force = _axial_force(stage, reach.along, EA, abs(along))
        of_stretching = {
            "the springs harden after they yield": reach.along.hardening,
            "the fault is not at the middle of the tunnel": fault and abs(fault.x - np.mean(stage.x)) > 1e-6,
        }
        broken = broken_assumptions(common | of_stretching)
        key = "tube.max_axial_force"
        yield context.check("Bar on springs", "axial force", "kN", force, fe["max_axial_force"], broken, key=key)

    outer_radius = tube.diameter / 2
    inner_radius = outer_radius - tube.thickness
    hand_stresses = analytical.tube_stress(moment, force, outer_radius, inner_radius)
    fe_stresses = analytical.tube_stress(fe["max_moment"], fe["max_axial_force"], outer_radius, inner_radius)
    broken = broken_assumptions(common)
    for cause, hand_stress, fe_stress in zip(("bending", "axial"), hand_stresses, fe_stresses, strict=True):
        if hand_stress:
            quantity = f"lengthwise {cause} stress"
            yield context.check("Tube in bending and tension", quantity, "kPa", hand_stress, fe_stress, broken)
