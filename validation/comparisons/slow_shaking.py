"""Two checks of the dynamic stage on a lined tunnel: very slow shaking, and the conservation of energy.

Shaking at 0.1 Hz must give the same lining forces as a static body force with the same acceleration. After a short
pulse, an undamped model must keep all the energy that was put into it.
"""

import numpy as np

from fem.arrays import Json
from validation.models import HANOI, block, ring_tunnel, solve
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    motion = {"synthetic": "sine", "pga": "0.1 g", "frequency": "0.1 Hz", "duration": "30 s"}
    tables: dict[str, Json] = {
        "materials": {"soil": {"E": HANOI.E, "nu": 0.3, "unit_weight": 17.5}},
        "ground": block(100, 40, -50),
        "mesh": {"refinement": 0.35},
        "tunnels": [{"name": "tunnel", "centre": [0, -20]} | ring_tunnel(HANOI)],
        "pseudo_static": [{"name": "quake", "kh": 0.1 * 9.80665 / 9.81}],
    }
    dig = {"name": "dig", "activate": ["tunnel"]}
    shake = {"type": "dynamic", "frames": 0}
    pulse = {"synthetic": "ricker", "pga": "0.1 g", "frequency": "3 Hz", "duration": "3 s"}
    run = solve(
        **tables,
        supports={"left": "tied", "right": "tied"},
        stages=[
            dig,
            shake | {"name": "tied", "motion": motion, "sides": "tied"},
            shake | {"name": "free-field", "motion": motion},
            {"name": "shear", "type": "shear", "motion": motion, "top": "traction", "damping": 0.001},
            shake | {"name": "ring", "sides": "tied", "damping": 0, "motion": pulse},
            {"name": "static", "activate": ["quake"]},
        ],
    )
    rows = []
    seismic_stages = {"tied": "dynamic, tied sides", "free-field": "dynamic, free-field sides", "shear": "shear stage"}
    for force, unit in (("thrust", "kN/m"), ("moment", "kNm/m")):
        column = f"{force} [{unit}]"
        static = np.abs(run["static"].tables["linings"][column] - run["dig"].tables["linings"][column]).max()
        for name, label in seismic_stages.items():
            increment = run[name].linings["tunnel"][f"max_{force}_increment"]
            rows.append(
                Row(f"{label}: added {force} against a static force, {unit}", static, [increment], BOUNDED, 0.02)
            )
    energy = run["ring"].tables["input"]
    after_pulse = energy["time [s]"] > 1.2
    total = (energy["kinetic energy [kJ/m]"] + energy["internal work [kJ/m]"])[after_pulse]
    rows += [
        Row(
            "undamped: energy at its furthest from that just after the pulse, kJ/m",
            total[0],
            [total[np.abs(total - total[0]).argmax()]],
            tolerance=1e-6,
        ),
        Row(
            "undamped: final energy against the work put in, kJ/m",
            energy["input work [kJ/m]"][-1],
            total[-1:],
            tolerance=1e-6,
        ),
    ]
    return Comparison(
        "Time history at low frequency, and energy",
        "The same model under a static body force; conservation of energy",
        rows,
    )
