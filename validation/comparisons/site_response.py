"""The response of 20 m of undamped soil on elastic rock to an earthquake, as in DEEPSOIL's example 2A.

A synthetic pulse is compared with the one-dimensional wave solution. If the Chi-Chi record is present, both FE and that
solution are also compared with DEEPSOIL.
"""

import os
from pathlib import Path

import numpy as np

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import block, probes, solve
from validation.rows import BOUNDED, Comparison, Row

# The record belongs to others, and is not shipped. To run its rows, set STRATAFEM_DATA to the folder of data.
RECORD = (
    Path(os.environ.get("STRATAFEM_DATA", Path(__file__).parents[3] / "shared" / "data")) / "records" / "ChiChi.txt"
)
# The layer's thickness (m), Vs (m/s), density (t/m3) and damping ratio, and the rock's density times its Vs.
SITE = ([20], [500], [20 / 9.81], 0.0, 760 * 25 / 9.81)


def surface_peak(motion: dict[str, Json], sides: str = "tied") -> float:
    """Return FE's peak acceleration at the surface, in g, for a `motion` at the rock's outcrop."""
    stage = {
        "name": "shake",
        "type": "dynamic",
        "motion": motion,
        "rock": {"Vs": 760, "unit_weight": 25},
        "damping": 0,
        "sides": sides,
        "frames": 0,
    }
    return solve(
        materials={"soil": {"Vs": 500, "nu": 0.3, "unit_weight": 20}},
        ground=block(2, 20),
        probes=probes((1, 0)),
        mesh={"size": 2},
        stages=[stage],
    )["shake"].probes["0"]["pga_g"]


def compare() -> Comparison:
    pulse = {"synthetic": "ricker", "pga": "1 g", "frequency": "5 Hz", "duration": "0.6 s"}
    pulse_response = analytical.site_response(analytical.synthetic_motion("ricker", 5, 1, 2e-4), 2e-4, *SITE)
    exact = np.abs(pulse_response.acceleration[0]).max()
    rows = [
        Row(
            f"pulse, {sides} sides: peak surface acceleration, g",
            exact,
            [surface_peak(pulse | {"dt": f"{dt} s"}, sides) for dt in (0.01, 0.005, 0.0025)],
            tolerance=0.01,
            studied="steps",
        )
        for sides in ("tied", "free-field")
    ]
    rows.append(
        Row(
            "1D solution: amplification at resonance, against the impedance ratio",
            760 * 25 / (500 * 20),
            [abs(analytical.site_transfer(6.25, *SITE))],
            BOUNDED,
            0.001,
        )
    )
    if not RECORD.exists():
        return Comparison(
            "Site response",
            "Thomson (1950) and Haskell (1953)",
            rows,
            "DEEPSOIL's rows were left out: its Chi-Chi record was not found.",
        )
    record = fem.read_record(RECORD, "g")
    damped_impedance = SITE[4] * np.sqrt(1 + 0.04j)  # for the modulus G (1 + 2 i D), with D = 2 %
    one_d = analytical.site_response(record.acceleration, record.dt, *SITE[:4], damped_impedance)
    rows += [
        Row(
            "Chi-Chi, 1D solution with 2 % rock damping: peak surface acceleration against DEEPSOIL, g",
            0.198389,
            [np.abs(one_d.acceleration[0]).max() / analytical.STANDARD_GRAVITY],
            BOUNDED,
            0.01,
        ),
        Row(
            "Chi-Chi, FE: peak surface acceleration against DEEPSOIL, g",
            0.198389,
            [surface_peak({"file": str(RECORD), "units": "g", "duration": "30 s"})],
            BOUNDED,
            0.01,
        ),
    ]
    return Comparison(
        "Site response",
        "Thomson (1950) and Haskell (1953); DEEPSOIL example 2A, second-hand, as pyStrata's tests store it",
        rows,
    )
