"""The numbers of a stage that an engineer reads first."""

from collections.abc import Iterator

from fem.results import StageResult
from fem.results.gather import Value, declared_values
from fem.results.summary import LIMITS

_SUPPORTS = ("base", "left", "right", "top")
_QUIET_WHEN_ZERO = ("max_settlement", "max_heave", "max_p_excess")


def _is_headline(stage: StageResult, found: Value, probes: bool) -> bool:
    group, key = found.result.group, found.result.key
    if not group:
        if key == "max_heave" and found.value <= stage.summary["max_settlement"]:
            return False
        if key in _QUIET_WHEN_ZERO:
            return bool(found.value) and stage.type not in (*LIMITS, "shear", "dynamic")
        return not (key.startswith("factor_of_safety_") and found.value == stage.factor_of_safety)
    if group == "free_field":
        return key in ("strain", "surface_pga_g")
    if (
        stage.type in LIMITS or group == "protections"
    ):  # the values of a limit stage's parts are those of the stage before
        return False
    if group == "lines":
        return key == "max_settlement"
    return not (group == "reactions" and found.name in _SUPPORTS) and (probes or group != "probes")


def headlines(stage: StageResult, probes: bool = False) -> Iterator[Value]:
    """Yield a stage's headline numbers, with or without those of its probes."""
    return (found for found in declared_values(stage.summary) if _is_headline(stage, found, probes))
