"""The closure of the starter case's mine roadway, compared with the trends that the roadway monograph reports (case 4).

The monograph has no FE case that can be reproduced, so each row compares a changed run with the unchanged one.
"""

import fem
from fem.arrays import Json
from validation.models import CASES
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    case = fem.load_case(CASES / "roadway.toml")

    def closure(changes: dict[str, Json]) -> float:
        """Return the roadway's vertical closure, in m, with these changes to the case, on a coarse mesh."""
        results = fem.run(case.replace(changes | {"mesh.refinement": 0.5}))
        return results["drive"].summary["tunnels"]["roadway"]["vertical_closure"]

    def in_weak_layers(changes: dict[str, Json]) -> dict[str, Json]:
        """Return changes to a material's keys as changes to both the coal and the mudstone."""
        return {f"materials.{name}.{key}": value for name in ("coal", "mudstone") for key, value in changes.items()}

    base = closure({})
    stiff = closure(in_weak_layers({"E": 1e7}))
    strong = closure(in_weak_layers({"cohesion": 9e3, "residual.cohesion": 1.8e3}))
    deep = closure({"ground.stress": {"sxx": 5.4e3, "syy": 12.5e3}})
    rows = [
        Row("weak layers at E = 10 GPa: closure against the unchanged case, m", base, [stiff], APPROXIMATION),
        Row("weak layers at c = 9 MPa: closure against the unchanged case, m", base, [strong], APPROXIMATION),
        Row("500 m deep: closure against that at 400 m, m", base, [deep], APPROXIMATION),
    ]
    return Comparison(
        "Layered roadway (case 4)",
        "Trends reported in a monograph on roadways in the Western Donbass, which has no reproducible FE case",
        rows,
        "As the monograph reports, closure depends strongly on the modulus and the strength of the weak layers, and "
        "grows faster than depth once they soften. Its measured closures of hundreds of millimetres include creep "
        "and the effects of mining, which this model cannot reproduce.",
        claims={
            "stiffer and stronger layers close less": max(stiff, strong) < base,
            "closure grows faster than depth": deep > 1.25 * base,
        },
    )
