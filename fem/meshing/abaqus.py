"""Read the mesh in an Abaqus input file (.inp): its nodes, plane elements, element sets and surfaces.

meshio is not used for this format, because it puts sets on the wrong cells and knows few plane elements.
Error messages start in lower case, because they are printed after the file's name.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Ints
from fem.errors import InputError
from fem.meshing.contents import CellBlock, MeshFileContents
from fem.readers.text import read_text

_CELL_TYPE_BY_NODE_COUNT = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}
# Plane, axisymmetric, membrane and shell elements, such as CPE6M. Either group captures the number of nodes.
_PLANE_ELEMENT = r"(?:CPEG?|CPS|CG?AX|DC2D|DCAX|AC2D|M3D|R3D|S|DS)([34689])(?!\d)[A-Z5]*|STRI(3|6)5?"
# The last digit of a truss or a rigid link is its number of nodes. That of a beam is its order: only 2 has three nodes.
_LINE_ELEMENT = r"(?:T[23]D|R2D)(?P<nodes>[23])\w*|B[23](?P<order>[123])\w*"
# A keyword line that takes its data from another file.
_EXTERNAL_INPUT = r'(?i)\*(?P<keyword>include|node|element)\b(?! output).*\binput\s*=\s*"?(?P<file>[^",]+)'
# Keywords that create or move nodes and elements by a rule, which this reader does not carry out.
_GENERATING_KEYWORDS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM"}
_MAX_INCLUDE_DEPTH = 8  # deeper nesting is taken to be a loop


class _Card(NamedTuple):
    """A keyword line, such as `*ELEMENT, TYPE=CPE6`, with the data lines under it."""

    keyword: str  # in capitals, without the asterisk
    options: dict[str, str]  # the names are in capitals
    rows: list[list[str]]  # each data line, split at its commas


class _ElementType(NamedTuple):
    cell_type: str  # meshio's name, such as "triangle6"
    dimension: int
    node_count: int


class _ElementTable(NamedTuple):
    """The elements of one `*ELEMENT` card, in the file's own numbering."""

    type: _ElementType
    labels: Ints  # (n,) element numbers
    nodes: Ints  # (n, nodes in an element) node numbers


class _ElementSets(dict[str, Ints]):
    """The element numbers in each named set. Names match in any letter case, as they do in Abaqus."""

    def stored_name(self, name: str) -> str:
        """Return the spelling under which a set is stored, or `name` itself for a new set."""
        return next((known for known in self if known.casefold() == name.casefold()), name)

    def add(self, name: str, members: Ints) -> None:
        """Add elements to a set, and create the set if it is new."""
        name = self.stored_name(name)
        self[name] = np.union1d(self.get(name, members), members)

    def members(self, reference: str) -> Ints:
        """Return the elements that a data field refers to: one element by its number, or a set by its name."""
        name = reference
        if self.stored_name(name) not in self:
            name = reference.rpartition(".")[2]  # drop the instance from "instance.set"
        if name.isdigit():
            return np.array([int(name)])
        if self.stored_name(name) not in self:
            raise InputError(f'the file uses the set "{reference}", but does not define it first. Define the set.')
        return self[self.stored_name(name)]


# The faces of each named surface, as (element numbers, edge of those elements counted from 0).
_Surfaces = dict[str, list[tuple[Ints, int]]]


def read_inp(path: Path) -> MeshFileContents:
    """Return the nodes, cells and groups of an Abaqus input file."""
    try:
        cards = _read_cards(path)
        _refuse_unsupported(cards)
        return _contents(cards)
    except (ValueError, KeyError, IndexError) as error:
        raise InputError(f"the file cannot be read as an Abaqus mesh ({error}). Check that it is complete.") from None


def _lines(path: Path, depth: int = 0) -> Iterator[str]:
    """Yield the lines of a file and of the files that it includes, without blank lines and comments."""
    for line in map(str.strip, read_text(path, cure="or rename its sets in Latin letters").split("\n")):
        if not line or line.startswith("**"):
            continue
        external = re.match(_EXTERNAL_INPUT, line)
        if not external or external["keyword"].upper() != "INCLUDE":
            yield line
        if external:
            if depth > _MAX_INCLUDE_DEPTH:
                raise InputError("the input files include each other without end. Remove one *INCLUDE.")
            yield from _lines(path.parent / external["file"].strip(), depth + 1)


def _read_cards(path: Path) -> list[_Card]:
    """Return the file's cards in order. The first has no keyword, and holds any text before the first keyword."""
    cards = [_Card("", {}, [])]
    for line in _lines(path):
        fields = [text.strip().strip('"') for text in line.rstrip(", ").split(",")]
        if not line.startswith("*"):
            cards[-1].rows.append(fields)
            continue
        keyword = " ".join(fields[0][1:].upper().split())
        options = {}
        for option in fields[1:]:
            name, _, value = option.partition("=")
            options[name.strip().upper()] = value.strip(' "')
        cards.append(_Card(keyword, options, []))
    return cards


def _refuse_unsupported(cards: list[_Card]) -> None:
    """Refuse a file whose listed nodes and elements are not the whole mesh in its final position."""
    instances = [card for card in cards if card.keyword == "INSTANCE"]
    part_count = sum(card.keyword == "PART" for card in cards)
    is_moved = any(card.rows for card in instances)  # an instance's data lines translate or rotate it
    if len(instances) > 1 or part_count > 1 or is_moved:
        raise InputError("the file has several parts, or a part that is moved. Write it without parts and assemblies.")
    for card in cards:
        if card.keyword in _GENERATING_KEYWORDS and card.rows:
            raise InputError(f"*{card.keyword} is not read. Write the mesh with every node and element listed.")


