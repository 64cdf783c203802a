"""A tunnel along its axis, as a beam or a bar on uniform springs."""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.stages.lengthwise import Lengthwise
from fem.checks.context import CheckContext, HandCheck, broken


def lengthwise(context: CheckContext) -> Iterator[HandCheck]:
    stage = context.stage
    if not isinstance(stage, Lengthwise) or not stage.ground:
        return
    tube, reach, fe = stage.tube, stage.ground[0], context.result.summary["tube"]
    EA, EI = tube.EA, tube.EI
    if tube.segments:
        _, EI, EA, _ = analytical.segmental_lining(EA, EI, tube.segments.joint_stiffness, tube.segments.width)
    faults = {
        "the springs change along the tunnel": len(stage.ground) > 1,
        "the joints are smeared, and taken to be open": tube.segments,
        "the tunnel has ends": stage.wave and stage.ends != "endless",
    }
    wave, fault = stage.wave, stage.fault
    across, along = (fault.across, fault.along) if fault else (0.0, 0.0)
    if wave:
        angle = np.radians(wave.incidence + 90 * (wave.kind == "S"))
        across, along = np.round(wave.amplitude * np.array([np.sin(angle), np.cos(angle)]), 12)
    moment = force = 0.0
    if across and (bed := reach.across):
        springs, formula = bed.stiffness or (bed.modulus or 0) * tube.diameter, "Beam on springs"
        hand = (
            analytical.wave_bending(EI, stage.apparent_wavelength, abs(across), springs, reach.shear or 0)
            if wave
            else analytical.fault_bending(EI, springs, abs(across))
        )
        found = broken(
            faults
            | {
                "the springs yield": fe.get("yielded_length"),
                "the tunnel is short": fault
                and np.abs(np.subtract(stage.x, fault.x)).min() * (springs / (4 * EI)) ** 0.25 < 4,
            }
        )
        moment = hand.moment
        yield context.check(formula, "moment", "kNm", moment, fe["max_moment"], found, key="tube.max_moment")
        yield context.check(formula, "shear", "kN", hand.shear, fe["max_shear"], found, key="tube.max_shear")
    if along and (bed := reach.along):
        perimeter = np.pi * tube.diameter
        springs, friction = bed.stiffness or (bed.modulus or 0) * perimeter, (bed.limit or np.inf) * perimeter
        if wave:
            k = 2 * np.pi / stage.apparent_wavelength
            force = min(EA * k * abs(along) / (1 + EA * k**2 / springs), friction * stage.apparent_wavelength / 4)
        else:
            force = analytical.fault_axial_force(EA, springs, abs(along), np.ptp(stage.x) / 2, friction)
        yield context.check(
            "Bar on springs",
            "axial force",
            "kN",
            force,
            fe["max_axial_force"],
            broken(
                faults
                | {
                    "the springs harden": bed.hardening,
                    "the fault is off centre": fault and abs(fault.x - np.mean(stage.x)) > 1e-6,
                }
            ),
            key="tube.max_axial_force",
        )
    radii = tube.diameter / 2, tube.diameter / 2 - tube.thickness
    stresses = (
        analytical.tube_stress(moment, force, *radii),
        analytical.tube_stress(fe["max_moment"], fe["max_axial_force"], *radii),
    )
    for name, by_hand, by_fe in zip(("bending", "axial"), *stresses, strict=True):
        if by_hand:
            yield context.check(
                "Tube in bending and tension", f"lengthwise {name} stress", "kPa", by_hand, by_fe, broken(faults)
            )
