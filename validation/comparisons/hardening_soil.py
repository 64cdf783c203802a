"""Element tests of the Hardening Soil model on dense Hostun sand, compared with the model's own equations.

`validation.references.hardening_soil` integrates those equations without finite elements. The tests are drained
triaxial compression, the oedometer, and cycles of simple shear with small-strain stiffness.
"""

import numpy as np

import fem
from validation.references import hardening_soil as reference
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

HOSTUN = {
    "model": "hardening-soil",
    "E50": 3e4,
    "Eoed": 3e4,
    "Eur": 9e4,
    "m": 0.55,
    "friction": 42,
    "nu": 0.25,
    "K0nc": 0.4,
}
NO_CAP = "a preconsolidation of 100 MPa, which turns the cap off, and 800 steps"
SMALL_STRAIN = {"G0": 108e3, "gamma_07": 2e-4}


def sand(**keys: float) -> fem.Material:
    """Return weightless Hostun sand, with any changes in `keys`."""
    return fem.Material(**HOSTUN | {"unit_weight": 0} | keys)


def loop(amplitude: float) -> tuple[float, float]:
    """Return the secant shear modulus over G0, and the damping ratio, in a cycle of shear strain of +/- `amplitude`.

    The sample is first sheared further, so that it has hardened and only its small-strain springs act in the cycle.
    """
    soil = sand(**SMALL_STRAIN, cohesion=1e4, friction=0)
    legs = 0.04 + np.array([0.01, -amplitude, amplitude, -amplitude, amplitude])
    table = fem.lab(soil, "undrained-simple-shear", 100, legs.tolist(), K0=1).table
    # Each leg has 200 steps, and the last two legs make the closed loop.
    strain = table["shear strain"][600:]
    stress = table["shear stress [kPa]"][600:]
    stress = stress - (stress.max() + stress.min()) / 2
    area = (stress[1:] + stress[:-1]) @ np.diff(strain) / 2
    return stress[-1] / (amplitude * 108e3), area / (2 * np.pi * stress[-1] * amplitude)


def compare() -> Comparison:
    parameters = {key: float(str(value)) for key, value in HOSTUN.items() if key != "model"}
    rows = []
    points = {}
    for dilation in (0, 16):
        exact_q, exact_axial, exact_volume = reference.triaxial(parameters, dilation, 300)
        strength = exact_q[-1]
        table = fem.lab(sand(dilation=dilation, preconsolidation=1e5), "triaxial", 300, 0.13, steps=800).table
        before_failure = table["q [kPa]"] < table["q [kPa]"].max() - 1e-6
        q, axial, volume = (table[name][before_failure] for name in ("q [kPa]", "axial strain", "volume strain"))
        for fraction in (0.5, 0.9, 0.99):
            label = f"triaxial, dilation {dilation}: axial strain at {fraction:.0%} of the strength, %"
            exact = 100 * np.interp(strength * fraction, exact_q, exact_axial)
            computed = 100 * np.interp(strength * fraction, q, axial)
            rows.append(Row(label, exact, [computed], tolerance=0.01, settings=NO_CAP))
        if dilation:
            label = f"triaxial, dilation {dilation}: volume strain at 90% of the strength, %"
            exact = 100 * np.interp(strength * 0.9, exact_q, exact_volume)
            computed = 100 * np.interp(strength * 0.9, q, volume)
            rows.append(Row(label, exact, [computed], tolerance=0.01, settings=NO_CAP))
        points[f"FE, dilation {dilation}"] = 100 * table["axial strain"][::40], table["q [kPa]"][::40]

    confined = fem.lab(sand(dilation=16), "oedometer", 100, 400).table
    rows += [
        Row(
            "oedometer: strain from 100 to 400 kPa, %",
            100 * reference.oedometer(parameters, 100, 400),
            100 * confined["axial strain"][-1:],
            tolerance=0.01,
        ),
        Row("oedometer: K0", 0.4, confined["lateral stress [kPa]"][-1:] / 400, tolerance=0.01),
    ]

    for amplitude in (1e-4, 2e-4, 1e-3):
        modulus_ratio, damping = loop(amplitude)
        exact_ratio, exact_damping = reference.loop(108e3, 9e4 / 2.5, 2e-4, amplitude)
        label = f"cycle of shear strain +/- {amplitude:g}"
        rows += [
            Row(f"{label}: secant G / G0", exact_ratio, [modulus_ratio], tolerance=0.01),
            Row(f"{label}: damping ratio with ten sliders, %", 100 * exact_damping, [100 * damping], tolerance=0.01),
        ]

    # Small unloadings on the way must not change the stress that is reached in the end.
    reversals = [strain for end in np.linspace(2e-4, 4e-3, 8) for strain in (end, end - 2e-5)]
    monotonic = fem.lab(sand(**SMALL_STRAIN), "triaxial", 100, [5e-3], steps=600).table["q [kPa]"][-1]
    interrupted = fem.lab(sand(**SMALL_STRAIN), "triaxial", 100, [*reversals, 5e-3], steps=40).table["q [kPa]"][-1]
    label = "q at 0.5 % strain after eight small unloadings, against steady loading, kPa"
    rows.append(Row(label, monotonic, [interrupted], BOUNDED, 0.01))

    virgin = fem.Material(model="hardening-soil", E50=2e4, friction=30, unit_weight=0)
    table = fem.lab(virgin, "triaxial", 100, 0.02, steps=400).table
    secant = 100 / np.interp(100, table["q [kPa]"], table["axial strain"])  # at half the strength of 200 kPa
    rows.append(Row("normally consolidated: secant modulus against E50, kPa", 2e4, [secant], APPROXIMATION))

    q = np.linspace(0, strength, 100)
    hyperbola = 100 * q / (2 * 3e4 / 1.1 * 3**0.55) / (1 - 0.9 * q / strength)  # q / (Ei (1 - Rf q / qf)), in %
    return Comparison(
        "Hardening Soil: element tests",
        "the equations of Schanz, Vermeer and Bonnier's (1999) and Benz's (2007) models, integrated apart from FE",
        rows,
        "The hyperbolic stress-strain curve and E50 hold only while shear hardening (the cone) acts alone, so the "
        "triaxial samples are overconsolidated. In a normally consolidated sample the cap yields too, and the secant "
        "modulus is lower than E50. The cycles test only the small-strain springs, because an earlier, larger shear "
        "has hardened the soil.",
        Curves("axial strain, %", "q, kPa", {"hyperbola, dilation 0": (hyperbola, q)}, points),
    )
