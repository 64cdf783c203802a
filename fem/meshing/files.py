"""Read a user's mesh file as six-node triangles with named groups, and refuse a mesh whose cells do not fit together.

A cell is a triangle, quadrilateral or line of the file. An element is a triangle of the finished mesh, and a side is
one edge of one element. Coordinates are in m. Error messages are printed after the file's name.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.case import Limits
from fem.errors import InputError
from fem.meshing.abaqus import read_inp
from fem.meshing.contents import CellBlock, MeshFileContents, read_by_meshio
from fem.meshing.convert import anticlockwise, check_element_count, signed_areas, with_middles
from fem.meshing.gmsh_files import read_med, read_msh, run_geo
from fem.meshing.mesh import SIDE_NODES, Mesh, components, edge_keys
from fem.readers.text import check_size
from fem.triangle import NODES, SIDES, VERTICES

_READERS = {".inp": read_inp, ".msh": read_msh, ".med": read_med}

# A quadrilateral's nodes are its corners (0 to 3), the middles of its sides (4 to 7) and its centre (8).
_QUAD_NODES = 9
# The six nodes of each of its two triangles, if it is split along the diagonal 0-2, or along the diagonal 1-3.
_QUAD_HALVES = np.array([[[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]], [[1, 2, 3, 5, 6, 8], [1, 3, 0, 8, 7, 4]]])
_PERIMETER_NODES = [0, 3, 1, 4, 2, 5]  # a six-node triangle's nodes, in order round its edge

# Allowances for rounding in the file.
_OUT_OF_PLANE = 1e-8  # the range of z, as a fraction of the mesh's extent
_SAME_PLACE = 1e-9  # the distance between coincident nodes, as a fraction of the mesh's extent
_NO_AREA = 1e-12  # the area of a degenerate cell, as a fraction of the square of the cell's extent
_JUST_OUTSIDE = 1e-4  # how far beyond a free side to look for another cell, as a fraction of the side's length


class _Triangles(NamedTuple):
    """The anticlockwise triangles that one block of cells becomes."""

    corners: Ints  # (n, 3) indices into the file's points
    nodes: Floats  # (n, 6, 2) positions
    source_cell: Ints  # (n,) the cell of the block that each triangle comes from


def read_mesh(path: Path, limits: Limits, refinement: float = 1.0) -> Mesh:
    """Return the mesh in a file, whose extension gives its format.

    The element sizes of a .geo script are divided by `refinement`. Other formats ignore it: the caller refines them.
    """
    check_size(path, limits.file_size)
    suffix = path.suffix.lower()
    try:
        if suffix == ".geo":
            return _assemble(run_geo(path, limits.elements, refinement), limits)
        read = _READERS.get(suffix, read_by_meshio)
        return _assemble(read(path), limits)
    except InputError as error:
        error.file = error.file or path
        raise


def _triangles(points: Floats, block: CellBlock) -> _Triangles:
    """Return a block of surface cells as six-node triangles."""
    if block.cell_type in ("quad", "quad8", "quad9"):
        return _split_quadrilaterals(points, block)
    if block.cell_type not in ("triangle", "triangle6"):
        raise InputError(
            f"the mesh has {len(block.cells)} cells of type {block.cell_type}. Only first- and second-order triangles "
            "and quadrilaterals can be used; mesh it again in 2D, at order 1 or 2."
        )
    cells = anticlockwise(points, block.cells)
    nodes = points[cells] if cells.shape[1] == NODES else with_middles(points[cells])
    return _Triangles(cells[:, :VERTICES], nodes, np.arange(len(cells)))


def _split_quadrilaterals(points: Floats, block: CellBlock) -> _Triangles:
    """Split each quadrilateral of a block into two six-node triangles."""
    nodes = points[block.cells]
    if block.cell_type == "quad":
        nodes = with_middles(nodes)
    # Take the diagonal whose smaller half is larger. In a concave cell, only this diagonal lies inside.
    areas = np.array([[signed_areas(nodes[:, half[:VERTICES]]) for half in halves] for halves in _QUAD_HALVES])
    areas = areas * np.sign(areas.sum(axis=1, keepdims=True))  # (diagonal, half, cell), as if every cell ran one way
    diagonal = areas.min(axis=1).argmax(axis=0)

    # The diagonal's middle node moves with the curved sides, as the centre of an eight-node cell does.
    cell = np.arange(len(block.cells))
    bulge = (nodes[:, 4:8] - with_middles(nodes[:, :4])[:, 4:]).sum(axis=1) / 2
    centre = (nodes[cell, diagonal] + nodes[cell, diagonal + 2]) / 2 + bulge
    nodes = np.concatenate([nodes[:, :8], centre[:, None]], axis=1)

    source_cell = np.repeat(cell, 2)
    source = source_cell[:, None]
    triangles = _QUAD_HALVES[diagonal].reshape(-1, NODES) + _QUAD_NODES * source
    local_nodes = anticlockwise(nodes.reshape(-1, 2), triangles) % _QUAD_NODES
    return _Triangles(block.cells[source, local_nodes[:, :VERTICES]], nodes[source, local_nodes], source_cell)


def _plane_coordinates(points: Floats, used: Ints) -> Floats:
    """Return x and y of all points, after checking that the `used` ones are finite and all have the same z."""
    if not np.isfinite(points[used]).all():
        raise InputError("a node's position is not a number. Save the mesh again.")
    if points.shape[1] == 3 and np.ptp(points[used, 2]) > _OUT_OF_PLANE * np.ptp(points[used], axis=0).max():
        raise InputError("the mesh does not lie in the x-y plane. Draw the section there, with y up.")
    return np.ascontiguousarray(points[:, :2])


def _surface_blocks(contents: MeshFileContents) -> list[CellBlock]:
    """Return the blocks of 2D cells. Refuse a file that has none, or that has 3D cells."""
    surfaces = [block for block in contents.blocks if block.dimension >= 2 and len(block.cells)]
    if not surfaces:
        raise InputError(
            "the file has no 2D cells. With physical groups, Gmsh saves only their cells: put the surfaces in a "
            "group too."
        )
    for block in surfaces:
        if block.dimension > 2:
            raise InputError(f"the file has 3D cells ({block.cell_type}). Mesh a 2D section.")
    return surfaces


def _assemble(contents: MeshFileContents, limits: Limits) -> Mesh:
    """Return the contents of a file as a checked mesh, with a note of each change that was made."""
    from scipy.spatial import KDTree

    surfaces = _surface_blocks(contents)
    check_element_count(sum(len(block.cells) for block in surfaces), limits.elements)
    used = np.unique(np.concatenate([block.cells.ravel() for block in surfaces]))
    if used[0] < 0 or used[-1] >= len(contents.points):
        raise InputError("a cell names a node that the file lacks. Save the mesh again.")
    points = _plane_coordinates(contents.points, used)
    notes = list(contents.notes)

    # Surfaces that were meshed separately have coincident nodes along their seams, which would act as a crack.
    extent = np.ptp(points[used], axis=0).max()
    coincident = KDTree(points[used]).query_pairs(_SAME_PLACE * extent, output_type="ndarray")
    node_label = components(len(points), used[coincident])
    if len(coincident):
        notes.append(f"{len(coincident)} pairs of nodes at the same place were joined.")
    quad_count = sum(len(block.cells) for block in surfaces if block.cell_type.startswith("quad"))
    if quad_count:
        notes.append(f"{quad_count} quadrilaterals were each split into two triangles.")

    triangles = [_triangles(points, block) for block in surfaces]
    corners = node_label[np.vstack([block.corners for block in triangles])]
    nodes = np.vstack([block.nodes for block in triangles])
    # Gmsh's format 2.2 repeats a cell for each group that it is in, so only the first copy becomes an element.
    _, first_copy, inverse = np.unique(np.sort(corners, axis=1), axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first_copy)
    element_of_triangle = np.searchsorted(kept, first_copy[inverse.ravel()])
    corners, nodes = corners[kept], nodes[kept]
    is_degenerate = signed_areas(nodes) <= _NO_AREA * np.ptp(nodes, axis=1).max(axis=1) ** 2
    _refuse_faulty(nodes, is_degenerate, "have no area")
    mesh = Mesh.build(corners, nodes)
    _check_fit(mesh)

    regions = _surface_groups(surfaces, triangles, element_of_triangle)
    edges, line_notes = _line_groups(contents.blocks, node_label, corners)
    numbers = {
        (dimension, number): name
        for (dimension, number), name in contents.numbers.items()
        if name in (regions if dimension == 2 else edges)
    }
    return replace(mesh, regions=regions, edges=edges, numbers=numbers, notes=(*notes, *line_notes), split=quad_count)


def _surface_groups(blocks: list[CellBlock], triangles: list[_Triangles], element_of_triangle: Ints) -> dict[str, Ints]:
    """Return the elements in each surface group that has any. Triangles are numbered on from block to block."""
    regions: dict[str, Ints] = {}
    start = 0
    for block, (_, _, source_cell) in zip(blocks, triangles, strict=True):
        for name, members in block.groups.items():
            elements = element_of_triangle[start + np.flatnonzero(np.isin(source_cell, members))]
            regions[name] = np.union1d(regions.get(name, elements), elements)
        start += len(source_cell)
    return {name: elements for name, elements in regions.items() if len(elements)}


def _line_groups(blocks: list[CellBlock], node_label: Ints, corners: Ints) -> tuple[dict[str, Ints], list[str]]:
    """Return the sides in each line group that has any, and notes on the lines that are no element's edge.

    `node_label` gives one label to all of the file's nodes at a place. `corners` holds each element's three labels.
    """
    side_keys = edge_keys(corners[:, SIDE_NODES[:, :2]]).ravel()
    edges: dict[str, Ints] = {}
    notes = []
    for block in blocks:
        if block.dimension != 1:
            continue
        for name, members in block.groups.items():
            line_keys = edge_keys(node_label[block.cells[members, :2]])
            stray_count = int((~np.isin(line_keys, side_keys)).sum())
            if stray_count:
                notes.append(f'{stray_count} lines of group "{name}" are no edge of any cell, and are left out of it.')
            sides = np.flatnonzero(np.isin(side_keys, line_keys))
            edges[name] = np.union1d(edges.get(name, sides), sides)
    return {name: sides for name, sides in edges.items() if len(sides)}, notes


def _refuse_faulty(nodes: Floats, is_faulty: Bools, fault: str) -> None:
    """Refuse the mesh if any element is faulty, and say where the first is. `nodes` holds (n, 6, 2) positions."""
    if is_faulty.any():
        x, y = nodes[is_faulty][0].mean(axis=0)
        raise InputError(
            f"{is_faulty.sum()} cells {fault}, the first near [{x:.5g}, {y:.5g}]. Mend the mesh there; in Gmsh, "
            "join surfaces with BooleanFragments or Coherence."
        )


def _check_fit(mesh: Mesh) -> None:
    """Refuse cells that are folded, overlap, or touch without sharing their nodes."""
    import shapely

    nodes = mesh.points[mesh.cells]
    _refuse_faulty(nodes, mesh.folded(), "are folded over by their curved edges")

    # Anticlockwise neighbours run along their common edge in opposite directions, unless they overlap.
    inner = np.flatnonzero(mesh.facing_side >= 0)
    runs_same_way = mesh.side_nodes(inner)[:, 0] == mesh.side_nodes(mesh.facing_side[inner])[:, 0]
    _refuse_faulty(nodes, mesh.mask(inner[runs_same_way] // SIDES), "overlap their neighbours")

    # There must be empty space just outside a side that has no neighbour.
    free = np.flatnonzero(mesh.facing_side < 0)
    start, end, middle = mesh.points[mesh.side_nodes(free)].transpose(1, 0, 2)
    outside = middle + _JUST_OUTSIDE * np.linalg.norm(end - start, axis=1, keepdims=True) * mesh.normals(free)
    outlines = shapely.polygons(nodes[:, _PERIMETER_NODES])
    covered = shapely.STRtree(outlines).query(shapely.points(outside), predicate="within")[0]
    _refuse_faulty(nodes, mesh.mask(free[covered] // SIDES), "touch others without sharing their nodes")
