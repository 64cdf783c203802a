"""The Hanoi tunnel in sheared ground, with friction on its lining or with joints in it.

Very low and very high friction are compared with Wang's solutions for full slip and for a bonded lining. A jointed ring
is compared with Muir Wood's equivalent ring, which has a reduced bending stiffness.
"""

from fem import analytical
from fem.arrays import Json
from validation.models import HANOI, HANOI_STRAIN, deep_tunnel, ring_tunnel
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    def forces(contact: Json = "bonded", **lining: Json) -> dict[str, float]:
        """Return the summary of the lining's forces, in kN/m and kNm/m. `lining` gives further keys of the lining."""
        stages = [{"name": "shear", "type": "shear", "strain": HANOI_STRAIN, "activate": ["tunnel"]}]
        return deep_tunnel(
            ring_tunnel(HANOI, contact, **lining),
            {"E": HANOI.E, "nu": HANOI.nu, "unit_weight": 0},
            200,
            0.5,
            stages,
            ground={"stress": {"sxx": 350, "syy": 350}},
        )["shear"].linings["tunnel"]

    bonded = analytical.wang(HANOI, HANOI_STRAIN, slip=False)
    slip = analytical.wang(HANOI, HANOI_STRAIN, slip=True)
    contacts = ({"friction": 0.01}, {"friction": 10.5, "cohesion": 10.4}, {"friction": 60, "cohesion": 1e3})
    thrusts = [forces(contact)["max_thrust_increment"] for contact in contacts]
    smooth_thrust, middle_thrust, rough_thrust = thrusts
    unjointed_moment = forces()["max_moment_increment"]
    moments = [forces(joints={"count": 6, "stiffness": k})["max_moment_increment"] for k in (1e10, 1e5, 1e3)]
    rigid_moment, spring_moment, _ = moments
    equivalent = HANOI._replace(inertia=analytical.muir_wood_inertia(0.35**3 / 12, 6))
    rows = [
        Row("no friction: thrust against full slip, kN/m", slip.thrust, [smooth_thrust], BOUNDED, 0.02),
        Row("high friction: thrust against a bonded lining, kN/m", bonded.thrust, [rough_thrust], BOUNDED, 0.02),
        Row(
            "contact at 0.8 of c = 13 kPa and phi = 13: thrust against PLAXIS (second-hand), kN/m",
            366.7,
            [middle_thrust],
            APPROXIMATION,
        ),
        Row("rigid joints: moment against an unjointed ring, kNm/m", unjointed_moment, [rigid_moment]),
        Row(
            "Muir Wood's ring, full slip: moment, kNm/m",
            analytical.wang(equivalent, HANOI_STRAIN, slip=True).moment,
            [forces("slip", joints={"count": 6})["max_moment_increment"]],
        ),
        Row(
            "six joints of 100 MNm/rad: moment against Muir Wood's ring, kNm/m",
            forces(joints={"count": 6})["max_moment_increment"],
            [spring_moment],
            APPROXIMATION,
        ),
    ]
    return Comparison(
        "Friction and ring joints",
        "Wang (1993); Muir Wood (1975)",
        rows,
        "With friction, the thrust depends on the stress that clamps the lining, assumed here to be 350 kPa all "
        "round. Muir Wood's ring does not use the joints' stiffness, so it matches a ring with rotational springs "
        "only by chance.",
        claims={
            "thrust rises with friction": thrusts == sorted(thrusts),
            "the moment falls as the joints soften": moments == sorted(moments, reverse=True),
        },
    )
