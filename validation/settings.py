"""Record which numerical settings a comparison changes from their defaults, so that its page can list them."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import fem
from fem.arrays import Json
from fem.case.table import Table

_STAGE_SETTINGS = ("steps", "substeps", "sublayers", "refine", "flow_rule", "least_depth", "size", "frequencies")
_LISTED_WITHOUT_VALUE = ("zones", "frequencies")  # their values are too long to print


def _changed(table: Table, keys: tuple[str, ...], where: str) -> Iterator[tuple[str, Json]]:
    """Yield ("where.key", value) for each of `keys` that a table of the case has, and has changed from its default."""
    fields = type(table).model_fields
    for key in keys:
        if key in fields and getattr(table, key) != fields[key].default:
            yield f"{where}.{key}", None if key in _LISTED_WITHOUT_VALUE else getattr(table, key)


def changed_settings(case: fem.Case) -> Iterator[tuple[str, Json]]:
    """Yield (key, value) for each numerical setting of a case that is not at its default. A long value is None."""
    yield from _changed(case.mesh, ("refinement", "size", "zones"), "mesh")
    yield from _changed(case.solver, ("tolerance",), "solver")
    for stage in case.stages:
        yield from _changed(stage, _STAGE_SETTINGS, "stages")


def in_words(settings: dict[str, set[Json]]) -> str:
    """Return the settings as text, each with the range of its values, such as "`mesh.refinement` 0.5 to 2"."""
    words = []
    for key, values in sorted(settings.items()):
        numbers = sorted(value for value in values if isinstance(value, float | int))
        texts = [f'"{value}"' for value in sorted(value for value in values if isinstance(value, str))]
        if numbers:
            least, greatest = f"{numbers[0]:.3g}", f"{numbers[-1]:.3g}"
            given = least if least == greatest else f"{least} to {greatest}"
        else:
            given = ", ".join(texts)
        words.append(f"`{key}` {given}".strip())
    return "; ".join(words)


@contextmanager
def noting_settings() -> Iterator[dict[str, set[Json]]]:
    """Yield a dictionary that collects the changed settings of every `fem.run` and `fem.lab` inside the block."""
    settings: dict[str, set[Json]] = {}
    run, lab = fem.run, fem.lab

    def noted_run(case: fem.Case, *more: Json, **keys: Json) -> fem.Results:
        for key, value in changed_settings(case):
            settings.setdefault(key, set()).add(value)
        return run(case, *more, **keys)

    def noted_lab(*arguments: Json, **keys: Json) -> Json:
        if "steps" in keys:
            settings.setdefault("lab steps", set()).add(keys["steps"])
        return lab(*arguments, **keys)

    with patch.object(fem, "run", noted_run), patch.object(fem, "lab", noted_lab):
        yield settings
