"""The data and scripts of the report's field explorer, in which a reader zooms into a field and reads its values.

Everything is embedded in report.html, so it is packed small. A field's values become 16-bit integers, and each array
is compressed and written in base 64. explorer.js unpacks and draws them in the browser.
"""

import base64
import hashlib
import json
import zlib
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json
from fem.plot.canvas import Polylines, Window
from fem.plot.fields import contour_plots
from fem.plot.marks import horizontal_axis_name, structure_lines
from fem.plot.run_pictures import cases_by_stage, featured_stages, window
from fem.plot.scales import colour_scale
from fem.plot.windows import window_with_mechanism
from fem.results import Fields, Results, StageResult
from fem.results.quantities import QUANTITIES, exaggeration, scalars, total_movement

_MOST_CHARACTERS = 7e6  # of packed arrays, so that a report can still be sent by mail
_GREATEST_CODE = 65534  # of a packed value
_NO_VALUE = 65535  # the code of a node at which the field has no value; explorer.js has it too
_STEP_OF_UNIFORM_FIELD = 1e-9
_GREATEST_RATIO = 100  # ratios such as a local safety are capped, or their small values would get too few codes
_ARRAY_COMPRESSION, _LIBRARY_COMPRESSION = 3, 1  # of zlib's 9 levels; higher ones take long and gain little


class Explorer(NamedTuple):
    """The pieces of the field explorer that report.html embeds."""

    data: str  # the stages' meshes and fields, as JSON; empty if no stage fits
    script: str  # the text of explorer.js
    library: str  # Plotly, compressed and in base 64
    script_hashes: str  # of those two scripts, for the Content Security Policy: the page may run nothing else
    left_out: list[str]  # the names of the stages that were too large to embed


def _compressed(raw: bytes, level: int) -> str:
    """Return bytes compressed by zlib, as text in base 64."""
    return base64.b64encode(zlib.compress(raw, level)).decode()


def _script_hash(script: bytes) -> str:
    """Return the entry of a Content Security Policy that allows exactly this script."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"


@cache
def _scripts() -> tuple[str, str, str]:
    """Return the text of explorer.js, the compressed Plotly library, and the hashes of the two."""
    script = resources.files("fem.report").joinpath("explorer.js").read_text("utf-8")
    plotly = resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    hashes = f"{_script_hash(script.encode())} {_script_hash(plotly)}"
    return script, _compressed(plotly, _LIBRARY_COMPRESSION), hashes


class _ArrayStore:
    """The packed arrays of all stages. An array that several stages share, such as a mesh, is kept once."""

    def __init__(self) -> None:
        self.index_of: dict[str, int] = {}  # the place of each packed array in the page's list of arrays

    @property
    def characters(self) -> int:
        """The length of all the packed arrays together."""
        return sum(map(len, self.index_of))

    def add(self, array: Floats, dtype: str) -> int:
        """Store an array as the NumPy type `dtype`, and return its index."""
        packed = _compressed(np.ascontiguousarray(array, dtype).tobytes(), _ARRAY_COMPRESSION)
        return self.index_of.setdefault(packed, len(self.index_of))

    def add_quantised(self, values: Floats) -> dict[str, Json]:
        """Store values as 16-bit codes. Return their array's `index`, and the terms of value = offset + step * code."""
        is_known = np.isfinite(values)
        known = values[is_known] if is_known.any() else np.zeros(1)
        step = float(np.ptp(known)) / (_GREATEST_CODE - 1) or _STEP_OF_UNIFORM_FIELD
        offset_in_steps = float(np.floor(known.min() / step))  # a whole number, so that zero is stored exactly
        codes = np.where(is_known, np.rint(values / step - offset_in_steps).clip(0, _GREATEST_CODE), _NO_VALUE)
        return {"index": self.add(codes, "<u2"), "offset": offset_in_steps * step, "step": step}


def _pack_fields(fields: Fields, shown: Window, store: _ArrayStore) -> dict[str, Json]:
    """Return the label, unit, colour scale and packed values of each scalar field that is not zero everywhere."""
    packed = {}
    for name, values in scalars(fields.values).items():
        if not values.any():
            continue
        quantity, unit_factor = QUANTITIES[name].in_display_units()
        values = unit_factor * values
        if quantity.limits:
            values = np.minimum(values, _GREATEST_RATIO)
        scale = colour_scale(quantity, values, fields.points, shown)
        packed[name] = {
            "label": quantity.words,
            "unit": quantity.unit,
            **scale._asdict(),
            **store.add_quantised(values),
        }
    return packed


def _pack_stage(
    stage: StageResult, has_failed: bool, structures: list[Polylines], shown: Window, store: _ArrayStore
) -> dict[str, Json]:
    """Return a stage's entry in the explorer's data. Its arrays go into the store; the entry holds their indices."""
    fields = stage.fields
    assert fields
    is_mechanism = "mechanism" in fields.values
    if is_mechanism:
        shown = window_with_mechanism(shown, fields)
    movement = fields.values["mechanism"][:, :2] if is_mechanism else total_movement(fields.values)
    packed_fields = _pack_fields(fields, shown, store)
    preferred = [plot.quantity for plot in contour_plots(stage) if plot.quantity in packed_fields]
    # Coordinates are stored from the model's corner, since single precision is too coarse for a survey's large ones.
    origin = fields.points.min(axis=0)
    return {
        "name": f"{stage.name} (FAILED: last state in equilibrium)" if has_failed else stage.name,
        "window": shown,
        "origin": origin.tolist(),
        "points": store.add(fields.points - origin, "<f4"),
        "cells": store.add(fields.cells, "<u4"),
        "material": store.add(fields.material, "<u2"),
        "outlines": store.add(fields.sides(), "<u4"),
        "movement": [store.add_quantised(component) for component in movement.T],
        "isMechanism": is_mechanism,
        "exaggeration": exaggeration(movement, shown[3] - shown[2]),
        "firstField": next(iter([*preferred, *packed_fields]), ""),
        "fields": packed_fields,
        "structures": [
            {"index": store.add(lines.points - origin, "<f4"), "colour": lines.colour, "width": lines.width}
            for lines in structures
        ],
    }


def build_explorer(results: Results) -> Explorer | None:
    """Return the explorer of the geostatic state and the stages that get pictures, or None if none has fields."""
    stages = [stage for stage in (results.geostatic, *featured_stages(results)) if stage and stage.fields]
    if not stages:
        return None
    store = _ArrayStore()
    cases = cases_by_stage(results)
    shown = window(results)
    entries: list[dict[str, Json]] = []
    left_out: list[str] = []
    for stage in reversed(stages):  # so that a model that is too large keeps its last stages
        stored_before = dict(store.index_of)
        structures = structure_lines(cases[stage.name], stage)
        entry = _pack_stage(stage, stage is results.failed, structures, shown, store)
        if store.characters > _MOST_CHARACTERS:
            store.index_of = stored_before
            left_out.insert(0, stage.name)
        elif entry["fields"]:
            entries.insert(0, entry)
    data = {
        "xName": horizontal_axis_name(results.case),
        "materials": list(results.case.materials),
        "stages": entries,
        "arrays": list(store.index_of),
    }
    # With "<" escaped, no user's name can close the <script> element that holds this text.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    script, library, hashes = _scripts()
    return Explorer(text if entries else "", script, library, hashes, left_out)
