"""The end of an earthquake stage that has several records: the envelope and the mean of their results.

The case expands such a stage into one stage for each record, which have all been run by now. Nothing is solved here.
"""

from copy import deepcopy
from typing import cast

import numpy as np

from fem.analyses.context import Context, Outcome
from fem.arrays import Json, Table
from fem.case.stages.seismic import SeismicStage
from fem.declarations import MEAN, PART_GROUPS, Extreme, declared
from fem.elements.beam import FORCE_COLUMNS
from fem.model.state import State
from fem.results import StageResult
from fem.results.summary import Summary, as_plain_dict

_FORCE_TABLES = ("linings", "plates")  # the tables that get an envelope
_FILE_KEYS = ("folder", "files", "fingerprint")  # of a summary: they describe one record's saved files


def _combined(group: str, entries: list[dict[str, Json]]) -> dict[str, Json]:
    """Merge one entry of a summary's `group` from every record.

    Each number becomes its worst value, by the rule in declarations.py, and gains a key for its mean. Where the worst
    is judged by size, the mean is that of the sizes. Any other value is the first record's.
    """
    combined = dict(entries[0])
    for key in entries[0]:
        values = [entry[key] for entry in entries if isinstance(entry.get(key), float | int)]
        if len(values) == len(entries) and not isinstance(values[0], bool):
            rule = declared(group, key).extreme
            by_size = rule in (Extreme.LARGEST, Extreme.SIZE)
            combined[key] = rule.of(values)
            combined[MEAN + key] = float(np.mean(np.abs(values) if by_size else values))
    return combined


def _envelope(tables: list[Table]) -> Table:
    """Return the first record's table of forces, with the least and greatest over all records, and their means."""
    envelope = dict(tables[0])
    for label in FORCE_COLUMNS.values():
        if f"least {label}" in envelope:  # a dynamic stage has its own extremes over time
            least = np.array([table[f"least {label}"] for table in tables])
            greatest = np.array([table[f"greatest {label}"] for table in tables])
        else:  # a shear stage distorts the ground one way, but the earthquake acts both ways
            increments = np.array([table[label.replace(" [", " increment [")] for table in tables])
            static = tables[0][label] - increments[0]
            least = static - np.abs(increments)
            greatest = static + np.abs(increments)
        envelope[f"least {label}"] = least.min(axis=0)
        envelope[f"greatest {label}"] = greatest.max(axis=0)
        envelope[f"mean least {label}"] = least.mean(axis=0)
        envelope[f"mean greatest {label}"] = greatest.mean(axis=0)
    if "utilisation" in envelope:
        envelope["utilisation"] = np.max([table["utilisation"] for table in tables], axis=0)
    return envelope


def analyse(context: Context, stage: SeismicStage, state: State) -> Outcome:
    """Return the combined result. Its fields, and all that is not combined, are those of the most straining record."""
    case = context.case
    substages = [other for other in case.sequence if case.written(other) is case.written(stage) and other is not stage]
    results = [context.earlier[substage.name] for substage in substages]
    strongest = max(results, key=lambda result: abs(result.summary["free_field"]["strain"]))

    summary = {key: deepcopy(value) for key, value in as_plain_dict(strongest.summary).items() if key not in _FILE_KEYS}
    for group in PART_GROUPS:
        for name in summary.get(group, ()):
            entries = [as_plain_dict(result.summary).get(group, {}).get(name, {}) for result in results]
            summary[group][name] = _combined(group, entries)
    summary["free_field"] = _combined("free_field", [dict(result.summary["free_field"]) for result in results])
    summary["records"] = [result.name for result in results]
    summary["warnings"] = []  # each record's stage has given its own
    if "slip" in summary:
        summary |= _combined("", [{"slip": result.summary["slip"]} for result in results])

    tables = {}
    for name in _FORCE_TABLES:
        if name in strongest.tables:
            tables[name] = _envelope([result.tables[name] for result in results])
    return Outcome(StageResult(stage.name, cast(Summary, summary), tables, strongest.fields), state)
