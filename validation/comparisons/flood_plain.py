"""The safety of the two flood-plain starter cases after drawdown, compared with methods of slices.

The methods are Bishop's, and the railway manual's, whose factor of safety is called K. FE uses associated flow, which
slices imply.
"""

import fem
from validation.models import CASES
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    rows = []
    stage = "safety after drawdown"
    for name, label in (("flood-plain", "no berm"), ("flood-plain-berm", "with a berm")):
        run = fem.run(fem.load_case(CASES / f"{name}.toml").replace({"mesh.refinement": 0.7}))
        factor = run[stage].summary["factor_of_safety_associated"]
        same_strengths = fem.slices(run, stage)
        wet_strengths = fem.slices(run, stage, flood_plain=True)
        references = {
            "Bishop": same_strengths["bishop"].factor,
            "the manual, same strengths": same_strengths["railway"].factor,
            "the manual, wet strengths": wet_strengths["railway"].factor,
        }
        rows += [
            Row(f"{label}: F against {method}", reference, [factor], APPROXIMATION)
            for method, reference in references.items()
        ]
    return Comparison(
        "Flood-plain embankment",
        "The railway manual; Bishop (1955)",
        rows,
        "F is the factor of safety by FE, with associated flow. The railway manual's factor, K, is low mostly "
        "because it uses wet strengths below the water line: 0.75 of tan(phi) and 0.5 of c. These allow for "
        "softening, which FE includes only if the case's own strengths do. The manual also ignores the forces "
        "between slices.",
    )
