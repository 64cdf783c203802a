"""Six layers that soften, under a synthetic motion and under the Kobe earthquake."""

import numpy as np

import fem
from fem.arrays import Json
from validation.models import KOBE, probes, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

# Thickness, Vs, unit weight, plasticity index, OCR and mean stress.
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
MIDDLES = LAYERS[:, 0] / 2 - np.cumsum(LAYERS[:, 0])
ROCK = {"Vs": 760, "unit_weight": 22}
NOISE = {"synthetic": "noise", "pga": "0.2 g", "frequency": "2.5 Hz", "duration": "10 s"}
# pyStrata 0.5.4, fully converged, with G (1 + 2 i D): each layer's peak strain in per cent, and the surface's peak in
# g. `python -m validation.references.pystrata_column` prints them.
PEER: dict[str, tuple[Json, tuple[float, ...]]] = {
    "noise": (NOISE, (0.031306, 0.155392, 0.191328, 0.070568, 0.06233, 0.035673, 0.36045))
}
if KOBE.exists():
    PEER["Kobe"] = (
        {"file": str(KOBE), "pga": "0.2011 g"},
        (0.02782, 0.12168, 0.17010, 0.14301, 0.06321, 0.02937, 0.33503),
    )


def profile(stage: dict[str, Json], width: float = 6, **tables: Json) -> fem.StageResult:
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
    rows, lines, points = [], {}, {}
    for name, (motion, (*strains, pga)) in PEER.items():
        shear = profile({"type": "shear", "motion": motion, "at": [3, -15]})
        table, free = shear.tables["site"], shear.summary["free_field"]
        found = 100 * np.interp(-MIDDLES, -table["y [m]"], table["peak strain"])
        rows += [
            Row(f"{name}: strain in layer {i + 1}, %", strain, [found[i]], BOUNDED, 0.01)
            for i, strain in enumerate(strains)
        ]
        rows.append(Row(f"{name}: peak at the surface, g", pga, [free["surface_pga_g"]], BOUNDED, 0.01))
        sway = shear.sample([(3, -14.75), (3, -15.25)])["displacement"][:, 0]
        rows.append(
            Row(
                f"{name}: shear stage, strain at 15 m against the column",
                free["strain"],
                [2 * (sway[0] - sway[1])],
                BOUNDED,
                0.03,
            )
        )
        short = motion | ({"duration": "20 s"} if "file" in motion else {})
        for words, keys in (("", {}), (", Rayleigh's at 1.35 and 6.75 Hz", {"frequencies": [1.35, 6.75]})):
            dynamic = profile({"type": "dynamic", "motion": short, "frames": 0} | keys)
            column, kind = dynamic.summary["free_field"]["surface_pga_g"], APPROXIMATION if keys else BOUNDED
            rows.append(
                Row(
                    f"{name}: dynamic stage, surface peak against the column{words}",
                    column,
                    [dynamic.probes["0"]["pga_g"]],
                    kind,
                    0.03,
                )
            )
        lines[f"{name}, stratafem"], points[f"{name}, pyStrata"] = (
            (100 * table["peak strain"], table["y [m]"]),
            (strains, MIDDLES),
        )
    return Comparison(
        "Equivalent-linear site response",
        "pyStrata 0.5.4, with Darendeli's (2001) curves. The noise is synthetic; Kobe is Nishi-Akashi 090, from PEER",
        rows,
        "A time history has Rayleigh's damping in place of the column's hysteretic damping. By default its two "
        "frequencies "
        "are those that best match the column, and the usual choice, near the first frequency and five times it, "
        "is shown beside that.",
        Curves("peak strain, %", "elevation, m", lines, points),
    )
