"""The flood-plain starter cases, against the railway manual's K."""

import fem
from validation.models import CASES
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    rows = []
    for name, label in (("flood-plain", "no berm"), ("flood-plain-berm", "with a berm")):
        run, stage = (
            fem.run(fem.load_case(CASES / f"{name}.toml").replace({"mesh.refinement": 0.7})),
            "safety after drawdown",
        )
        found = [run[stage].summary["factor_of_safety_associated"]]
        same, wet = fem.slices(run, stage), fem.slices(run, stage, flood_plain=True)
        rows += [
            Row(f"{label}: FE (associated) against Bishop", same["bishop"].factor, found, APPROXIMATION),
            Row(f"{label}: against the manual's K, same strengths", same["railway"].factor, found, APPROXIMATION),
            Row(f"{label}: against the manual's K, wet strengths", wet["railway"].factor, found, APPROXIMATION),
        ]
    return Comparison(
        "Flood-plain embankment",
        "The railway manual; Bishop (1955)",
        rows,
        "The manual's K is low mostly because it cuts tan(phi) to 0.75 and c to 0.5 below the water line. That "
        "is an allowance for softening, which FE makes only if the case's strengths do. It also ignores the "
        "forces between slices.",
    )