def _element_type(name: str) -> _ElementType:
    """Return the shape of an Abaqus element type, such as "CPE6". Refuse any but plane elements and lines."""
    if plane := re.fullmatch(_PLANE_ELEMENT, name):
        node_count = int(plane[1] or plane[2])
        return _ElementType(_CELL_TYPE_BY_NODE_COUNT[node_count], 2, node_count)
    if line := re.fullmatch(_LINE_ELEMENT, name):
        if line["nodes"]:
            return _ElementType("line", 1, int(line["nodes"]))
        return _ElementType("line", 1, 3 if line["order"] == "2" else 2)
    cure = "Mesh a 2D section" if name.startswith("C3D") else "Use plane triangles and quadrilaterals, such as CPE6"
    raise InputError(f'the element type "{name}" cannot be used. {cure}.')


def _coordinates(fields: list[str]) -> list[float]:
    """Return [x, y, z] from a node's fields. A missing coordinate is 0, and an exponent may be written with D."""
    padded = [*fields, "", ""][:3]
    return [float(text.upper().replace("D", "E") or 0) for text in padded]


def _element_table(card: _Card) -> _ElementTable:
    """Return the elements of an `*ELEMENT` card. One element may run over several lines."""
    element_type = _element_type(card.options["TYPE"].upper())
    numbers = np.array([text for row in card.rows for text in row], int).reshape(-1, element_type.node_count + 1)
    return _ElementTable(element_type, numbers[:, 0], numbers[:, 1:])


def _add_generated_set(card: _Card, tables: list[_ElementTable], sets: _ElementSets) -> None:
    """Add the existing elements in each range "first, last, step" of an `*ELSET, GENERATE` card to its set."""
    labels = np.concatenate([table.labels for table in tables])
    for row in card.rows:
        first, last, step = (*map(int, row), 1)[:3]
        in_range = (labels >= first) & (labels <= last) & ((labels - first) % step == 0)
        sets.add(card.options["ELSET"], labels[in_range])


def _contents(cards: list[_Card]) -> MeshFileContents:
    """Gather the mesh from the cards. Element sets, the materials of solid sections, and surfaces become groups."""
    positions: dict[int, list[float]] = {}  # by node number
    tables: list[_ElementTable] = []
    sets = _ElementSets()
    surfaces: _Surfaces = {}
    is_after_instance = False
    for card in cards:
        keyword, options, rows = card
        if keyword == "END INSTANCE":
            is_after_instance = True  # later nodes are reference points, and their numbers start again
        elif keyword == "NODE" and not is_after_instance:
            positions |= {int(row[0]): _coordinates(row[1:]) for row in rows}
        elif keyword == "ELEMENT" and rows:
            tables.append(_element_table(card))
            if "ELSET" in options:
                sets.add(options["ELSET"], tables[-1].labels)
        elif keyword == "ELSET" and "GENERATE" in options:
            _add_generated_set(card, tables, sets)
        elif keyword == "ELSET" and rows:
            sets.add(options["ELSET"], np.concatenate([sets.members(text) for row in rows for text in row if text]))
        elif keyword == "SURFACE" and options.get("TYPE", "ELEMENT").upper() == "ELEMENT":
            faces = [row for row in rows if re.fullmatch(r"(?i)S\d", row[-1])]  # such as "lid, S3"
            surfaces[options["NAME"]] = [(sets.members(row[0]), int(row[1][1:]) - 1) for row in faces]
    for keyword, options, _ in cards:
        if keyword == "SOLID SECTION" and "MATERIAL" in options:
            sets.add(options["MATERIAL"], sets.members(options["ELSET"]))

    node_labels = np.array(sorted(positions), int)
    blocks = [block for table in tables for block in _blocks(table, node_labels, sets, surfaces)]
    points = np.array([positions[label] for label in node_labels]).reshape(-1, 3)
    return MeshFileContents(points, blocks, {}, _node_set_notes(cards, sets))


def _blocks(table: _ElementTable, node_labels: Ints, sets: _ElementSets, surfaces: _Surfaces) -> Iterator[CellBlock]:
    """Yield a table's cells, and then a block of lines for each face of a surface.

    `node_labels` holds the file's node numbers in rising order. The cells refer to positions in that array.
    """
    if not np.isin(table.nodes, node_labels).all():
        raise InputError("a cell names a node that the file lacks. Save the mesh again.")
    cells = np.searchsorted(node_labels, table.nodes)
    groups = {
        name: np.flatnonzero(np.isin(table.labels, members))
        for name, members in sets.items()
        if name[0] != "_"  # Abaqus starts the names of its internal sets with an underscore
    }
    if table.type.dimension == 1:
        yield CellBlock(table.type.cell_type, 1, cells[:, [0, -1]], groups)
        return
    yield CellBlock(table.type.cell_type, 2, cells, groups)
    corner_count = 3 if table.type.node_count in (3, 6) else 4
    for name, faces in surfaces.items():
        for members, edge in faces:
            ends = cells[np.isin(table.labels, members)][:, [edge % corner_count, (edge + 1) % corner_count]]
            yield CellBlock("line", 1, ends, {name: np.arange(len(ends))})


def _node_set_notes(cards: list[_Card], sets: _ElementSets) -> tuple[str, ...]:
    """Return a note that lists the user's node sets, which are not read, unless an element set has the same name."""
    names = dict.fromkeys(card.options.get("NSET", "") for card in cards if card.keyword == "NSET")
    left_out = [name for name in names if sets.stored_name(name) not in sets and not name.startswith("_")]
    if not left_out:
        return ()
    return (f"Sets of nodes are left out: {', '.join(left_out)}. Give boundaries as surfaces or line elements.",)
