"""An earthquake stage with several records: the mean and the envelope of what each gave."""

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
from fem.results.summary import Summary, by_key

_STRUCTURES = ("linings", "plates")


def _combined(group: str, entries: list[dict[str, Json]]) -> dict[str, Json]:
    """Return the worst of each number by its declared rule, and its mean over the records."""
    combined = dict(entries[0])
    for key in entries[0]:
        values = [entry[key] for entry in entries if isinstance(entry.get(key), float | int)]
        if len(values) == len(entries) and not isinstance(values[0], bool):
            rule = declared(group, key).extreme
            combined[key] = rule.of(values)
            combined[MEAN + key] = float(np.mean(np.abs(values) if rule in (Extreme.LARGEST, Extreme.SIZE) else values))
    return combined


def _enveloped(tables: list[Table]) -> Table:
    found = dict(tables[0])
    for label in FORCE_COLUMNS.values():
        if f"least {label}" in found:
            lows, highs = (np.array([table[f"{bound} {label}"] for table in tables]) for bound in ("least", "greatest"))
        else:  # a distortion may come from either side
            change = np.array([table[label.replace(" [", " increment [")] for table in tables])
            static = tables[0][label] - change[0]
            lows, highs = static - np.abs(change), static + np.abs(change)
        found |= {f"least {label}": lows.min(axis=0), f"greatest {label}": highs.max(axis=0)}
        found |= {f"mean least {label}": lows.mean(axis=0), f"mean greatest {label}": highs.mean(axis=0)}
    if "utilisation" in found:
        found["utilisation"] = np.max([table["utilisation"] for table in tables], axis=0)
    return found


def analyse(context: Context, stage: SeismicStage, state: State) -> Outcome:
    case = context.case
    done = [
        context.earlier[part.name]
        for part in case.sequence
        if case.written(part) is case.written(stage) and part is not stage
    ]
    worst = max(done, key=lambda result: abs(result.summary["free_field"]["strain"]))
    summary = {
        key: deepcopy(value)
        for key, value in by_key(worst.summary).items()
        if key not in ("folder", "files", "fingerprint")
    }
    for group in PART_GROUPS:
        for name in summary.get(group, ()):
            summary[group][name] = _combined(
                group, [by_key(result.summary).get(group, {}).get(name, {}) for result in done]
            )
    fields = [dict(result.summary["free_field"]) for result in done]
    summary |= {
        "free_field": _combined("free_field", fields),
        "records": [result.name for result in done],
        "warnings": [],
    }
    if "slip" in summary:
        summary |= _combined("", [{"slip": result.summary["slip"]} for result in done])
    tables = {
        name: _enveloped([result.tables[name] for result in done]) for name in _STRUCTURES if name in worst.tables
    }
    return Outcome(StageResult(stage.name, cast(Summary, summary), tables, worst.fields), state)
