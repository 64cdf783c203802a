"""Notes which numerical settings a comparison changes from their defaults, so that its page can say so."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import fem
from fem.arrays import Json
from fem.case.table import Table

_OF_STAGES = ("steps", "substeps", "sublayers", "refine", "flow_rule", "least_depth", "size", "frequencies")


def _changed(table: Table, keys: tuple[str, ...], where: str) -> Iterator[tuple[str, Json]]:
    fields = type(table).model_fields
    for key in (key for key in keys if key in fields and getattr(table, key) != fields[key].default):
        yield f"{where}.{key}", None if key in ("zones", "frequencies") else getattr(table, key)


def changed_settings(case: fem.Case) -> Iterator[tuple[str, Json]]:
    """Yield each numerical setting of a case that is not at its default, with its value if that is a short one."""
    yield from _changed(case.mesh, ("refinement", "size", "zones"), "mesh")
    yield from _changed(case.solver, ("tolerance",), "solver")
    for stage in case.stages:
        yield from _changed(stage, _OF_STAGES, "stages")


def in_words(settings: dict[str, set[Json]]) -> str:
    """Return settings as a list, each with the range of its values."""
    words = []
    for key, values in sorted(settings.items()):
        numbers = sorted(value for value in values if isinstance(value, float | int))
        texts = [f'"{value}"' for value in sorted(value for value in values if isinstance(value, str))]
        given = " to ".join(dict.fromkeys(f"{number:.3g}" for number in numbers[:1] + numbers[-1:])) or ", ".join(texts)
        words.append(f"`{key}` {given}".strip())
    return "; ".join(words)


@contextmanager
def noting_settings() -> Iterator[dict[str, set[Json]]]:
    """Collect the values of the changed settings of every run and element test that is made meanwhile."""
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
