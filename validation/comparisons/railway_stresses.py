"""The vertical stress under a railway track and under a train, compared with the solution for a uniform strip.

The case describes the track and the train. The reference uses the pressures and widths that the railway manual gives
for them.
"""

from fem import analytical
from fem.arrays import Json
from validation.models import half_space
from validation.rows import Comparison, mesh_and_domain_rows


def compare() -> Comparison:
    train = {"wheel_load": 105, "axles": 3, "wheelbase": 4.6, "sleeper_length": 2.7}
    rows = []
    for name, load, (pressure, width) in (
        ("track", {"track": {"rail": "R65", "sleepers": "concrete"}}, (16.4, 4.35)),
        ("train", {"train": train}, (50.72, 2.7)),
    ):

        def fe_values(refinement: float, domain_fraction: float, load: Json = load) -> list[float]:
            """Return the vertical stresses on the axis, in kPa, at depths of 7.1 and 14.2 m."""
            stage = half_space([load], [(0, -7.1), (0, -14.2)], 4000 * domain_fraction, refinement)
            return [probe["syy"] for probe in stage.probes.values()]

        references = {
            f"{name}: vertical stress {z} m down, kPa": analytical.strip_stress(pressure, width, 0, z).vertical
            for z in (7.1, 14.2)
        }
        rows += mesh_and_domain_rows(fe_values, references)
    return Comparison("Railway track and train", "A railway subgrade design manual, after Flamant", rows)
