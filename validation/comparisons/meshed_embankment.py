"""Half-space stresses against the 14.2 m embankment itself."""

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
    built, loaded = run["fill"].probes, run["train"].probes
    rows = [
        Row(
            f"train's stress {z} m below the crest",
            analytical.strip_stress(50.72, 2.7, 0, z).vertical,
            [loaded[name]["syy"] - built[name]["syy"]],
            APPROXIMATION,
        )
        for name, z in (("0", 7.1), ("1", 14.2))
    ]
    rows += [
        Row(
            "fill's weight at its base, against unit weight times height",
            17.3 * 14.2,
            [built["1"]["syy"]],
            APPROXIMATION,
        ),
        Row(
            "fill's weight 10 m below it, against Osterberg",
            2 * 17.3 * 14.2 * analytical.osterberg_factor(24.85, 3.8, 10),
            [built["2"]["syy"] - run.geostatic.probes["2"]["syy"]],
            APPROXIMATION,
        ),
    ]
    return Comparison(
        "Half-space stresses against a meshed embankment",
        "The railway manual's method; Osterberg (1957)",
        rows,
        "On the axis, the train's stress is within about 1 % of the half-space's. The fill's own weight arches "
        "toward the slopes, so both hand values for it are high by a sixth or so.",
    )
