"""The two checks that follow a tunnel's analysis: the lining's concrete section, and damage to a wall above.

No finite elements are run. The section's envelope of thrust and moment is compared with failure states worked out
separately by Eurocode 2, at which the utilisation must be 1. The wall's deflection ratio is compared with Jones (2022).
"""

import numpy as np

from fem import analytical
from validation.references.concrete import resistance
from validation.rows import BOUNDED, Comparison, Curves, Row

STEEL = 1e-3  # m2/m at each face
# The thrust (kN/m) and moment (kNm/m) at which a section 0.3 m thick fails, for five depths of the neutral axis,
# and then in pure tension and in pure compression.
FAILURES = [resistance(0.3, 2e4, axis, STEEL) for axis in (0.04, 0.08, 0.12, 0.16, 0.24)]
FAILURES += [(-2 * STEEL * 4.35e5, 0.0), (0.3 * 2e4 + 2 * STEEL * 0.002 * 2e8, 0.0)]


def compare() -> Comparison:
    reinforced = analytical.concrete_envelope(0.3, 2e4, 1e-3)
    plain = analytical.concrete_envelope(0.3, 2e4)
    rows = [
        Row(
            f"utilisation at failure under {thrust:.0f} kN/m and {moment:.0f} kNm/m",
            1.0,
            [analytical.utilisation(reinforced, thrust, moment)],
            BOUNDED,
        )
        for thrust, moment in FAILURES
    ]
    # Plain concrete is given 0.8 of the design strength.
    unreinforced = analytical.utilisation(plain, *resistance(0.3, 0.8 * 2e4, 0.06))
    rows.append(
        Row("plain concrete: utilisation at failure, with the neutral axis 6 cm deep", 1.0, [unreinforced], BOUNDED)
    )
    x = np.linspace(-25, 6.5, 200)
    damage = analytical.building_damage(x, *analytical.peck_trough(x, 4, 18, 0.015, 9), 5.6)
    rows += [
        Row(
            "wall on Peck's trough: hogging deflection ratio, %",
            -0.0305,
            [100 * damage.deflection_ratio],
            BOUNDED,
            0.01,
        ),
    ]
    return Comparison(
        "A concrete section, and a masonry wall",
        "Eurocode 2, worked at five depths of the neutral axis; a wall of Jones (2022), second-hand",
        rows,
        curves=Curves(
            "moment, kNm/m",
            "thrust, kN/m",
            {"reinforced": reinforced[::-1], "plain": plain[::-1]},
            {"worked by Eurocode 2": ([moment for _, moment in FAILURES], [thrust for thrust, _ in FAILURES])},
        ),
    )
