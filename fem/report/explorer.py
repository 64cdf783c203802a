"""What the report's explorer needs: each stage's fields, packed small, and the scripts that draw them."""

import base64
import hashlib
import json
import zlib
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json
from fem.plot.canvas import Stroke, Window
from fem.plot.fields import views
from fem.plot.gallery import featured, standing, window
from fem.plot.marks import across, structures
from fem.plot.scales import scale_of
from fem.plot.windows import with_mechanism
from fem.results import Results, StageResult
from fem.results.quantities import QUANTITIES, exaggeration, scalars, total_movement

BUDGET = 7e6  # characters of data, so that a report can be sent by mail
_LEVELS = 65534  # of a packed value; one more marks a node that has none


class Explorer(NamedTuple):
    data: str  # JSON
    script: str
    library: str  # Plotly, packed
    policy: str  # the hashes of the two scripts, which are all that the page may run
    left_out: list[str]


def _packed(raw: bytes, level: int = 3) -> str:
    return base64.b64encode(zlib.compress(raw, level)).decode()


def _hash(script: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"


@cache
def _scripts() -> tuple[str, str, str]:
    own = resources.files("fem.report").joinpath("explorer.js").read_text("utf-8")
    plotly = resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    return own, _packed(plotly, 1), f"{_hash(own.encode())} {_hash(plotly)}"


class _Store:
    """Arrays that several stages share are kept once."""

    def __init__(self) -> None:
        self.places: dict[str, int] = {}

    def add(self, array: Floats, kind: str) -> int:
        return self.places.setdefault(_packed(np.ascontiguousarray(array, kind).tobytes()), len(self.places))

    def values(self, values: Floats) -> dict[str, Json]:
        known = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        step = float(np.ptp(known)) / (_LEVELS - 1) or 1e-9
        low = float(np.floor(known.min() / step))  # in steps, so that zero stays zero
        levels = np.where(np.isfinite(values), np.rint(values / step - low).clip(0, _LEVELS), _LEVELS + 1)
        return {"at": self.add(levels, "<u2"), "low": low * step, "step": step}


def _stage(results: Results, stage: StageResult, parts: list[Stroke], seen: Window, store: _Store) -> dict[str, Json]:
    fields = stage.fields
    assert fields
    found, origin, shown = scalars(fields.values), fields.points.min(axis=0), {}
    seen = with_mechanism(seen, fields) if "mechanism" in fields.values else seen
    for name, values in found.items():
        quantity, factor = QUANTITIES[name].readable()
        if values.any():
            # A safety factor's great values would leave no digits for its small ones.
            values = np.minimum(factor * values, 100) if quantity.limits else factor * values
            scale = scale_of(quantity, values, fields.points, seen)
            shown[name] = {"words": quantity.words, "unit": quantity.unit, **scale._asdict(), **store.values(values)}
    movement = fields.values.get("mechanism", total_movement(fields.values))[:, :2]
    return {
        "name": stage.name + " (FAILED: last state in equilibrium)" * (stage is results.failed),
        "window": seen,
        "origin": origin.tolist(),
        "points": store.add(fields.points - origin, "<f4"),
        "cells": store.add(fields.cells, "<u4"),
        "material": store.add(fields.material, "<u2"),
        "outlines": store.add(fields.sides(), "<u4"),
        "movement": [store.values(values) for values in movement.T],
        "mechanism": "mechanism" in fields.values,
        "exaggeration": exaggeration(movement, seen[3] - seen[2]),
        "first": next((view.quantity for view in views(stage) if view.quantity in shown), next(iter(shown), "")),
        "fields": shown,
        "parts": [{"at": store.add(p.points - origin, "<f4"), "colour": p.colour, "width": p.width} for p in parts],
    }


def explorer(results: Results) -> Explorer | None:
    stages = [stage for stage in (results.geostatic, *featured(results)) if stage and stage.fields]
    if not stages:
        return None
    store, cases, seen = _Store(), standing(results), window(results)
    packed: list[dict[str, Json]] = []
    left_out: list[str] = []
    for stage in reversed(stages):  # so that a large model keeps its last stages
        before = dict(store.places)
        entry = _stage(results, stage, structures(cases[stage.name], stage), seen, store)
        if sum(map(len, store.places)) > BUDGET:
            store.places = before
            left_out.insert(0, stage.name)
        elif entry["fields"]:
            packed.insert(0, entry)
    data = {"across": across(results.case), "materials": list(results.case.materials), "stages": packed}
    # No name can then close the element that holds it.
    text = json.dumps(data | {"arrays": list(store.places)}, separators=(",", ":")).replace("<", "\\u003c")
    return Explorer(text if packed else "", *_scripts(), left_out)
