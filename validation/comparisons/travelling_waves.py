"""Waves along the Hanoi tunnel."""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import solve
from validation.rows import Comparison, Row

EI, EA = 32.4e6 * np.pi / 4 * (3.1**4 - 2.75**4), 32.4e6 * np.pi * (3.1**2 - 2.75**2)
K = 72026.15


def tube(wave: dict[str, Json], size: float, **reach: Json) -> dict[str, float]:
    stage = {
        "name": "wave",
        "type": "lengthwise",
        "tube": {"diameter": 6.2, "thickness": 0.35, "E": 32.4e6},
        "ends": "endless",
        "x": [0, 160 / np.cos(np.radians(wave.get("incidence", 0)))],
        "wave": {"length": 160} | wave,
        "size": size,
        "ground": [{"across": {"stiffness": K}, "along": {"stiffness": K}} | reach],
    }
    return solve(stages=[stage])["wave"].summary["tube"]


def compare() -> Comparison:
    rows, sizes, rigid = [], (4, 2, 1), {"stiffness": 1e4 * K}
    layer = analytical.shear_layer(K, EI)
    models: dict[str, Json] = {
        "follows the ground": ({"across": rigid}, analytical.wave_bending(EI, 160, 0.024).moment),
        "Winkler": ({}, analytical.wave_bending(EI, 160, 0.024, K).moment),
        "two-parameter": ({"shear": layer}, analytical.wave_bending(EI, 160, 0.024, K, layer).moment),
    }
    for name, (reach, moment) in models.items():
        runs = [tube({"amplitude": 0.024}, size, **reach) for size in sizes]
        rows += [
            Row(f"{name}: moment", moment, [run["max_moment"] for run in runs], tolerance=0.002),
            Row(f"{name}: shear", moment * np.pi / 80, [run["max_shear"] for run in runs], tolerance=0.002),
        ]
    oblique = {"amplitude": 0.019, "incidence": 45}
    rows += [
        Row(
            "Winkler: axial force at 45 degrees",
            analytical.wave_axial_force(EA, 160, 0.019, K),
            [tube(oblique, size)["max_axial_force"] for size in sizes],
            tolerance=0.002,
        ),
        Row(
            "follows the ground: axial force",
            analytical.wave_axial_force(EA, 160, 0.019),
            [tube(oblique, 1, along=rigid)["max_axial_force"]],
            tolerance=0.002,
        ),
        Row(
            "friction cap, wave along the axis: f L / 4",
            20 * np.pi * 6.2 * 40,
            [
                tube({"amplitude": 0.1, "kind": "P"}, size, along={"stiffness": 100 * K, "limit": 20})[
                    "max_axial_force"
                ]
                for size in (2, 1, 0.5)
            ],
            tolerance=0.002,
        ),
    ]
    return Comparison(
        "Waves along the tunnel",
        "St John and Zahrah (1987), with the Hanoi example's printed amplitudes and springs",
        rows,
        "The published two-parameter formula lets the shear layer resist the tunnel's curvature and not its "
        "movement against the ground, so more ground stiffness lowers the force. FE follows the same equation, "
        "and warns. At an oblique incidence, friction builds up over a quarter of the apparent wavelength, which "
        "is longer than L/4.",
    )
