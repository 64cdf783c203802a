"""The patch test: a uniform stress must be reproduced exactly on an irregular mesh.

In plane strain, the mesh also has curved sides, round a tunnel that is never dug.
"""

import numpy as np

from validation.models import WEIGHTLESS, block, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for geometry, out_of_plane in (("plane-strain", 0.3 * 140), ("axisymmetric", 40.0)):
        tunnels = []
        if geometry == "plane-strain":
            tunnels.append({"name": "unbuilt", "centre": [2, -1.4], "radius": 0.7})
        stage = solve(
            geometry=geometry,
            materials={"soil": WEIGHTLESS},
            ground=block(4, 3),
            tunnels=tunnels,
            supports={"base": "roller", "right": "free"},
            mesh={"size": 0.9, "refinement": 0.5},
            loads=[{"name": "lid", "pressure": 100}, {"name": "side", "pressure": 40, "boundary": "right"}],
            stages=[{"name": "load", "activate": ["lid", "side"]}],
        )["load"]
        assert stage.fields
        for name, exact in (("sxx", 40.0), ("syy", 100.0), ("szz", out_of_plane)):
            values = stage.fields.values[name]
            furthest = values[np.abs(values - exact).argmax()]
            rows.append(Row(f"{geometry}: least accurate {name}, kPa", exact, [furthest], tolerance=1e-7))
    return Comparison("Patch test", "Uniform stress (Irons)", rows)
