"""An anchored cantilever that stands on rigid ground, and so has a closed form."""

import math

from fem.arrays import Json
from validation.models import block, mohr_coulomb, solve
from validation.rows import BOUNDED, Comparison, Row

HEIGHT, EI, EA, DIP, PUSH = 4.0, 2e4, 3e6, 45.0, 30.0
ANCHOR = {"free_length": 7.0, "grouted_length": 4.0, "EA": 5e4, "bond": 60.0, "spacing": 2.0, "prestress": 80.0}
ROCK = mohr_coulomb(1e8, 0, E=1e11)


def anchored(refinement: float, **keys: float) -> Json:
    """Return the summaries after the jack, after a push on the wall's head, and at collapse."""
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
    sway, shortening = HEIGHT**3 / (3 * EI), HEIGHT / EA  # of the wall's head, under a unit force
    stretch = ANCHOR["free_length"] * ANCHOR["spacing"] / ANCHOR["EA"]
    locked = ANCHOR["prestress"] / ANCHOR["spacing"]
    force = locked + PUSH * sway * cos / (sway * cos**2 + shortening * sin**2 + stretch)
    runs, yielding = [anchored(refinement) for refinement in (0.5, 1)], anchored(1, capacity=150)

    def collapse_factor(resistance: float) -> float:
        return (300 / HEIGHT + resistance / ANCHOR["spacing"] * cos) / PUSH - 1

    moments = [run["jack"]["plates"]["wall"]["max_moment"] for run in runs]
    forces = [run["push"]["anchors"]["anchor"]["force"] for run in runs]
    pulled_out = collapse_factor(ANCHOR["bond"] * ANCHOR["grouted_length"])
    return Comparison(
        "An anchored cantilever",
        "the force method, for a cantilever and a tendon; the plastic limit, with a hinge at the wall's foot",
        [
            Row("moment under the jack", locked * cos * HEIGHT, moments, BOUNDED, 0.02),
            Row("anchor's force, once locked and loaded", force, forces, BOUNDED, 0.01),
            Row(
                "load factor as the grout pulls out",
                pulled_out,
                [r["limit"]["load_factor"] for r in runs],
                BOUNDED,
                0.02,
            ),
            Row("and as the tendon yields", collapse_factor(150), [yielding["limit"]["load_factor"]], BOUNDED, 0.02),
        ],
    )
