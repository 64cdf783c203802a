"""Writing results to a folder as each stage ends, and reading them back.

The folder holds summary.json, a ParaView collection, and one subfolder for each stage, such as "01-dig". A subfolder
holds the stage's tables as CSV files, and its fields as a VTU file.
"""

import json
import os
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from fem.arrays import Table
from fem.case import Case
from fem.errors import InputError
from fem.results.fields import Fields
from fem.results.folder import Folder, slug
from fem.results.result import SUMMARY_FORMAT, Results, StageResult
from fem.results.summary import Summary
from fem.results.tables import from_csv, to_csv

SUMMARY = "summary.json"
COLLECTION = "results.pvd"  # lets ParaView step through the stages
FIELDS = "fields.vtu"
FRAMES = "frames.npz"  # the frames of a dynamic stage's animation


def stage_folder(number: int, name: str) -> str:
    """Return the name of a stage's subfolder, such as "01-dig". The geostatic state has the number 0."""
    return f"{number:02d}-{slug(name)}"


def _probes_table(stage: StageResult) -> Table:
    """Return the values at a stage's probes as a table, with one row for each probe and NaN for a missing value."""
    rows = list(stage.probes.values())
    table = {"probe": np.array(list(stage.probes))}
    for key in max(rows, key=len):  # a probe outside the ground lacks the keys that a dynamic stage adds
        table[key] = np.array([row.get(key) for row in rows], float)
    return table


def save_stage(folder: Folder, subfolder: str, stage: StageResult) -> None:
    """Write a stage's files into its subfolder, and record their names in the stage's summary."""
    files = []  # those that `load_results` must read
    for name, table in stage.tables.items():
        folder.write(f"{subfolder}/{name}.csv", to_csv(table))
        files.append(f"{name}.csv")
    if stage.probes:  # this file is only for the user, since the summary holds the same values
        folder.write(f"{subfolder}/probes.csv", to_csv(_probes_table(stage)))
    if fields := stage.fields:
        folder.write(f"{subfolder}/{FIELDS}", lambda path: _write_fields(path, fields))
        files.append(FIELDS)
    if stage.frames:
        folder.write(f"{subfolder}/{FRAMES}", lambda path: np.savez(path, allow_pickle=False, **stage.frames))
        files.append(FRAMES)
    stage.summary["folder"] = subfolder
    stage.summary["files"] = files


def save_summary(folder: Folder, results: Results) -> None:
    """Write the ParaView collection and summary.json. Call this after `save_stage`, so they name only whole files."""
    datasets = []
    for number, stage in enumerate(results.everything):
        if stage.fields and stage is not results.failed:
            file = f"{stage.summary['folder']}/{FIELDS}"
            datasets.append(f'<DataSet timestep="{number}" file={quoteattr(file)}/>')
    header = '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1"><Collection>\n'
    footer = "\n</Collection></VTKFile>\n"
    folder.write(COLLECTION, header + "\n".join(datasets) + footer)
    folder.write(SUMMARY, json.dumps(results.summary, indent=1, allow_nan=False))


def _write_fields(path: Path, fields: Fields) -> None:
    """Write a stage's mesh and fields as a VTU file."""
    import meshio

    mesh = meshio.Mesh(
        np.pad(fields.points, ((0, 0), (0, 1))),
        [("triangle6", fields.cells)],
        point_data=dict(fields.values),
        cell_data={"material": [fields.material]},
    )
    meshio.vtu.write(path, mesh, compression=None)  # doubles hardly compress, and trying takes longer than a solve


def _read_fields(path: Path) -> Fields:
    """Read a VTU file that `_write_fields` wrote. A damaged file raises ValueError."""
    import meshio

    try:
        mesh = meshio.vtu.read(path)
    except Exception as error:  # the errors of XML, of base64 and of meshio itself share no base class
        raise ValueError(f"{path} cannot be read") from error
    return Fields(mesh.points[:, :2], mesh.cells[0].data, mesh.cell_data["material"][0], mesh.point_data)


def _read_stage(folder: Folder, name: str, summary: Summary) -> StageResult:
    """Return a stage's result, with the tables, fields and frames from the files that its summary names."""
    stage = StageResult(name, summary)
    for file in summary["files"]:
        if not folder.contains(f"{summary['folder']}/{file}"):
            raise ValueError(f"{file} lies outside the folder")
        path = folder.path / summary["folder"] / file
        if file == FIELDS:
            stage.fields = _read_fields(path)
        elif file == FRAMES:
            with np.load(path) as frames:
                stage.frames = dict(frames)
        else:
            stage.tables[path.stem] = from_csv(path.read_bytes())
    return stage


def _read_results(path: Path) -> Results:
    """Read a results folder. A damaged folder raises whichever error its reader meets."""
    data = json.loads((path / SUMMARY).read_text("utf-8-sig"))
    if data["format"] != SUMMARY_FORMAT:
        raise InputError(f"these results are in format {data['format']}. Upgrade stratafem to open them.", file=path)
    folder = Folder(path)
    results = Results(
        Case.from_dict(data["case"]),
        warnings=data["warnings"],
        versions=data["versions"],
        folder=path,
        sources=data.get("sources", {}),  # earlier releases wrote no sources and no notes
        notes=data.get("notes", []),
    )
    if data["geostatic"]:
        results.geostatic = _read_stage(folder, "geostatic", data["geostatic"])
    for name, summary in data["stages"].items():
        results.stages[name] = _read_stage(folder, name, summary)
    if data["failed"]:
        failed_name = data["failed"].pop("name")
        results.failed = _read_stage(folder, failed_name, data["failed"])
    return results


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read the results that a run wrote to a folder.

    The run need not have finished: `Results.complete` says whether it did.

    Parameters
    ----------
    folder : str or path
        The folder that was given to `run` as `out`, or the summary.json in that folder.

    Returns
    -------
    Results
        The same results that the run returned, with the case, the tables and the fields.

    Raises
    ------
    InputError
        If the folder holds no results, if they are damaged, or if they are in the format of a later release.

    Examples
    --------
    >>> results = fem.load_results("out/embankment")
    >>> for name, stage in results.items():
    ...     print(name, stage.factor_of_safety)
    """
    path = Path(folder)
    if path.name == SUMMARY:
        path = path.parent
    if not (path / SUMMARY).is_file():
        raise InputError(f"there is no {SUMMARY} here. Name the folder that a run wrote to.", file=path)
    try:
        return _read_results(path)
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"the results are damaged ({error}). Run the case again.", file=path) from None
