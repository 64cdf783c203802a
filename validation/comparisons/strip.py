"""A uniform strip on a half-space."""

from fem import analytical
from validation.models import half_space
from validation.rows import Comparison, mesh_and_domain


def compare() -> Comparison:
    def fe(refinement: float, share: float) -> list[float]:
        found = half_space([{"x": [-2, 2], "pressure": 100}], [(0, -2), (2, -3)], 8000 * share, refinement).probes
        return [found["0"]["syy"], found["1"]["syy"], found["1"]["sxx"], abs(found["1"]["sxy"])]

    axis, edge = analytical.strip_stress(100, 4, 0, 2), analytical.strip_stress(100, 4, 2, 3)
    rows = mesh_and_domain(
        fe,
        {
            "syy on the axis": axis.vertical,
            "syy under the edge": edge.vertical,
            "sxx under the edge": edge.horizontal,
            "shear under the edge": edge.shear,
        },
    )
    return Comparison(
        "Strip load",
        "Flamant (1892), integrated",
        rows,
        "Horizontal stress feels the side rollers as 1/width, so it needs a far wider model than vertical stress.",
    )
