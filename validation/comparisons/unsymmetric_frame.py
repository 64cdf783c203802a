"""The roadway monograph's steel frame under an unsymmetric load, with four bolts.

FE's peak moment is compared with statics, for three sets of bolt forces. The bolt forces that make that moment least,
and the moment itself, are compared with those that the monograph prints. Mining nearby adds the unsymmetric part of the
load.
"""

import numpy as np

import fem
from fem import analytical
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Row

RADIUS = 2.5  # m: r
LOAD = 165.0  # kPa: the vertical pressure q
FRICTION = 0.3  # the coefficient under the sliding foot
ANGLES = (-90, -38.6, 27, 95)  # of the bolts, in degrees from the crown
PRINTED = np.array([0.285, 0.20, 0.255, 0.353]) * LOAD * RADIUS  # the monograph's bolt forces, in kN/m


def frame(increase: float, forces: tuple[float, ...]) -> fem.Results:
    """Return the run of the frame, with the pressure `increase` from mining, in kPa, and the four bolts' `forces`."""
    x, y = RADIUS * np.sin(np.radians(112.5)), RADIUS * np.cos(np.radians(112.5))
    steel = {"area": 34.37e-4, "inertia": 646.1e-8, "depth": 0.129, "spacing": 1, "yield_strength": 270e3}
    lining = {"E": 2.1e8, "profile": steel, "feet": "pinned"}
    stage = {
        "name": "load",
        "type": "frame",
        "tunnel": "arc",
        "contour": {"vertical": LOAD, "side": LOAD / 3, "increase": increase},
        "bolts": [{"angle": angle, "force": force} for angle, force in zip(ANGLES, forces, strict=True)],
        "foot_friction": FRICTION,
    }
    return solve(
        tunnels=[{"name": "arc", "centre": [0, 0], "outline": [[x, y, 225], [-x, y]], "lining": lining}], stages=[stage]
    )


def compare() -> Comparison:
    increase = 0.4 * LOAD
    optimum = analytical.contour_frame(RADIUS, LOAD, LOAD / 3, increase, FRICTION, ANGLES)
    rows = []
    peak_moments = {}
    for name, forces in (
        ("no bolts", (0.0,) * 4),
        ("optimum bolt forces", optimum.forces),
        ("printed bolt forces", tuple(PRINTED)),
    ):
        check = fem.hand_checks(frame(increase, forces))[0]
        peak_moments[name] = check.fe or 0
        rows.append(
            Row(f"{name}: peak moment against statics, kNm/m", check.hand, [peak_moments[name]], tolerance=0.01)
        )
    rows.append(
        Row(
            "printed bolt forces: peak moment against the printed 0.12 q r, kNm/m",
            0.12 * LOAD * RADIUS,
            [peak_moments["printed bolt forces"]],
            APPROXIMATION,
        )
    )
    without_mining = frame(0.0, tuple(PRINTED))["load"].linings["arc"]["max_moment"]
    rows.append(
        Row(
            "printed bolt forces, no mining: peak moment against 0.12 q r^2, kNm/m",
            0.12 * LOAD * RADIUS**2,
            [without_mining],
            APPROXIMATION,
        )
    )
    rows += [
        Row(f"bolt at {angle:g} degrees: optimum force against the printed one, kN/m", printed, [force], APPROXIMATION)
        for angle, printed, force in zip(ANGLES, PRINTED, optimum.forces, strict=True)
    ]
    return Comparison(
        "Unsymmetric frame with four bolts",
        "Statics; the printed forces of a monograph on the Western Donbass",
        rows,
        "The monograph's printed bolt forces are not reproduced. It gives neither the friction at the foot nor the "
        "load that mining adds, and its charts differ in their inputs. Here the friction coefficient is assumed to "
        "be 0.3, and the added load to be 0.4 of the vertical pressure q, like a rise from 117 to 165 kPa. The "
        "moment is a small difference of large terms, so bolt forces that suit other inputs leave a large moment. "
        "The moment is printed as 0.12 q r, where r is the radius, which lacks one length to be a moment.",
    )
