"""Seismic waves that travel along the Hanoi tunnel, as a tube on springs, compared with St John and Zahrah's formulas.

The wavelength is 160 m. The tube follows the ground exactly, or rests on independent (Winkler) springs, or on springs
joined by a shear layer (the two-parameter foundation).
"""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import solve
from validation.rows import Comparison, Row

EI = 32.4e6 * np.pi / 4 * (3.1**4 - 2.75**4)  # kNm2
EA = 32.4e6 * np.pi * (3.1**2 - 2.75**2)  # kN
K = 72026.15  # kN/m for each m of tunnel: the stiffness of the springs, as the Hanoi example prints it


def tube(wave: dict[str, Json], size: float, **reach: Json) -> dict[str, float]:
    """Return the summary of an endless tube under a `wave`, with forces in kN and moments in kNm.

    The elements are `size` m long, and `reach` replaces the keys of the ground's springs.
    """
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
    rows = []
    sizes = (4, 2, 1)
    rigid = {"stiffness": 1e4 * K}
    layer = analytical.shear_layer(K, EI)
    models: dict[str, Json] = {
        "rigid springs": ({"across": rigid}, analytical.wave_bending(EI, 160, 0.024).moment),
        "Winkler springs": ({}, analytical.wave_bending(EI, 160, 0.024, K).moment),
        "two-parameter foundation": ({"shear": layer}, analytical.wave_bending(EI, 160, 0.024, K, layer).moment),
    }
    for name, (reach, moment) in models.items():
        runs = [tube({"amplitude": 0.024}, size, **reach) for size in sizes]
        shear = moment * np.pi / 80  # M 2 pi / wavelength
        rows += [
            Row(f"{name}: moment, kNm", moment, [run["max_moment"] for run in runs], tolerance=0.002),
            Row(f"{name}: shear, kN", shear, [run["max_shear"] for run in runs], tolerance=0.002),
        ]
    oblique = {"amplitude": 0.019, "incidence": 45}
    slipping = {"stiffness": 100 * K, "limit": 20}
    rows += [
        Row(
            "Winkler springs, wave at 45 degrees: axial force, kN",
            analytical.wave_axial_force(EA, 160, 0.019, K),
            [tube(oblique, size)["max_axial_force"] for size in sizes],
            tolerance=0.002,
        ),
        Row(
            "rigid springs, wave at 45 degrees: axial force, kN",
            analytical.wave_axial_force(EA, 160, 0.019),
            [tube(oblique, 1, along=rigid)["max_axial_force"]],
            tolerance=0.002,
        ),
        Row(
            "limited friction, P wave along the axis: axial force, kN",
            20 * np.pi * 6.2 * 40,  # the friction on the perimeter, over a quarter of the wavelength
            [tube({"amplitude": 0.1, "kind": "P"}, size, along=slipping)["max_axial_force"] for size in (2, 1, 0.5)],
            tolerance=0.002,
        ),
    ]
    return Comparison(
        "Waves along the tunnel",
        "St John and Zahrah (1987), with the Hanoi example's printed amplitudes and springs",
        rows,
        "In the published two-parameter formula, the shear layer resists the tunnel's own curvature, and not its "
        "movement relative to the ground. A stiffer shear layer therefore lowers the force. FE follows the same "
        "equation, and gives a warning. Under an oblique wave, friction builds up over a quarter of the apparent "
        "wavelength along the tunnel, which is longer than a quarter of the true wavelength.",
    )
