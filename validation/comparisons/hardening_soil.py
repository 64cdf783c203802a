"""Samples of dense Hostun sand."""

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
SMALL = {"G0": 108e3, "gamma_07": 2e-4}


def sand(**keys: float) -> fem.Material:
    return fem.Material(**HOSTUN | {"unit_weight": 0} | keys)


def loop(amplitude: float) -> tuple[float, float]:
    """Secant modulus over G0, and damping, of a sample that earlier shearing has hardened."""
    soil = sand(**SMALL, cohesion=1e4, friction=0)
    legs = 0.04 + np.array([0.01, -amplitude, amplitude, -amplitude, amplitude])
    table = fem.lab(soil, "undrained-simple-shear", 100, legs.tolist(), K0=1).table
    strain, stress = table["shear strain"][600:], table["shear stress [kPa]"][600:]
    stress = stress - (stress.max() + stress.min()) / 2
    area = (stress[1:] + stress[:-1]) @ np.diff(strain) / 2
    return stress[-1] / (amplitude * 108e3), area / (2 * np.pi * stress[-1] * amplitude)


def compare() -> Comparison:
    rows, points, numbers = [], {}, {key: float(str(value)) for key, value in HOSTUN.items() if key != "model"}
    for dilation in (0, 16):
        exact_q, exact_axial, exact_volume = reference.triaxial(numbers, dilation, 300)
        strength = exact_q[-1]
        table = fem.lab(sand(dilation=dilation, preconsolidation=1e5), "triaxial", 300, 0.13, steps=800).table
        rising = table["q [kPa]"] < table["q [kPa]"].max() - 1e-6
        q, axial, volume = (table[name][rising] for name in ("q [kPa]", "axial strain", "volume strain"))
        at = strength * np.array([0.5, 0.9, 0.99])
        strains = 100 * np.interp(at, exact_q, exact_axial)
        rows += [
            Row(
                f"triaxial, dilation {dilation}: axial strain at {share:.0%} of the strength, %",
                strain,
                [100 * found],
                tolerance=0.01,
                settings=NO_CAP,
            )
            for share, strain, found in zip(at / strength, strains, np.interp(at, q, axial), strict=True)
        ]
        points[f"FE, dilation {dilation}"] = 100 * table["axial strain"][::40], table["q [kPa]"][::40]
    swelling = 100 * np.interp(at[1], exact_q, exact_volume), 100 * np.interp(at[1], q, volume)
    rows.append(Row("and its volume strain at 90 %, %", swelling[0], swelling[1:], tolerance=0.01, settings=NO_CAP))
    confined = fem.lab(sand(dilation=16), "oedometer", 100, 400).table
    rows += [
        Row(
            "oedometer: strain from 100 to 400 kPa, %",
            100 * reference.oedometer(numbers, 100, 400),
            100 * confined["axial strain"][-1:],
            tolerance=0.01,
        ),
        Row("oedometer: K0", 0.4, confined["lateral stress [kPa]"][-1:] / 400, tolerance=0.01),
    ]
    for amplitude in (1e-4, 2e-4, 1e-3):
        found, (secant, damping) = loop(amplitude), reference.loop(108e3, 9e4 / 2.5, 2e-4, amplitude)
        rows += [
            Row(f"loop of {amplitude:g}: G / G0", secant, found[:1], tolerance=0.01),
            Row(f"loop of {amplitude:g}: damping with ten sliders, %", 100 * damping, [100 * found[1]], tolerance=0.01),
        ]
    stops = [strain for end in np.linspace(2e-4, 4e-3, 8) for strain in (end, end - 2e-5)]
    plain, looped = (
        fem.lab(sand(**SMALL), "triaxial", 100, legs, steps=steps).table["q [kPa]"][-1]
        for legs, steps in (([5e-3], 600), ([*stops, 5e-3], 40))
    )
    rows.append(Row("q at 0.5 % after eight small loops, against none", plain, [looped], BOUNDED, 0.01))
    virgin = fem.Material(model="hardening-soil", E50=2e4, friction=30, unit_weight=0)
    table = fem.lab(virgin, "triaxial", 100, 0.02, steps=400).table
    secant = 100 / np.interp(100, table["q [kPa]"], table["axial strain"])
    rows.append(Row("normally consolidated: secant modulus against E50, kPa", 2e4, [secant], APPROXIMATION))
    q = np.linspace(0, strength, 100)
    hyperbola = 100 * q / (2 * 3e4 / 1.1 * 3**0.55) / (1 - 0.9 * q / strength)
    return Comparison(
        "Hardening Soil: element tests",
        "the equations of Schanz, Vermeer and Bonnier's (1999) and Benz's (2007) models, integrated apart from FE",
        rows,
        "The hyperbola and E50 hold for the cone alone, so those samples are overconsolidated. In a normally "
        "consolidated sample the cap yields too, and the secant modulus is lower than E50. "
        "The loops are of the small-strain springs alone, in a soil that an earlier, larger shear has hardened.",
        Curves("axial strain, %", "q, kPa", {"hyperbola, dilation 0": (hyperbola, q)}, points),
    )
