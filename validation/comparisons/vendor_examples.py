"""Five examples from PLAXIS's lessons and verification notes, at default settings, compared with its published results.

They are an embankment on clay built drained and undrained, a slope, flow under a dam, and a road embankment on soft
ground. Each is a file in validation/cases/projects.
"""

import fem
from validation.models import DAY, OWN_CASES
from validation.rows import APPROXIMATION, BOUNDED, Comparison, KnownMiss, Row

_UNDRAINED_MISS = KnownMiss(
    "the cause is not known. The soil is partly from memory, and the two programs take the undrained strength in "
    "different ways.",
    0.1,
)


def run_stage(name: str, stage: str) -> fem.StageResult:
    """Run the case file `name`, and return the result of one stage."""
    return fem.run(fem.load_case(OWN_CASES / "projects" / f"{name}.toml"))[stage]


def compare() -> Comparison:
    drained, undrained, slope = (
        run_stage(name, "safety").factor_of_safety or 0.0
        for name in ("embankment-drained", "embankment-undrained", "v-phic")
    )
    flow = run_stage("v-confined", "flow").summary
    road = run_stage("road-embankment", "end").summary
    return Comparison(
        "Two banks, a slope and a dam",
        "PLAXIS's lessons and verification notes; second-hand, and the embankments' soils are partly from memory",
        [
            Row("embankment built drained: factor of safety", 1.8, [drained], BOUNDED, 0.03),
            Row("embankment built undrained: factor of safety", 1.4, [undrained], BOUNDED, 0.03, known=_UNDRAINED_MISS),
            Row("slope: factor of safety", 1.54, [slope], BOUNDED, 0.03),
            Row("flow under a dam with a cut-off, m3/day", 0.818, [flow["discharge"] * DAY], BOUNDED, 0.02),
            Row(
                "road on soft ground: settlement (published as about 1), m",
                1.0,
                [road["max_settlement"]],
                APPROXIMATION,
            ),
        ],
    )
