"""Newmark's block under pulses and a record, and a slope's yield coefficient."""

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
    pulses: dict[str, tuple[float, list[Floats]]] = {
        "a rectangular pulse": (
            reference.rectangular_pulse(0.5, 0.5, 0.2),
            [0.5 * G * ((t > 0.1) & (t < 0.6)) for t in times],
        ),
        "one cycle of a sine": (
            reference.sine_cycle(0.5, 1.0, 0.2),
            [0.5 * G * np.sin(2 * np.pi * t) * (t < 1) for t in times],
        ),
    }
    rows = [
        Row(
            f"slip under {name}",
            exact,
            [analytical.sliding_block(a, dt, 0.2) for a, dt in zip(motions, steps, strict=True)],
            studied="steps",
        )
        for name, (exact, motions) in pulses.items()
    ]
    for ky, sign in product((0.1, 0.2), (1, -1)) if KOBE.exists() else ():
        record = fem.read_record(KOBE)
        exact = reference.record(sign * record.acceleration / G, record.dt, ky)
        slip = analytical.sliding_block(sign * record.acceleration, record.dt, ky)
        rows.append(Row(f"Kobe{', reversed' * (sign < 0)}, ky = {ky}", exact, [slip], BOUNDED, 0.01))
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
            f"a safety stage at the yield coefficient, {ky:.3f}",
            1.0,
            [shaken["safety"].factor_of_safety or 0],
            BOUNDED,
            0.01,
        ),
        Row("and Bishop's slices there", 1.0, [fem.slices(shaken, "safety")["bishop"].factor], BOUNDED, 0.03),
    ]
    ratios, tried = np.linspace(0.1, 0.5, 60), np.linspace(0.1, 0.45, 8)
    return Comparison(
        "The sliding block",
        "Newmark (1965); for the record, its straight lines integrated in very short steps",
        rows,
        curves=Curves(
            "ky",
            "slip under 0.5 g for 0.5 s, m",
            {"Newmark": (ratios, 0.5 * G * 0.25 * (0.5 - ratios) / (2 * ratios))},
            {
                "stratafem": (
                    tried,
                    [analytical.sliding_block(pulses["a rectangular pulse"][1][-1], 0.001, k) for k in tried],
                )
            },
        ),
    )
