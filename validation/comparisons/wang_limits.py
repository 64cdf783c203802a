"""A study: Wang's formula near the surface, and across a soft and a stiff layer."""

from fem import analytical
from validation.models import HANOI, block, ring_tunnel, solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def compare() -> Comparison:
    def forces(depth: float, boundary: float, contrast: float) -> dict[str, float]:
        soil = {"E": HANOI.E, "nu": HANOI.nu, "unit_weight": 0}
        layers = [{"material": "soil", "bottom": -boundary}, {"material": "stiff", "bottom": -300}]
        stage = {
            "name": "shear",
            "type": "shear",
            "strain": 0.00167,
            "top": "traction",
            "activate": ["tunnel"],
            "at": [0, -0.5],
        }
        return solve(
            materials={"soil": soil, "stiff": soil | {"E": contrast * HANOI.E}},
            ground=block(600, 300, -300, layers=layers),
            tunnels=[{"name": "tunnel", "centre": [0, -depth]} | ring_tunnel(HANOI)],
            mesh={"size": 100, "refinement": 0.6},
            stages=[stage],
        )["shear"].linings["tunnel"]

    wang, rows, results = analytical.wang(HANOI, 0.00167, slip=False), [], {}
    covers, offsets = (0.25, 0.5, 1, 2, 4), (2, 1.1, 0.5, 0, -0.5)
    shallow, straddling = (
        [forces(3 + 6 * cover, 200, 1) for cover in covers],
        [forces(100, 100 + 3 * offset, 10) for offset in offsets],
    )
    for force in ("thrust", "moment"):
        rows += [
            Row(f"{force}, cover of {cover} diameters", getattr(wang, force), [found[f"max_{force}"]], APPROXIMATION)
            for cover, found in zip(covers, shallow, strict=True)
        ]
        results[force] = (covers, [row.values[0] / getattr(wang, force) for row in rows[-5:]])
    for force in ("thrust", "moment"):
        rows += [
            Row(
                f"{force}, tenfold stiffer ground from {offset} radii below the axis",
                getattr(wang, force),
                [found[f"max_{force}"]],
                APPROXIMATION,
            )
            for offset, found in zip(offsets, straddling, strict=True)
        ]
    return Comparison(
        "Where Wang's formula fails",
        "Wang (1993), bonded, with the soft layer's stiffness and strain throughout",
        rows,
        "The soft layer's free-field strain is the same in every run, and the surface is free. Under less than a "
        "diameter of cover, Wang's thrust is unsafe, and under half a diameter his moment is too. Across a stiff "
        "layer the error changes sign with the boundary's height: the thrust is worst with the invert just above "
        "the stiff layer, and the moment with the boundary at the axis.",
        Curves("cover / diameter", "FE over Wang", {"Wang": (covers, [1] * 5)}, results, log_x=True),
    )
