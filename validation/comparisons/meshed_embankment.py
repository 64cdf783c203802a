"""Stresses in and under a meshed railway embankment, 14.2 m high, compared with hand methods for a half-space.

The stress from the train is compared with that of a strip load. The stress from the fill's weight is compared with its
unit weight times its height, and with Osterberg's chart. All stresses are vertical, and on the axis.
"""

from fem import analytical
from validation.models import block, probes, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    soil = {"E": 4e4, "nu": 0.35, "unit_weight": 17.3}
    run = solve(
        materials={"soil": soil},
        ground=block(600, 600),
        probes=probes((0, 7.1), (0, 0), (0, -10)),
        mesh={"size": 100},
        embankments=[
            {"name": "fill", "material": "soil", "height": 14.2, "crest_width": 7.6, "slope": 1.75, "lifts": 6}
        ],
        loads=[{"name": "train", "x": [-1.35, 1.35], "pressure": 50.72}],
        stages=[{"name": "fill", "activate": ["fill"]}, {"name": "train", "activate": ["train"]}],
    )
    assert run.geostatic
    built = run["fill"].probes
    loaded = run["train"].probes
    rows = [
        Row(
            f"stress from the train, {z} m below the crest, kPa",
            analytical.strip_stress(50.72, 2.7, 0, z).vertical,
            [loaded[name]["syy"] - built[name]["syy"]],
            APPROXIMATION,
        )
        for name, z in (("0", 7.1), ("1", 14.2))
    ]
    rows += [
        Row(
            "stress at the fill's base, against gamma H, kPa",
            17.3 * 14.2,
            [built["1"]["syy"]],
            APPROXIMATION,
        ),
        Row(
            "stress 10 m under the fill, against Osterberg, kPa",
            2 * 17.3 * 14.2 * analytical.osterberg_factor(24.85, 3.8, 10),
            [built["2"]["syy"] - run.geostatic.probes["2"]["syy"]],
            APPROXIMATION,
        ),
    ]
    return Comparison(
        "Half-space stresses against a meshed embankment",
        "The railway manual's method; Osterberg (1957)",
        rows,
        "On the axis, the vertical stress from the train is within about 1 % of that in a half-space. The fill's own "
        "weight arches toward the slopes, so both hand values for that weight are too high by about a sixth.",
    )
