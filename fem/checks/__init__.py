"""Hand checks: the results of a run, beside every classical formula that applies to them.

Each module holds the formulas for one kind of problem. It decides from the case whether they apply to a stage, takes
their input from the case and the results, and lists the assumptions that the case breaks. The closed forms themselves
are in `fem.analytical`. docs/theory/checks.md says when each formula is used.

To add a check, write a function that takes a `CheckContext` and yields `HandCheck`s, and list it in FORMULAS.
"""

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

# Each function yields the checks of one stage, and nothing if its formula does not apply. The report keeps this order.
FORMULAS: tuple[Callable[[CheckContext], Iterator[HandCheck]], ...] = (
    surcharge.stress_checks,
    settlement.settlement_checks,
    settlement.slowest_layer_checks,
    settlement.after_handover_checks,
    readings.reading_checks,
    slopes.slice_checks,
    bearing.bearing_capacity_checks,
    trench.trench_checks,
    walls.limit_equilibrium_checks,
    walls.strut_load_checks,
    walls.basal_heave_checks,
    pits.movement_checks,
    pits.floor_checks,
    slabs.slab_checks,
    piping.prism_checks,
    troughs.trough_checks,
    rings.lining_checks,
    rings.ground_reaction_checks,
    tunnels.shear_deformation_checks,
    tunnels.damage_screening_checks,
    frames.frame_checks,
    lengthwise.lengthwise_checks,
)

# Each function yields the curves of hand formulas that the report draws over the diagrams of one stage.
CURVES: tuple[Callable[[CheckContext], Iterator[Curve]], ...] = (
    surcharge.stress_curves,
    settlement.isochrone_curves,
    troughs.trough_curves,
    rings.ground_reaction_curves,
    walls.earth_pressure_curves,
)


def curves_of(contexts: list[CheckContext]) -> dict[str, list[Curve]]:
    """Return the curves of all hand formulas, by the name of each stage."""
    return {context.stage.name: [curve for formula in CURVES for curve in formula(context)] for context in contexts}


def checks_of(contexts: list[CheckContext]) -> list[HandCheck]:
    """Return the hand checks of these stages, in the order of the stages and then of FORMULAS."""
    return [check for context in contexts for formula in FORMULAS for check in formula(context)]


def hand_checks(results: Results) -> list[HandCheck]:
    """Return every hand formula that applies to a finished stage, beside the finite element result.

    The formulas are chosen from the case: Osterberg and Terzaghi under a fill, slices in a safety stage, Peck over a
    tunnel, and so on. A formula is still given if the case breaks some of its assumptions, and those are then listed.

    Parameters
    ----------
    results : Results
        The results of a run, from `run` or `load_results`.

    Returns
    -------
    list of HandCheck
        The checks, in the order of the stages. The list is empty if no formula applies.

    Notes
    -----
    docs/theory/checks.md says when each formula is used, and where its input comes from.

    Examples
    --------
    >>> for check in fem.hand_checks(fem.run(case)):
    ...     if not check.broken:
    ...         print(check.formula, check.quantity, check.hand, check.fe, check.unit)
    """
    return checks_of(check_contexts(results))


def slices(results: Results, stage: str, *, flood_plain: bool = False, capillary: float = 0.0) -> dict[str, SlipCircle]:
    """Find the critical slip circle in the ground of one stage, by three methods of slices.

    The slices use the stage's own surface, soils, pore pressures, surface loads and pseudo-static force. They leave out
    structures, line loads and reinforcement.

    Parameters
    ----------
    results : Results
        The results of a run in plane strain.
    stage : str
        The name of a finished stage that has ground. It need not be a safety stage.
    flood_plain : bool, default False
        Whether to soften the soil below the water line, as the railway subgrade manual does for a flooded embankment:
        tan(phi) is multiplied by 0.75, and the cohesion by 0.5.
    capillary : float, default 0.0
        The height above the water line, in m, up to which the soil has its saturated unit weight.

    Returns
    -------
    dict of str to SlipCircle
        The circle with the least factor of safety, by "bishop" (1955, simplified), "fellenius" (1927) and "railway"
        (the manual's K). Each has its `factor`, and its `centre`, `radius` and `ends` in m. A method is absent if
        nothing drives any circle, or if its least factor is 100 or more.

    Raises
    ------
    InputError
        If the stage has no ground, or the case is not in plane strain.
    KeyError
        If no finished stage has that name.

    Examples
    --------
    >>> circle = fem.slices(results, "build")["bishop"]
    >>> print(circle.factor, circle.centre, circle.radius)
    """
    if results[stage].fields is None or results.case.geometry != "plane-strain":
        raise InputError(f'slices need ground in plane strain, which "{stage}" lacks.')
    context = next((context for context in check_contexts(results) if context.stage.name == stage), None)
    if context is None:
        raise InputError(f'"{stage}" only gathers several earthquake records. Name the stage of one of them.')
    return slopes.critical_circles(context, flood_plain, capillary)
