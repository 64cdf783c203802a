"""Writing results as each stage ends, and reading them back."""

import json
import os
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from fem.case import Case
from fem.errors import InputError
from fem.results.fields import Fields
from fem.results.folder import Folder, slug
from fem.results.result import Results, StageResult
from fem.results.summary import Summary
from fem.results.tables import from_csv, to_csv

SUMMARY, COLLECTION, FIELDS, FRAMES = "summary.json", "results.pvd", "fields.vtu", "frames.npz"


def stage_folder(number: int, name: str) -> str:
    return f"{number:02d}-{slug(name)}"


def save_stage(folder: Folder, place: str, stage: StageResult) -> None:
    files = {f"{name}.csv": to_csv(table) for name, table in stage.tables.items()}
    if stage.probes:
        rows = list(stage.probes.values())
        columns = {key: np.array([row.get(key) for row in rows], float) for key in max(rows, key=len)}
        files["probes.csv"] = to_csv({"probe": np.array(list(stage.probes))} | columns)
    for name, content in files.items():
        folder.write(f"{place}/{name}", content)
    if fields := stage.fields:
        folder.write(f"{place}/{FIELDS}", lambda path: _write_fields(path, fields))
    if stage.frames:
        folder.write(f"{place}/{FRAMES}", lambda path: np.savez(path, allow_pickle=False, **stage.frames))
    stage.summary["folder"] = place
    stage.summary["files"] = (
        [f"{name}.csv" for name in stage.tables] + [FIELDS] * bool(fields) + [FRAMES] * bool(stage.frames)
    )


def save_summary(folder: Folder, results: Results) -> None:
    """Written last, so that it names only files that are whole."""
    sets = [
        f'<DataSet timestep="{i}" file={quoteattr(stage.summary["folder"] + "/" + FIELDS)}/>'
        for i, stage in enumerate(results.everything)
        if stage.fields and stage is not results.failed
    ]
    folder.write(
        COLLECTION,
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1"><Collection>\n'
        + "\n".join(sets)
        + "\n</Collection></VTKFile>\n",
    )
    folder.write(SUMMARY, json.dumps(results.summary, indent=1, allow_nan=False))


def _write_fields(path: Path, fields: Fields) -> None:
    import meshio

    mesh = meshio.Mesh(
        np.pad(fields.points, ((0, 0), (0, 1))),
        [("triangle6", fields.cells)],
        dict(fields.values),
        {"material": [fields.material]},
    )
    meshio.vtu.write(path, mesh, compression=None)  # doubles hardly compress, and trying takes longer than a solve


def _read_stage(folder: Folder, name: str, summary: Summary) -> StageResult:
    import meshio

    stage = StageResult(name, summary)
    for file in summary["files"]:
        if not folder.holds(f"{summary['folder']}/{file}"):
            raise ValueError(f"{file} lies outside the folder")
        path = folder.path / summary["folder"] / file
        if file == FIELDS:
            try:
                mesh = meshio.vtu.read(path)
            except Exception as error:  # its XML, base64 and own errors share no base
                raise ValueError(f"{path} cannot be read") from error
            stage.fields = Fields(
                mesh.points[:, :2], mesh.cells[0].data, mesh.cell_data["material"][0], mesh.point_data
            )
        elif file == FRAMES:
            with np.load(path) as frames:
                stage.frames = dict(frames)
        else:
            stage.tables[path.stem] = from_csv(path.read_bytes())
    return stage


def load_results(folder: str | os.PathLike[str]) -> Results:
    """The results that a run wrote to a folder, finished or not."""
    path = Path(folder).parent if Path(folder).name == SUMMARY else Path(folder)
    if not (path / SUMMARY).is_file():
        raise InputError(f"there is no {SUMMARY} here. Name the folder that a run wrote to.", file=path)
    try:
        data = json.loads((path / SUMMARY).read_text("utf-8-sig"))
        if data["format"] != 1:
            raise InputError(
                f"these results are in format {data['format']}. Upgrade stratafem to open them.", file=path
            )
        home = Folder(path)
        return Results(
            Case.from_dict(data["case"]),
            data["geostatic"] and _read_stage(home, "geostatic", data["geostatic"]),
            {name: _read_stage(home, name, summary) for name, summary in data["stages"].items()},
            data["failed"] and _read_stage(home, data["failed"].pop("name"), data["failed"]),
            data["warnings"],
            data["versions"],
            path,
            data.get("sources", {}),
            data.get("notes", []),
        )
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile) as error:
        raise InputError(f"the results are damaged ({error}). Run the case again.", file=path) from None
