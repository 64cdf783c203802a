"""Lessons and verification notes of a commercial program, at default settings."""

import fem
from validation.models import DAY, OWN_CASES
from validation.rows import APPROXIMATION, BOUNDED, Comparison, KnownMiss, Row

_UNDRAINED = KnownMiss(
    "the cause is not known. The soil is partly from memory, and the two programs take the undrained strength in "
    "different ways.",
    0.1,
)


def last_stage(name: str, stage: str) -> fem.StageResult:
    return fem.run(fem.load_case(OWN_CASES / "projects" / f"{name}.toml"))[stage]


def compare() -> Comparison:
    drained, undrained, slope = (
        last_stage(name, "safety").factor_of_safety or 0.0
        for name in ("embankment-drained", "embankment-undrained", "v-phic")
    )
    flow, road = last_stage("v-confined", "flow").summary, last_stage("road-embankment", "end").summary
    return Comparison(
        "Two banks, a slope and a dam",
        "PLAXIS's lessons and verification notes; second-hand, and the banks' soils are partly from memory",
        [
            Row("bank on clay, drained: factor of safety", 1.8, [drained], BOUNDED, 0.03),
            Row("and built undrained", 1.4, [undrained], BOUNDED, 0.03, known=_UNDRAINED),
            Row("slope: factor of safety", 1.54, [slope], BOUNDED, 0.03),
            Row("flow under a dam with a cut-off, m3/day", 0.818, [flow["discharge"] * DAY], BOUNDED, 0.02),
            Row("road on soft ground: settlement, about 1 m", 1.0, [road["max_settlement"]], APPROXIMATION),
        ],
    )
