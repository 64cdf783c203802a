"""A study of where Wang's formulas for a bonded lining fail, using the Hanoi tunnel in sheared ground.

The formulas assume deep, uniform ground. Here the tunnel is brought close to the surface, and then close to a layer
that is ten times stiffer.
"""

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN, block, ring_tunnel, solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def compare() -> Comparison:
    def forces(depth: float, boundary: float, contrast: float) -> dict[str, float]:
        """Return the summary of the lining's forces, in kN/m and kNm/m, with the tunnel's axis `depth` m down.

        The lower layer starts `boundary` m down, and is `contrast` times as stiff as the upper one.
        """
        soil = {"E": HANOI.E, "nu": HANOI.nu, "unit_weight": 0}
        layers = [{"material": "soil", "bottom": -boundary}, {"material": "stiff", "bottom": -300}]
        stage = {
            "name": "shear",
            "type": "shear",
            "strain": HANOI_STRAIN,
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

    wang = analytical.wang(HANOI, HANOI_STRAIN, slip=False)
    covers = (0.25, 0.5, 1, 2, 4)  # over the crown, in diameters
    offsets = (2, 1.1, 0.5, 0, -0.5)  # from the axis down to the stiff layer, in radii
    shallow = [forces(3 + 6 * cover, 200, 1) for cover in covers]
    straddling = [forces(100, 100 + 3 * offset, 10) for offset in offsets]
    units = {"thrust": "kN/m", "moment": "kNm/m"}
    rows = []
    results = {}
    for force, unit in units.items():
        reference = getattr(wang, force)
        values = [lining[f"max_{force}"] for lining in shallow]
        for cover, value in zip(covers, values, strict=True):
            rows.append(Row(f"cover of {cover} diameters: {force}, {unit}", reference, [value], APPROXIMATION))
        results[force] = covers, [value / reference for value in values]
    for force, unit in units.items():
        for offset, lining in zip(offsets, straddling, strict=True):
            label = f"ground ten times stiffer from {offset} radii below the axis: {force}, {unit}"
            rows.append(Row(label, getattr(wang, force), [lining[f"max_{force}"]], APPROXIMATION))
    return Comparison(
        "Where Wang's formula fails",
        "Wang (1993), bonded, with the soft layer's stiffness and strain throughout",
        rows,
        "The soft layer's free-field strain is the same in every run, and the surface is free. With less than one "
        "diameter of cover, Wang's thrust is too low, which is unsafe. With less than half a diameter, so is his "
        "moment. Near a stiff layer, the error changes sign with the level of that layer's top. The thrust is worst "
        "when the invert is just above the stiff layer, and the moment when the layer's top is at the axis.",
        Curves("cover / diameter", "FE over Wang", {"Wang": (covers, [1] * 5)}, results, log_x=True),
    )
