"""What a mesh file holds, before it is made into six-node triangles."""

import contextlib
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.errors import InputError

# Cell data in which formats keep a cell's group.
_TAGS = (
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
)


class Block(NamedTuple):
    kind: str
    dimension: int
    cells: Ints
    groups: dict[str, Ints]


class Contents(NamedTuple):
    points: Floats
    blocks: list[Block]
    numbers: dict[tuple[int, str], str]


def read_by_meshio(path: Path) -> Contents:
    import meshio

    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            data = meshio.read(path)
    except (Exception, SystemExit) as error:  # meshio exits on a file that it cannot read
        cause = f" ({error})" if isinstance(error, Exception) and str(error) else ""
        raise InputError(f"cannot be read as a mesh{cause}. Check that it is whole, and its extension.") from None
    tags = next((values for name, values in data.cell_data.items() if name.lower() in _TAGS), None)
    names = {(int(v[1]), int(v[0])): name for name, v in data.field_data.items() if np.shape(v) == (2,)}
    blocks = []
    for i, cells in enumerate(data.cells):
        groups = {
            name: np.asarray(sets[i], int)
            for name, sets in data.cell_sets.items()
            if not name.startswith("gmsh:") and i < len(sets) and sets[i] is not None
        }
        if tags is not None:
            tag = np.asarray(tags[i]).astype(int).ravel()
            groups |= {
                names.get((cells.dim, n), str(n)): np.flatnonzero(tag == n)
                for n in np.unique(tag)
                if n or "gmsh:physical" not in data.cell_data
            }
        blocks.append(Block(cells.type, cells.dim, np.asarray(cells.data, np.int64), groups))
    return Contents(np.asarray(data.points, float), blocks, {(d, str(n)): name for (d, n), name in names.items()})
