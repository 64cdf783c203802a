"""The subcommand `lab`, which simulates laboratory tests on a case's materials and saves their curves."""

from argparse import Namespace

import numpy as np

import fem
from fem.arrays import Table, stacked
from fem.cli.console import output_folder, print_table
from fem.errors import InputError, spelling_hint
from fem.laboratory import TESTS
from fem.plot.laboratory import lab_picture, panels
from fem.results.folder import Folder, slug
from fem.results.tables import to_csv


def _tests_to_run(material: "fem.Material", chosen: str | None) -> list[str]:
    """Return the test that --test chose, or else every test that suits the material."""
    if chosen:
        return [chosen]
    return [test for test in TESTS if test != "creep" or material.creep]


def _run_at_each_pressure(material: "fem.Material", test: str, arguments: Namespace) -> list["fem.LabTest"]:
    """Run one kind of test from each starting pressure. Only the first has the measured points, to draw them once."""
    outcomes = []
    for index, pressure in enumerate(arguments.pressure):
        measured = arguments.measured if index == 0 else None
        outcome = fem.lab(
            material, test, pressure, arguments.to, K0=arguments.K0, days=arguments.days, measured=measured
        )
        outcomes.append(outcome)
    return outcomes


def _joined_table(pressures: list[float], outcomes: list["fem.LabTest"]) -> Table:
    """Return the steps of several tests as one table, whose first column is the pressure at which each test started."""
    tables = []
    for pressure, outcome in zip(pressures, outcomes, strict=True):
        step_count = len(outcome.table["q [kPa]"])
        tables.append({"start [kPa]": np.full(step_count, pressure)} | outcome.table)
    return stacked(tables)


def lab(arguments: Namespace) -> None:
    """Run the chosen tests on the chosen materials, save a table and a picture of each, and print their peak values."""
    materials = fem.load_case(arguments.case, whole=False).materials
    folder = Folder(output_folder(arguments))
    if not materials or arguments.material not in (None, *materials):
        wanted = arguments.material or ""
        raise InputError(f'"{wanted}" is not in [materials]. {spelling_hint(wanted, materials)}', file=arguments.case)
    if not arguments.test and (arguments.to or arguments.measured):
        raise InputError("these options belong to one test. Name it with --test.", "--to, --measured")
    rows = [("material", "test", "start [kPa]", "quantity", "greatest value", "picture")]
    for number, (name, material) in enumerate(materials.items(), 1):
        if arguments.material not in (None, name):
            continue
        for test in _tests_to_run(material, arguments.test):
            outcomes = _run_at_each_pressure(material, test, arguments)
            file_stem = f"lab-{number}-{slug(name)}-{test}"
            folder.write(f"{file_stem}.csv", to_csv(_joined_table(arguments.pressure, outcomes)))
            picture_path = folder.write(f"{file_stem}.png", lab_picture(outcomes, f"{name}: {test} test"))
            _, main_column = panels(outcomes[0])[0]  # what the picture's first panel shows
            for pressure, outcome in zip(arguments.pressure, outcomes, strict=True):
                peak = np.abs(outcome.table[main_column]).max()
                rows.append((name, test, f"{pressure:g}", main_column, f"{peak:.4g}", str(picture_path)))
    print_table(rows)
