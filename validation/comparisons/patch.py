"""A uniform stress on an irregular mesh with curved sides."""

import numpy as np

from validation.models import WEIGHTLESS, block, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for geometry, hoop in (("plane-strain", 0.3 * 140), ("axisymmetric", 40.0)):
        curved = [{"name": "unbuilt", "centre": [2, -1.4], "radius": 0.7}] if geometry == "plane-strain" else []
        stage = solve(
            geometry=geometry,
            materials={"soil": WEIGHTLESS},
            ground=block(4, 3),
            tunnels=curved,
            supports={"base": "roller", "right": "free"},
            mesh={"size": 0.9, "refinement": 0.5},
            loads=[{"name": "lid", "pressure": 100}, {"name": "side", "pressure": 40, "boundary": "right"}],
            stages=[{"name": "load", "activate": ["lid", "side"]}],
        )["load"]
        assert stage.fields
        for name, exact in (("sxx", 40.0), ("syy", 100.0), ("szz", hoop)):
            values = stage.fields.values[name]
            rows.append(
                Row(f"{geometry}: worst {name}", exact, [values[np.abs(values - exact).argmax()]], tolerance=1e-7)
            )
    return Comparison("Patch test", "Uniform stress (Irons)", rows)
