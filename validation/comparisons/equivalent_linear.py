"""The equivalent-linear response of six soil layers to an earthquake, compared with pyStrata.

The one-dimensional column is compared with pyStrata's stored results. The FE shear stage and dynamic stage are then
compared with that column. The motions are synthetic noise and, if its file is present, the Kobe record.
"""

import numpy as np

import fem
from fem.arrays import Json
from validation.models import KOBE, probes, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

# Each layer's thickness (m), Vs (m/s), unit weight (kN/m3), plasticity index, OCR and mean effective stress (kPa).
LAYERS = np.array(
    [
        [3, 160, 17, 30, 2, 20],
        [4, 170, 17, 30, 1.5, 45],
        [5, 200, 18, 15, 1, 65],
        [6, 250, 19, 0, 1, 95],
        [6, 300, 19.5, 0, 1, 130],
        [6, 380, 20, 0, 1, 170],
    ]
)
MIDDLES = LAYERS[:, 0] / 2 - np.cumsum(LAYERS[:, 0])  # the elevation of each layer's middle, in m
ROCK = {"Vs": 760, "unit_weight": 22}
NOISE = {"synthetic": "noise", "pga": "0.2 g", "frequency": "2.5 Hz", "duration": "10 s"}
# Each motion, with the results of pyStrata 0.5.4, fully converged and with the complex modulus G (1 + 2 i D). They are
# each layer's peak strain in per cent, and then the peak acceleration at the surface in g.
# `python -m validation.references.pystrata_column` prints them.
PEER: dict[str, tuple[Json, tuple[float, ...]]] = {
    "noise": (NOISE, (0.031306, 0.155392, 0.191328, 0.070568, 0.06233, 0.035673, 0.36045))
}
if KOBE.exists():
    PEER["Kobe"] = (
        {"file": str(KOBE), "pga": "0.2011 g"},
        (0.02782, 0.12168, 0.17010, 0.14301, 0.06321, 0.02937, 0.33503),
    )


def profile(stage: dict[str, Json], width: float = 6, **tables: Json) -> fem.StageResult:
    """Return the result of one equivalent-linear seismic `stage` on the six layers, in a model `width` m wide."""
    materials = {
        str(i): {
            "Vs": speed,
            "nu": 0.3,
            "unit_weight": weight,
            "curves": {"plasticity_index": index, "OCR": OCR, "mean_stress": stress},
        }
        for i, (_, speed, weight, index, OCR, stress) in enumerate(LAYERS)
    }
    layers = [{"material": str(i), "bottom": -depth} for i, depth in enumerate(np.cumsum(LAYERS[:, 0]))]
    return solve(
        materials=materials,
        ground={"surface": [[0, 0], [width, 0]], "layers": layers},
        probes=probes((width / 2, 0)),
        stages=[{"name": "quake", "rock": ROCK, "equivalent_linear": True, "sublayers": 1} | stage],
        **tables,
    )["quake"]


def compare() -> Comparison:
    rows = []
    lines, points = {}, {}
    for name, (motion, (*strains, pga)) in PEER.items():
        shear = profile({"type": "shear", "motion": motion, "at": [3, -15]})
        table = shear.tables["site"]
        column = shear.summary["free_field"]
        column_strains = 100 * np.interp(-MIDDLES, -table["y [m]"], table["peak strain"])
        rows += [
            Row(f"{name}, column: peak strain in layer {i + 1}, %", strain, [column_strains[i]], BOUNDED, 0.01)
            for i, strain in enumerate(strains)
        ]
        rows.append(Row(f"{name}, column: peak surface acceleration, g", pga, [column["surface_pga_g"]], BOUNDED, 0.01))

        upper_ux, lower_ux = shear.sample([(3, -14.75), (3, -15.25)])["displacement"][:, 0]
        fe_strain = 2 * (upper_ux - lower_ux)  # the points are half a metre apart
        label = f"{name}, shear stage: strain 15 m down, against the column"
        rows.append(Row(label, column["strain"], [fe_strain], BOUNDED, 0.03))

        shortened = motion | {"duration": "20 s"} if "file" in motion else motion
        for damping, keys, kind in (
            ("default damping", {}, BOUNDED),
            ("Rayleigh damping at 1.35 and 6.75 Hz", {"frequencies": [1.35, 6.75]}, APPROXIMATION),
        ):
            dynamic = profile({"type": "dynamic", "motion": shortened, "frames": 0} | keys)
            column_pga = dynamic.summary["free_field"]["surface_pga_g"]
            label = f"{name}, dynamic stage with {damping}: peak surface acceleration against the column, g"
            rows.append(Row(label, column_pga, [dynamic.probes["0"]["pga_g"]], kind, 0.03))
        lines[f"{name}, stratafem"] = 100 * table["peak strain"], table["y [m]"]
        points[f"{name}, pyStrata"] = strains, MIDDLES
    return Comparison(
        "Equivalent-linear site response",
        "pyStrata 0.5.4, with Darendeli's (2001) curves. The noise is synthetic; Kobe is Nishi-Akashi 090, from PEER",
        rows,
        "The column is the one-dimensional solution, with hysteretic damping. A dynamic stage uses Rayleigh damping "
        "instead. By default, its two frequencies are chosen to match the column best. The usual choice, near the "
        "ground's first natural frequency and five times that, is shown for comparison.",
        Curves("peak strain, %", "elevation, m", lines, points),
    )
