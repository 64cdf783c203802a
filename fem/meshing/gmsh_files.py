"""Read Gmsh's meshes (.msh) and MED meshes, and run Gmsh's scripts (.geo).

Gmsh itself reads format 4 and MED, because meshio fails on `Mesh.SaveAll` and on cells that are in several groups.
meshio reads format 2. Gmsh opens a user's file only in a child process, where a crash does no harm.
"""

import re
import tempfile
from pathlib import Path
from types import ModuleType

import numpy as np

from fem.errors import InputError
from fem.meshing.contents import CellBlock, MeshFileContents, read_by_meshio
from fem.meshing.convert import check_element_count
from fem.meshing.session import in_gmsh
from fem.readers.text import read_text

_CELL_TYPES = {2: "triangle", 9: "triangle6", 3: "quad", 16: "quad8", 10: "quad9"}  # by Gmsh's type number
_HEADER_BYTES = 4000  # how far into a text file to look for Gmsh's header
# A script is meshed with its sizes multiplied by each of these factors in turn. The coarse meshes are quick, and they
# predict the final number of elements, so that a huge mesh is refused before it is made.
_COARSENINGS = (4096, 512, 64, 8, 1)
_PREDICTION_MARGIN = 0.7  # the prediction is rough, so it is lowered in order not to refuse a mesh that would fit


def _read_gmsh_text(path: Path) -> str:
    return read_text(path, cure="or rename its groups in Latin letters")


def read_msh(path: Path) -> MeshFileContents:
    """Return the contents of a .msh file.

    Gmsh is given only a file in its own mesh format, because it would run anything else as a script. Other programs'
    .msh files go to meshio.
    """
    raw = path.read_bytes()
    header = re.match(rb"\$MeshFormat\s+\S+ (\d)", raw)
    is_binary = header is not None and header[1] == b"1"
    if not is_binary:
        if b"MeshFormat" not in raw[:_HEADER_BYTES].replace(b"\0", b""):  # UTF-16 has zero bytes between letters
            return read_by_meshio(path)
        # Rewrite the text as UTF-8, from its header on, with no blank lines or indents.
        text = _read_gmsh_text(path)
        start = max(text.find("$MeshFormat"), 0)
        lines = [line.strip() for line in text[start:].split("\n") if line.strip()]
        raw = "\n".join(lines).encode() + b"\n"
    if not raw.startswith(b"$MeshFormat") or b"$EndElements" not in raw:
        raise InputError("the file ends before its list of elements does. Save or copy it again.")
    if re.match(rb"\$MeshFormat\s+2", raw):
        return _read_format_2(raw)
    return _read_copy_with_gmsh(raw, "mesh.msh")


def _read_format_2(raw: bytes) -> MeshFileContents:
    """Return the contents of a .msh file in format 2, which meshio reads.

    In this format each cell carries its own group. Gmsh would put the cell in every group of its surface.
    """
    # The names are read here, because meshio keeps one group for each name, yet a line and a surface may share a name.
    listing = b"".join(re.findall(rb"(?s)\$PhysicalNames(.*?)\$EndPhysicalNames", raw)).decode(errors="replace")
    entries = re.findall(r'(?m)^(\d) +(\d+) +"?(.*?)"?\s*$', listing)
    names = {(int(dimension), int(number)): name for dimension, number, name in entries}

    before, parametric, rest = raw.partition(b"$ParametricNodes")
    if parametric and re.match(rb"\$MeshFormat\s+\S+ 1", raw):
        raise InputError(
            "the file is binary, with parametric nodes. Save it with Mesh.SaveParametric = 0, or in format 4."
        )
    if parametric:  # meshio reads only plain nodes, so keep each node's number, x, y and z
        nodes, _, after = rest.partition(b"$EndParametricNodes")
        plain_nodes = re.sub(rb"(?m)^(\S+ +\S+ +\S+ +\S+) .*", rb"\1", nodes)
        raw = before + b"$Nodes" + plain_nodes + b"$EndNodes" + after
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "mesh.msh")
        copy.write_bytes(raw)
        return read_by_meshio(copy, names)


