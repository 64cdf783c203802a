"""Example E6: an embankment's weight as a pressure."""

from fem import analytical
from validation.models import half_space
from validation.rows import Comparison, mesh_and_domain


def compare() -> Comparison:
    def fe(refinement: float, share: float) -> list[float]:
        load = {"x": [-10, -5, 5, 10], "pressure": [0, 76, 76, 0]}
        return [half_space([load], [(-3, -10)], 4000 * share, refinement).probes["0"]["syy"]]

    exact = 76 * (analytical.osterberg_factor(5, 2, 10) + analytical.osterberg_factor(5, 8, 10))
    return Comparison("Embankment pressure (E6)", "Osterberg (1957)", mesh_and_domain(fe, {"syy, 10 m down": exact}))
