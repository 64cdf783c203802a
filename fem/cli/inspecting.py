"""The subcommands `inspect`, which shows how an input file is read, and `schema`.

A description is a dict that `inspect --json` prints as it is. Its keys are part of the command's interface.
"""

import json
from argparse import Namespace
from pathlib import Path

from fem.arrays import Json
from fem.case.settings import Limits
from fem.cli.console import print_table, print_warnings
from fem.errors import InputError, spelling_hint

_RECORD_SUFFIXES = {".at2", ".smc", ".vt2", ".dt2", ".acc"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xls", ".ags", ".asc", ""}  # boreholes, or else a record
_ELEMENTS_PER_MEGABYTE = 2e4  # that --max-size allows in a mesh file


def _describe_mesh(path: Path, limits: Limits) -> dict[str, Json]:
    """Return a mesh file's cells, the triangles that they become, its area in m2, and its named groups."""
    from fem.meshing import read_mesh

    mesh = read_mesh(path, limits)
    return {
        "kind": "mesh",
        "cells": len(mesh.cells) - mesh.split,  # each quadrilateral of the file was split into two triangles
        "triangles": len(mesh.cells),
        "area": float(mesh.areas.sum()),
        "regions": list(mesh.regions),
        "boundaries": list(mesh.edges),
        "notes": list(mesh.notes),
    }


def _describe_record(path: Path, arguments: Namespace) -> dict[str, Json]:
    """Return an earthquake record's format, its length, its time step in s, and its peak acceleration in g."""
    from fem.readers.records import read_record

    record = read_record(path, arguments.units, arguments.dt, arguments.column)
    return {
        "kind": "record",
        "format": record.source,
        "samples": len(record.acceleration),
        "dt": record.dt,
        "pga_g": record.pga_g,
        "peak_at_s": float(abs(record.acceleration).argmax() * record.dt),
        "read": list(record.notes),
        "warnings": record.warnings,
    }


def _describe_boreholes(path: Path, encoding: str | None, most_megabytes: float) -> dict[str, Json]:
    """Return a borehole table's holes, and their layers with the depths of each one's top and bottom, in m."""
    from fem.readers.boreholes import read_boreholes

    holes, account = read_boreholes(path, encoding, most_megabytes)
    layers = []
    for hole in holes:
        top = 0.0
        for material, bottom in hole.layers:
            layers.append({"borehole": hole.name, "material": material, "top": top, "bottom": bottom})
            top = bottom
    return {
        "kind": "boreholes",
        "layers": layers,
        "boreholes": [
            {"name": hole.name, "x": hole.x, "elevation": hole.elevation, "water_depth": hole.water_depth}
            for hole in holes
        ],
        "read": account.notes,
        "warnings": account.warnings,
    }


def _describe_drawing(path: Path, unit: str | None, most_megabytes: float) -> dict[str, Json]:
    """Return a drawing's unit of length, and the layer and the extent of each of its lines."""
    from fem.readers.drawings import METRES, DrawingFile

    if unit and unit not in METRES:
        raise InputError(f'"{unit}" is not a unit of length. {spelling_hint(unit, METRES)}', "--units")
    drawing = DrawingFile(path, most_megabytes, unit)
    lines = []
    for layer in drawing.layers:
        for line in drawing.strokes(layer):
            points = line.chords()
            left, bottom = points.min(axis=0).round(4).tolist()
            right, top = points.max(axis=0).round(4).tolist()
            extent = {"left": left, "bottom": bottom, "right": right, "top": top}
            lines.append({"layer": layer, "closed": line.closed} | extent)
    return {"kind": "drawing", "units": drawing.unit, "lines": lines}


def _describe_table(path: Path, arguments: Namespace, most_megabytes: float) -> dict[str, Json]:
    """Describe a text file or a spreadsheet as a borehole table, or else as a record.

    If it is neither, the error is that of the kind which it resembles more.
    """
    from fem.readers.boreholes import NoTable
    from fem.readers.samples import NoSamples

    try:
        return _describe_boreholes(path, arguments.encoding, most_megabytes)
    except NoTable as borehole_error:
        try:
            return _describe_record(path, arguments)
        except InputError as record_error:
            if isinstance(record_error, NoSamples) or path.suffix.lower() == ".xlsx":
                borehole_error.message += " Nor is it a record, which is columns of numbers."
                raise borehole_error from None
            raise


def _size_limits(max_size: float | None) -> Limits:
    """Return the limits on a file's size and a mesh's elements: the defaults, or those that --max-size asks for."""
    limits = Limits()
    if not max_size:
        return limits
    elements = max(limits.elements, int(max_size * _ELEMENTS_PER_MEGABYTE))
    return limits.model_copy(update={"file_size": max_size, "elements": elements})


def _describe(path: Path, arguments: Namespace) -> dict[str, Json]:
    """Return the description of any input file. Its kind follows from its suffix, and from the options given."""
    from fem.case import load_case
    from fem.readers.text import check_size

    limits = _size_limits(arguments.max_size)
    check_size(path, limits.file_size)
    suffix = path.suffix.lower()
    if suffix == ".toml":
        return {"kind": "case"} | load_case(path, arguments.encoding).to_dict()
    if suffix in (".dxf", ".dwg"):
        return _describe_drawing(path, arguments.units, limits.file_size)
    if suffix in _RECORD_SUFFIXES or arguments.units or arguments.dt or arguments.column:
        return _describe_record(path, arguments)
    if suffix in _TABLE_SUFFIXES:
        return _describe_table(path, arguments, limits.file_size)
    return _describe_mesh(path, limits)


def _print_entry(name: str, value: Json, allow_table: bool) -> None:
    """Print one entry of a description. With `allow_table`, a list of dicts is printed as a table."""
    is_table = isinstance(value, list) and value and isinstance(value[0], dict)
    if name == "read":  # the sentences that say how the file was read
        print("read:", *value, sep="\n  ")
    elif is_table and allow_table:
        rows = [["" if cell is None else str(cell) for cell in row.values()] for row in value]
        print(f"{name}:")
        print_table([list(value[0]), *rows])
    elif isinstance(value, list):
        print(f"{name}: {', '.join(map(str, value))}")
    elif isinstance(value, float):
        print(f"{name}: {value:.6g}")
    else:
        print(f"{name}: {value}")


def inspect(arguments: Namespace) -> None:
    """Print the description of a mesh, an earthquake record, a borehole table, a drawing or a case."""
    description = _describe(Path(arguments.file), arguments)
    if arguments.json:
        print(json.dumps(description, indent=1))
        return
    print_warnings(description.pop("warnings", []))
    allow_table = description["kind"] != "case"  # the items of a case's lists do not all have the same keys
    for name, value in description.items():
        _print_entry(name, value, allow_table)


def schema(arguments: Namespace) -> None:
    """Print the JSON Schema of case files."""
    from fem.case import reference

    print(json.dumps(reference.schema(), indent=1))
