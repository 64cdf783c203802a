"""The raw contents of a mesh file, and the reader for every format that meshio handles.

Each mesh reader returns `MeshFileContents`, which `fem.meshing.files` then turns into six-node triangles. A group is
a named set of cells, such as a physical group in Gmsh.
"""

import contextlib
import io
import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints
from fem.errors import InputError, missing_package_error

if TYPE_CHECKING:
    import meshio

# The names of the cell data in which various formats keep the number of a cell's group.
_GROUP_ARRAYS = (
    "gmsh:physical",
    "medit:ref",
    "nastran:ref",
    "su2:tag",
    "avsucd:material",
    "cell_tags",
    "physical",
    "group",
    "material",
    "materialids",
    "region",
    "cellentityids",
    "materialid",
    "material_id",
)
_MAX_GROUPS = 100  # any other array with more values than this probably numbers the cells, not their groups


class CellBlock(NamedTuple):
    """Cells of one type, as a mesh file lists them."""

    cell_type: str  # meshio's name, such as "triangle6" or "quad"
    dimension: int  # 0 for points, 1 for lines, 2 for surfaces, 3 for volumes
    cells: Ints  # (n, nodes in a cell): indices into the file's points
    groups: dict[str, Ints]  # the rows of `cells` that are in each group


class MeshFileContents(NamedTuple):
    """The nodes, cells and groups of a mesh file, before they are checked."""

    points: Floats  # (n, 2) or (n, 3), in m
    blocks: list[CellBlock]
    numbers: dict[tuple[int, str], str]  # each group's name, by its dimension and its number as text
    notes: tuple[str, ...] = ()  # what was left out, for the user


def _load(path: Path) -> "meshio.Mesh":
    """Read a file with meshio. Refuse the file if meshio fails, or says that it skipped something."""
    import meshio

    output = io.StringIO()  # meshio prints why it failed, and what it skipped
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            data = meshio.read(path)
    except ImportError as error:
        raise missing_package_error(f"A {path.suffix} mesh", error.name or "h5py") from None
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:  # meshio exits on a file that it cannot read
        if isinstance(error, KeyError) and str(error.args[0]).isdigit():
            raise InputError(
                f"the element type {error.args[0]} is not known. Use triangles and quadrilaterals."
            ) from None
        cause = str(error) if isinstance(error, Exception) else output.getvalue().partition("Error:")[0]
        cause = " ".join(cause.split())
        detail = f" ({cause[:200]})" if cause else ""
        raise InputError(
            f"the file cannot be read as a mesh{detail}. Check that it is complete, and has the right extension."
        ) from None
    printed = " ".join(output.getvalue().split())
    if skipped := re.search(r"[^:]*(cannot handle|unsupported|skipping)[^.]*", printed, re.I):
        raise InputError(
            f"meshio would leave out part of the mesh ({skipped[0].strip()}). Save it as a Gmsh .msh file."
        )
    return data


def _group_arrays(data: "meshio.Mesh") -> dict[str, list[Ints]]:
    """Return the cell data that number groups, as one array for each block, by the prefix of the groups' names.

    The first array with a well-known name has no prefix, so its groups are "1", "2" and so on. Any other array of a few
    whole numbers has its own name as a prefix, so that its groups are like "zone.2".
    """
    arrays = {}
    for name, values in data.cell_data.items():
        distinct = np.unique(np.concatenate([np.ravel(block) for block in values]))
        is_scalar = all(np.size(block) == len(cells) for block, cells in zip(values, data.cells, strict=True))
        is_whole = is_scalar and distinct.dtype.kind in "iuf" and (distinct == np.round(distinct)).all()
        if not is_whole or name == "gmsh:geometrical":
            continue
        if name.lower() in _GROUP_ARRAYS and "" not in arrays:
            arrays[""] = values
        elif len(distinct) <= _MAX_GROUPS and not name.startswith("gmsh:"):
            arrays[f"{name}."] = values
    return arrays


def read_by_meshio(path: Path, names: dict[tuple[int, int], str] | None = None) -> MeshFileContents:
    """Return the contents of a mesh file, as meshio reads them.

    `names` gives each group's name by its (dimension, number). If it is omitted, the file's field data give the names.
    """
    data = _load(path)
    if not names:
        pairs = {name: value for name, value in data.field_data.items() if np.shape(value) == (2,)}
        names = {(int(dimension), int(number)): name for name, (number, dimension) in pairs.items()}
    arrays = _group_arrays(data)
    blocks = []
    for i, cells in enumerate(data.cells):
        groups = {
            name: np.asarray(sets[i], int)
            for name, sets in data.cell_sets.items()
            if not name.startswith("gmsh:") and i < len(sets) and sets[i] is not None
        }
        for prefix, values in arrays.items():
            group_of_cell = np.asarray(values[i]).astype(int).ravel()
            for number in np.unique(group_of_cell):
                if number == 0 and "gmsh:physical" in data.cell_data:
                    continue  # Gmsh writes 0 for a cell that is in no group
                name = f"{prefix}{number}" if prefix else names.get((cells.dim, number), str(number))
                groups[name] = np.union1d(groups.get(name, NO_INDICES), np.flatnonzero(group_of_cell == number))
        blocks.append(CellBlock(cells.type, cells.dim, np.asarray(cells.data, np.int64), groups))
    numbers = {(dimension, str(number)): name for (dimension, number), name in names.items()}
    return MeshFileContents(np.asarray(data.points, float), blocks, numbers)
