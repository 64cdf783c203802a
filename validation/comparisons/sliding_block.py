"""Newmark's sliding block, and the yield coefficient ky of a slope.

ky is the horizontal acceleration, in g, at which slip starts. The slip under two pulses is compared with closed forms,
and under the Kobe record with a separate integration. A slope that is shaken at its own ky must have a factor of safety
of 1.
"""

from itertools import product

import numpy as np

import fem
from fem import analytical
from fem.arrays import Floats
from validation.models import GRIFFITHS_LANE, KOBE, SLOPE_SOIL, slope
from validation.references import sliding_block as reference
from validation.rows import BOUNDED, Comparison, Curves, Row

G = analytical.STANDARD_GRAVITY


def compare() -> Comparison:
    steps = (0.004, 0.002, 0.001)
    times = [dt * (np.arange(round(3 / dt)) + 0.5) for dt in steps]
    # For each pulse of 0.5 g: the exact slip with ky = 0.2, and the acceleration in m/s2 at each length of step.
    pulses: dict[str, tuple[float, list[Floats]]] = {
        "a rectangular pulse": (
            reference.rectangular_pulse(0.5, 0.5, 0.2),
            [np.where((t > 0.1) & (t < 0.6), 0.5 * G, 0.0) for t in times],
        ),
        "one cycle of a sine": (
            reference.sine_cycle(0.5, 1.0, 0.2),
            [np.where(t < 1, 0.5 * G * np.sin(2 * np.pi * t), 0.0) for t in times],
        ),
    }
    rows = [
        Row(
            f"slip under {name}, m",
            exact,
            [analytical.sliding_block(a, dt, 0.2) for a, dt in zip(motions, steps, strict=True)],
            studied="steps",
        )
        for name, (exact, motions) in pulses.items()
    ]
    if KOBE.exists():
        record = fem.read_record(KOBE)
        for ky, sign in product((0.1, 0.2), (1, -1)):
            exact = reference.record(sign * record.acceleration / G, record.dt, ky)
            slip = analytical.sliding_block(sign * record.acceleration, record.dt, ky)
            motion = "the Kobe record" if sign > 0 else "the reversed Kobe record"
            rows.append(Row(f"slip under {motion} with ky = {ky}, m", exact, [slip], BOUNDED, 0.01))
    stage = {"type": "newmark", "flow_rule": "associated"}
    ky = slope(GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], stage=stage)["safety"].summary["yield_coefficient"]
    shaken = slope(
        GRIFFITHS_LANE,
        [(SLOPE_SOIL, 0)],
        stage={"activate": ["kh"], "flow_rule": "associated"},
        pseudo_static=[{"name": "kh", "kh": ky}],
    )
    rows += [
        Row(
            f"factor of safety by FE, at the slope's yield coefficient of {ky:.3f}",
            1.0,
            [shaken["safety"].factor_of_safety or 0],
            BOUNDED,
            0.01,
        ),
        Row(
            "factor of safety by Bishop's slices, at the slope's yield coefficient",
            1.0,
            [fem.slices(shaken, "safety")["bishop"].factor],
            BOUNDED,
            0.03,
        ),
    ]
    curve_ky = np.linspace(0.1, 0.5, 60)
    point_ky = np.linspace(0.1, 0.45, 8)
    _, rectangular_motions = pulses["a rectangular pulse"]
    slips = [analytical.sliding_block(rectangular_motions[-1], 0.001, k) for k in point_ky]
    return Comparison(
        "The sliding block",
        "Newmark (1965); for the Kobe record, a separate integration in very short steps",
        rows,
        curves=Curves(
            "ky",
            "slip under 0.5 g for 0.5 s, m",
            {"Newmark": (curve_ky, 0.5 * G * 0.25 * (0.5 - curve_ky) / (2 * curve_ky))},
            {"stratafem": (point_ky, slips)},
        ),
    )
