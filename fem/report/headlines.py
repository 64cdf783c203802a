"""The headline numbers of a stage: those of its summary that an engineer reads first.

The console and the report list them, and `compare`, `converge` and `sweep` study them. A summary holds numbers of the
whole stage, such as the greatest settlement, and groups of numbers by name, such as those of each wall or probe.
"""

from collections.abc import Iterator

from fem.results import Results, StageResult
from fem.results.gather import ResultValue, declared_values
from fem.results.summary import LIMIT_STAGE_TYPES

_MODEL_BOUNDARIES = ("base", "left", "right", "top")
_STATIC_EXTREMES = ("max_settlement", "max_heave", "max_p_excess")


def _is_headline_of_stage(stage: StageResult, number: ResultValue) -> bool:
    """Return whether a number of the whole stage is a headline."""
    key = number.result.key
    if key == "max_heave" and number.value <= stage.summary["max_settlement"]:
        return False
    if key in _STATIC_EXTREMES:
        # A search for failure and an earthquake leave no lasting movement or pressure of their own.
        return bool(number.value) and stage.type not in (*LIMIT_STAGE_TYPES, "shear", "dynamic")
    repeats_the_factor = key.startswith("factor_of_safety_") and number.value == stage.factor_of_safety
    return not repeats_the_factor


def _is_headline(stage: StageResult, number: ResultValue, with_probes: bool) -> bool:
    """Return whether any number of a stage's summary is a headline."""
    group = number.result.group
    if not group:
        return _is_headline_of_stage(stage, number)
    if group == "free_field":
        return number.result.key in ("strain", "surface_pga_g")
    if stage.type in LIMIT_STAGE_TYPES:
        return False  # in a search for failure, the structures and probes keep their values of the stage before
    if group == "protections":
        return False  # they have a design sheet of their own
    if group == "lines":
        return number.result.key == "max_settlement"
    if group == "reactions":
        return number.name not in _MODEL_BOUNDARIES
    if group == "probes":
        return with_probes
    return True


def headlines(stage: StageResult, with_probes: bool = False) -> Iterator[ResultValue]:
    """Yield the headline numbers of a stage. The values at its probes count only `with_probes`."""
    return (number for number in declared_values(stage.summary) if _is_headline(stage, number, with_probes))


def headlines_of_run(results: Results) -> dict[str, ResultValue]:
    """Return the headline numbers and probe values of all finished stages, by keys such as "dig.max_settlement"."""
    return {
        f"{name}.{number.key}": number
        for name, stage in results.items()
        for number in headlines(stage, with_probes=True)
    }
