"""An anchored cantilever wall that stands in rigid ground, compared with the force method and with its plastic limit.

The anchor is prestressed and locked, the wall's head is pushed away from it, and the push is then raised to collapse.
"""

import math

from fem.arrays import Json
from validation.models import block, mohr_coulomb, solve
from validation.rows import BOUNDED, Comparison, Row

HEIGHT = 4.0  # m, of the wall above the ground
EI, EA = 2e4, 3e6  # of the wall, in kNm2/m and kN/m
DIP = 45.0  # degrees, of the anchor below the horizontal
PUSH = 30.0  # kN/m, on the wall's head
ANCHOR = {"free_length": 7.0, "grouted_length": 4.0, "EA": 5e4, "bond": 60.0, "spacing": 2.0, "prestress": 80.0}
ROCK = mohr_coulomb(1e8, 0, E=1e11)  # in effect rigid and unbreakable


def anchored(refinement: float, **keys: float) -> Json:
    """Return the summaries of the stages "jack", "push" and "limit". `keys` changes the anchor."""
    place = {"name": "anchor", "plate": "wall", "at": [0, HEIGHT], "angle": DIP, "side": "right", "grout_EA": 1e9}
    results = solve(
        materials={"soil": ROCK},
        ground=block(24, 10, -8),
        plates=[{"name": "wall", "points": [[0, HEIGHT], [0, -2]], "EA": EA, "EI": EI, "plastic_moment": 300}],
        anchors=[place | ANCHOR | keys],
        line_loads=[{"name": name, "plate": "wall", "at": [0, HEIGHT], "fx": -PUSH} for name in ("push", "more")],
        mesh={"refinement": refinement},
        stages=[
            {"name": "jack", "activate": ["wall", "anchor"]},
            {"name": "push", "activate": ["push"]},
            {"name": "limit", "type": "collapse", "activate": ["more"]},
        ],
    )
    return {name: stage.summary for name, stage in results.items()}


def compare() -> Comparison:
    cos, sin = math.cos(math.radians(DIP)), math.sin(math.radians(DIP))
    # Flexibilities, in m for a force of 1 kN/m: of the wall's head sideways and downward, and of the tendon.
    sway = HEIGHT**3 / (3 * EI)
    shortening = HEIGHT / EA
    stretch = ANCHOR["free_length"] * ANCHOR["spacing"] / ANCHOR["EA"]
    locked = ANCHOR["prestress"] / ANCHOR["spacing"]
    force = locked + PUSH * sway * cos / (sway * cos**2 + shortening * sin**2 + stretch)
    runs = [anchored(refinement) for refinement in (0.5, 1)]
    yielding = anchored(1, capacity=150)

    def collapse_factor(resistance: float) -> float:
        """Return the factor on the second push at collapse, if one anchor can hold `resistance` kN."""
        return (300 / HEIGHT + resistance / ANCHOR["spacing"] * cos) / PUSH - 1

    moments = [run["jack"]["plates"]["wall"]["max_moment"] for run in runs]
    forces = [run["push"]["anchors"]["anchor"]["force"] for run in runs]
    load_factors = [run["limit"]["load_factor"] for run in runs]
    pulled_out = collapse_factor(ANCHOR["bond"] * ANCHOR["grouted_length"])
    return Comparison(
        "An anchored cantilever",
        "the force method, for a cantilever and a tendon; the plastic limit, with a hinge at the wall's foot",
        [
            Row("wall moment after prestressing, kNm/m", locked * cos * HEIGHT, moments, BOUNDED, 0.02),
            Row("anchor force after the push, kN/m", force, forces, BOUNDED, 0.01),
            Row(
                "collapse load factor, grout pulls out",
                pulled_out,
                load_factors,
                BOUNDED,
                0.02,
            ),
            Row(
                "collapse load factor, tendon yields",
                collapse_factor(150),
                [yielding["limit"]["load_factor"]],
                BOUNDED,
                0.02,
            ),
        ],
    )
