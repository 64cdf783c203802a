"""A run's own results beside every hand formula that applies to it."""

from collections.abc import Callable, Iterator

from fem.analytical import SlipCircle
from fem.checks import (
    bearing,
    frames,
    lengthwise,
    piping,
    pits,
    readings,
    rings,
    settlement,
    slabs,
    slopes,
    surcharge,
    trench,
    troughs,
    tunnels,
    walls,
)
from fem.checks.context import CheckContext, Curve, HandCheck, check_contexts
from fem.errors import InputError
from fem.results import Results

# Each yields nothing for a stage to which it does not apply.
FORMULAS: tuple[Callable[[CheckContext], Iterator[HandCheck]], ...] = (
    surcharge.stresses,
    settlement.settlement,
    settlement.terzaghi,
    settlement.after_handover,
    readings.readings,
    slopes.slices,
    bearing.bearing,
    trench.trenches,
    walls.limit_equilibrium,
    walls.strut_loads,
    walls.basal_heave,
    pits.movements,
    pits.floors,
    slabs.slabs,
    piping.prisms,
    troughs.troughs,
    rings.rings,
    rings.reactions,
    tunnels.cross_sections,
    tunnels.screening,
    frames.frames,
    lengthwise.lengthwise,
)


CURVES: tuple[Callable[[CheckContext], Iterator[Curve]], ...] = (
    surcharge.curves,
    settlement.curves,
    troughs.curves,
    rings.curves,
    walls.curves,
)


def curves_of(found: list[CheckContext]) -> dict[str, list[Curve]]:
    """By stage."""
    return {context.stage.name: [curve for formula in CURVES for curve in formula(context)] for context in found}


def checks_of(found: list[CheckContext]) -> list[HandCheck]:
    return [check for context in found for formula in FORMULAS for check in formula(context)]


def hand_checks(results: Results) -> list[HandCheck]:
    """Every hand formula that applies to a finished stage, beside the FE result."""
    return checks_of(check_contexts(results))


def slices(results: Results, stage: str, *, flood_plain: bool = False, capillary: float = 0.0) -> dict[str, SlipCircle]:
    """The worst circle by "bishop", "fellenius" and "railway" (the manual's K), under a stage's water and loads.

    `flood_plain` applies the manual's softening below the water line: 0.75 of tan(phi) and 0.5 of c. Soil up to
    `capillary` metres above that line has its saturated weight. A method is absent if nothing drives any circle.
    """
    if results[stage].fields is None or results.case.geometry != "plane-strain":
        raise InputError(f'slices need ground in plane strain, which "{stage}" lacks.')
    return slopes.circles(
        next(context for context in check_contexts(results) if context.stage.name == stage), flood_plain, capillary
    )