def read_med(path: Path) -> MeshFileContents:
    """Return the contents of a MED file, which is a kind of HDF5 file."""
    raw = path.read_bytes()
    if not raw.startswith(b"\x89HDF"):
        raise InputError("this is not a MED file. Check that it is complete, and has the right extension.")
    return _read_copy_with_gmsh(raw, "mesh.med")


def _read_copy_with_gmsh(raw: bytes, name: str) -> MeshFileContents:
    """Write a mesh's bytes to an empty folder, under a name that tells the format, and let Gmsh read them there.

    A copy is needed because Gmsh also runs any ".opt" script that lies beside a file that it opens.
    """
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, name)
        copy.write_bytes(raw)
        return in_gmsh(_open_mesh, str(copy), in_child_process=True)


def run_geo(path: Path, limit: int, refinement: float) -> MeshFileContents:
    """Run a .geo script with its element sizes divided by `refinement`, and return its second-order mesh.

    A script that would give more than `limit` elements is refused.
    """
    text = _read_gmsh_text(path)
    if text.encode() == path.read_bytes():
        return in_gmsh(_mesh_script, str(path.absolute()), limit, refinement, in_child_process=True)
    # Gmsh reads only plain UTF-8, so it gets a copy. Relative paths must still lead from the original's folder.
    original_folder = path.absolute().parent.as_posix()
    text = re.sub(r'\b(Include|Merge)(\s*")(?![/\\]|\w:)', lambda match: f"{match[0]}{original_folder}/", text)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "section.geo")
        copy.write_text(text + "\n", encoding="utf-8")
        return in_gmsh(_mesh_script, str(copy), limit, refinement, in_child_process=True)


def _open_mesh(gmsh: ModuleType, path: str) -> MeshFileContents:
    gmsh.open(path)
    return _current_mesh(gmsh)


def _mesh_script(gmsh: ModuleType, path: str, limit: int, refinement: float) -> MeshFileContents:
    """Mesh a script in an open Gmsh session, from coarse to fine, and stop early if it would pass `limit` elements."""
    coarsest = _COARSENINGS[0]
    gmsh.option.setNumber("Mesh.MeshSizeFactor", coarsest)  # in case the script has its own Mesh command
    gmsh.open(path)
    script_factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
    if script_factor == coarsest:  # the script has set no factor
        script_factor = 1
    size_factor = script_factor / refinement
    for coarsening in _COARSENINGS:
        gmsh.model.mesh.clear()
        gmsh.option.setNumber("Mesh.MeshSizeFactor", size_factor * coarsening)
        gmsh.model.mesh.generate(2)
        count = sum(len(tags) for tags in gmsh.model.mesh.getElements(2)[1])
        if coarsening == coarsest:
            fewest = count  # the elements that the geometry alone needs
        if count > 4 * fewest + 100:  # now the sizes govern the count, which grows as 1 / size^2
            check_element_count((count - fewest) * coarsening**2 * _PREDICTION_MARGIN, limit)
    gmsh.model.mesh.setOrder(2)
    return _current_mesh(gmsh)


def _current_mesh(gmsh: ModuleType) -> MeshFileContents:
    """Return the mesh of an open Gmsh session. A physical group without a name is named by its number."""
    model = gmsh.model
    node_tags, xyz, _ = model.mesh.getNodes()
    order = np.argsort(node_tags)
    group_names = {
        (dimension, str(tag)): model.getPhysicalName(dimension, tag).strip() or str(tag)
        for dimension, tag in model.getPhysicalGroups()
    }
    blocks = []
    for dimension, entity in model.getEntities():
        group_tags = model.getPhysicalGroupsForEntity(dimension, entity)
        names = [group_names[dimension, str(abs(tag))] for tag in group_tags]  # a reversed entity's tag is negative
        for type_number, elements, nodes in zip(*model.mesh.getElements(dimension, entity), strict=True):
            cells = np.searchsorted(node_tags[order], nodes).reshape(len(elements), -1)
            cell_type = _CELL_TYPES.get(type_number) or model.mesh.getElementProperties(type_number)[0]
            blocks.append(CellBlock(cell_type, dimension, cells, dict.fromkeys(names, np.arange(len(cells)))))
    return MeshFileContents(xyz.reshape(-1, 3)[order], blocks, group_names)
