"""Several runs side by side: their headline numbers, the inputs in which they differ, and their curves.

The headline numbers of a stage are those that the report lists for it, such as its greatest settlement.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from fem.arrays import Floats, Json, Table
from fem.errors import InputError
from fem.report.headlines import headlines_of_run
from fem.results import Results, load_results
from fem.results.folder import Folder
from fem.results.tables import to_csv

Run = Results | str | PathLike[str]  # the results of a run, or the folder that holds them

_ZERO = 1e-12  # a reference value below this gives no relative difference


@dataclass
class Comparison:
    """The headline numbers of several runs side by side, as `compare` returns them. The first run is the reference.

    Attributes
    ----------
    runs : list of str
        The name of each run.
    quantities : list of str
        The name of each number, as the stage's name, a dot, and the number's key in that stage's summary. An example
        is "dig.plates.wall.max_moment".
    units : list of str
        The unit of each quantity. It is empty for a pure number.
    values : ndarray, shape (quantities, runs)
        Each quantity in each run, in its unit. It is NaN where a run lacks the quantity.
    inputs : dict of str to list
        For each dotted case key that differs between the runs, its value in each run, in standard units (kN, m, kPa
        and s). The value is None where a case does not give the key.
    warnings : list of str
        Sentences that name any run that did not finish, or that lacks a stage of another run.
    """

    runs: list[str]
    quantities: list[str]
    units: list[str]
    values: Floats
    inputs: dict[str, list[Json]]
    warnings: list[str]

    @property
    def differences(self) -> Floats:
        """The relative difference of each value from the first run's, (value - first) / abs(first).

        Returns
        -------
        ndarray, shape (quantities, runs)
            Fractions, so 0.05 is 5 %. It is NaN where either value is missing, or where the first run's is zero.
        """
        reference = self.values[:, :1]
        size = np.where(np.abs(reference) > _ZERO, np.abs(reference), np.nan)
        return (self.values - reference) / size

    @property
    def table(self) -> Table:
        """The columns of compare.csv, with a row for each quantity.

        Returns
        -------
        dict of str to ndarray
            "quantity", "unit", "value in RUN" for each run, and "difference of RUN" for each run after the first.
        """
        columns = {"quantity": np.array(self.quantities), "unit": np.array(self.units)}
        for name, values in zip(self.runs, self.values.T, strict=True):
            columns[f"value in {name}"] = values
        for name, differences in zip(self.runs[1:], self.differences.T[1:], strict=True):
            columns[f"difference of {name}"] = differences
        return columns


def _load_and_name(runs: Sequence[Run] | Mapping[str, Run]) -> dict[str, Results]:
    """Return the results of each run under a distinct name: its key in a dict, or else the name of its folder."""
    if isinstance(runs, str) or len(runs) < 2:
        raise InputError("a comparison needs two runs or more. Name their results folders.")
    given = runs.values() if isinstance(runs, Mapping) else runs
    loaded = [run if isinstance(run, Results) else load_results(run) for run in given]
    if isinstance(runs, Mapping):
        names = list(runs)
    else:
        names = [results.folder.resolve().name if results.folder else "run" for results in loaded]
    distinct = [f"{name} ({number})" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]
    return dict(zip(distinct, loaded, strict=True))


def _dotted_items(node: Json, key: str = "") -> Iterator[tuple[str, Json]]:
    """Yield each value of a nested case with its dotted key. A table in a list goes by its name, or by its number."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield from _dotted_items(value, f"{key}.{name}" if key else name)
    elif isinstance(node, list) and node and isinstance(node[0], dict):
        for number, table in enumerate(node, 1):
            yield from _dotted_items(table, f"{key}.{table.get('name', number)}")
    else:
        yield key, node


def _differing_inputs(runs: dict[str, Results]) -> dict[str, list[Json]]:
    """Return each run's value of every case key that is not the same in all runs."""
    cases = [dict(_dotted_items(results.case.to_dict())) for results in runs.values()]
    differing = {}
    for key in dict.fromkeys(key for case in cases for key in case):
        values = [case.get(key) for case in cases]
        if any(value != values[0] for value in values):
            differing[key] = values
    return differing


def _warnings(runs: dict[str, Results]) -> list[str]:
    """Return a warning for each run that did not finish, and for each that lacks a stage of another run."""
    warnings = [f'The run "{name}" did not finish.' for name, results in runs.items() if not results.complete]
    all_stages = dict.fromkeys(stage for results in runs.values() for stage in results)
    for name, results in runs.items():
        missing = [f'"{stage}"' for stage in all_stages if stage not in results]
        if missing:
            warnings.append(f'The run "{name}" has no stage {", ".join(missing)}. Stages are matched by name.')
    return warnings


def _build_comparison(runs: dict[str, Results]) -> Comparison:
    """Return the comparison of every headline number that any of the runs has."""
    numbers_by_run = [headlines_of_run(results) for results in runs.values()]
    units = {key: number.unit for numbers in numbers_by_run for key, number in numbers.items()}
    values = np.full((len(units), len(runs)), np.nan)
    for row, key in enumerate(units):
        for column, numbers in enumerate(numbers_by_run):
            if key in numbers:
                values[row, column] = numbers[key].value
    return Comparison(list(runs), list(units), list(units.values()), values, _differing_inputs(runs), _warnings(runs))


def _write_comparison(comparison: Comparison, runs: dict[str, Results], folder: Folder) -> None:
    """Write compare.csv, compare.html and the pictures, in place of those of any earlier comparison."""
    from fem.plot.comparison import comparison_pictures
    from fem.report.templates import render_template

    pictures = list(comparison_pictures(runs))
    folder.reserve(["compare.csv", "compare.html", *(picture.name for picture in pictures)])
    folder.remove([name for name in folder.own if name.startswith("compare-")])
    for picture in pictures:
        folder.write(picture.name, picture.data)
    folder.write("compare.csv", to_csv(comparison.table))
    rows = zip(
        comparison.quantities,
        comparison.units,
        comparison.values.tolist(),
        comparison.differences.tolist(),
        strict=True,
    )
    folder.write(
        "compare.html", render_template("comparison.html", comparison=comparison, rows=rows, pictures=pictures)
    )


def compare(runs: Sequence[Run] | Mapping[str, Run], out: str | PathLike[str] | None = None) -> Comparison:
    """Set the headline numbers and the inputs of two or more runs side by side.

    Parameters
    ----------
    runs : sequence or dict of Results, str or path
        The results of each run, or the folder that holds them. The first run is the reference. A dict gives the runs
        their names; otherwise each takes the name of its folder.
    out : str or path, optional
        A folder in which to write compare.html, compare.csv, and pictures of the runs' curves on shared axes. By
        default nothing is written.

    Returns
    -------
    Comparison
        Every headline number of every run, its relative difference from the first run, and the inputs that differ.

    Raises
    ------
    InputError
        If there are fewer than two runs, or if a folder holds no results.

    Notes
    -----
    Stages, probes, lines and structures are matched by name. The headline numbers are those that the report lists for
    each stage, with the values at the probes.
    """
    named_runs = _load_and_name(runs)
    comparison = _build_comparison(named_runs)
    if out is not None:
        _write_comparison(comparison, named_runs, Folder(Path(out)))
    return comparison
