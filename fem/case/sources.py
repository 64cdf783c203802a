"""The other files that a case reads: boreholes, drawings, meshes, earthquake records and site readings.

This module lists those files, reports how each was interpreted, and computes the digests that tell whether a file has
changed since an earlier run. The readers are imported late, because most cases need none of them.
"""

import hashlib
import re
from pathlib import Path
from typing import TYPE_CHECKING

from fem.case.case import Case

if TYPE_CHECKING:
    from fem.readers.boreholes import Boreholes
    from fem.readers.readings import Readings

_DEEPEST_BOREHOLE = 1000  # m: a deeper borehole suggests that its depths are in another unit

# The pattern by which each kind of mesh file names other files. Any quoted text in a Gmsh script may be a file name.
_FILE_NAME_PATTERNS = {
    ".geo": r'"([^"\n]+)"',
    ".inp": r'(?i)\binput\s*=\s*"?([^",\n]+)',
    ".xdmf": r'([^\s<>":]+\.\w+)[:"<\s]',
    ".xmf": r'([^\s<>":]+\.\w+)[:"<\s]',
}
# The commands of a Gmsh script whose input is known only when it runs: a computed file name, or an outside value.
_RUN_TIME_INPUT = (
    r'\b(Include|Merge)\b(?!\s*")|\b(ShapeFromFile|ListFromFile)\s*[(\[](?!\s*")|\b(\w*SystemCall|GetEnv|Rand)\b'
)
_TRIANGLE_SUFFIXES = (".node", ".ele")  # one mesh is stored as this pair of files
_SCRIPT_HEAD = 100_000  # bytes of an included file that are searched for the commands of a script
_LONGEST_FILE_NAME = 250  # characters; file systems refuse much longer names


def read_case_boreholes(case: Case) -> "Boreholes":
    """Read the case's borehole file, and return the boreholes with a record of how the file was interpreted."""
    from fem.readers.boreholes import BoreholeOptions, read_boreholes

    ground = case.ground
    choices = BoreholeOptions(ground.holes, ground.soils, ground.soil_column, ground.line)
    return read_boreholes(case.folder / (ground.boreholes or ""), ground.encoding, case.limits.file_size, choices)


def site_readings(case: Case) -> "dict[str, Readings]":
    """Read the measurements of each probe that has some, and return them by the probe's name."""
    files = {probe.name: case.folder / probe.readings for probe in case.probes if probe.readings}
    if not files:
        return {}
    from fem.readers.readings import read_site_readings

    return {name: read_site_readings(path, case.first_day, case.limits.file_size) for name, path in files.items()}


def file_notes_and_warnings(case: Case) -> tuple[dict[str, list[str]], list[str]]:
    """Return notes on how each input file was interpreted, by the file's name, and the warnings about those files."""
    notes: dict[str, list[str]] = {}
    warnings = []
    if case.drawing and case.tracing and case.tracing.notes:
        notes[case.drawing.file] = case.tracing.notes
        warnings += [f"drawing: {text}" for text in case.tracing.warnings]
    if case.ground.boreholes:
        notes[case.ground.boreholes], borehole_warnings = _borehole_notes_and_warnings(case)
        warnings += borehole_warnings
    for where, motion in case.motions.items():
        if motion.file:
            record = motion.record(case.folder)
            samples = len(record.acceleration)
            summary = f"{samples} samples at {record.dt:g} s, with a peak of {record.pga_g:.4g} g as used"
            # Several stages may use one file, so notes that repeat are dropped.
            notes[motion.file] = list(dict.fromkeys([*notes.get(motion.file, ()), summary, *record.notes]))
            warnings += [f"{where}: {motion.file}: {text}" for text in record.warnings]
    readings = site_readings(case)
    for probe in case.probes:
        if probe.readings:
            _, interpretation = readings[probe.name]
            notes[probe.readings] = interpretation.notes
            warnings += [f"{case.key_of(probe)}.readings: {text}" for text in interpretation.warnings]
    return notes, warnings


def _borehole_notes_and_warnings(case: Case) -> tuple[list[str], list[str]]:
    """Return the notes on how the borehole file was interpreted, and the warnings about it."""
    holes, interpretation = read_case_boreholes(case)
    warnings = [f"ground.boreholes: {text}" for text in interpretation.warnings]
    if case.ground.water_table is None and any(hole.water_depth is not None for hole in holes):
        warnings.append("ground.water_table: the boreholes met water, but the ground is dry without this key.")
    deepest = max(hole.depth for hole in holes)
    if deepest > _DEEPEST_BOREHOLE:
        warnings.append(
            f"ground.boreholes: one borehole is {deepest:g} m deep. If the depths are not in metres, put their unit "
            "in the heading."
        )
    return interpretation.notes, warnings


def named_files(case: Case) -> list[Path]:
    """Return the files that a run of the case opens. The drawing is not one: its lines are already in the case."""
    names = [case.mesh.file, case.ground.boreholes, *(motion.file for motion in case.motions.values())]
    names += [probe.readings for probe in case.probes]
    return [case.folder / name for name in names if name]


def fingerprint(path: Path, seen: frozenset[Path] = frozenset()) -> str | None:
    """Return the SHA-256 digest of a file, together with all the files that it includes.

    Return "absent" if the file cannot be read, and None if it is a script whose input is known only when it runs.
    `seen` holds the files that led to this one, which stops a circle of includes.
    """
    try:
        content = path.read_bytes()
    except (OSError, ValueError):
        return "absent"
    names = _included_names(path, content, is_included=bool(seen))
    if names is None:
        return None
    digest = hashlib.sha256(content)
    seen |= {path.resolve()}
    # A name may be relative to the folder of this file, or to that of any file that includes it.
    folders = sorted({file.parent for file in seen})
    candidates = [folder / name for name in dict.fromkeys(names) for folder in folders]
    for candidate in candidates:
        if candidate.is_file() and candidate.resolve() not in seen:
            included_digest = fingerprint(candidate, seen)
            if included_digest is None:
                return None
            digest.update(included_digest.encode())
    return digest.hexdigest()


def _included_names(path: Path, content: bytes, is_included: bool) -> list[str] | None:
    """Return the names of the files that a file may include, or None if they cannot be known without running it."""
    suffix = path.suffix.lower()
    # A file that a Gmsh script includes may itself be a script, whatever its suffix.
    may_be_script = is_included and suffix not in _FILE_NAME_PATTERNS
    if may_be_script and re.search(rb'\b(Include|Merge)\s*"', content[:_SCRIPT_HEAD]):
        suffix = ".geo"
    if suffix in _TRIANGLE_SUFFIXES:
        return [path.with_suffix(other).name for other in _TRIANGLE_SUFFIXES]
    if suffix not in _FILE_NAME_PATTERNS:
        return []
    text = content.replace(b"\0", b"").decode(errors="replace")  # dropping zero bytes makes UTF-16 searchable
    if suffix == ".geo" and _has_unknown_input(text, path.parent):
        return None
    return [name.strip() for name in re.findall(_FILE_NAME_PATTERNS[suffix], text) if len(name) < _LONGEST_FILE_NAME]


def _has_unknown_input(script: str, folder: Path) -> bool:
    """Return whether a Gmsh script in `folder` reads something that cannot be identified from its text."""
    without_comments = re.sub(r"//.*", "", script)
    if re.search(_RUN_TIME_INPUT, without_comments):
        return True
    # A name that is not ASCII and matches no file was probably written in a code page, and has been decoded wrongly.
    included = re.findall(r'(?:Include|Merge)\s*"(.*?)"', script)
    return any(not name.isascii() and not (folder / name).exists() for name in included)
