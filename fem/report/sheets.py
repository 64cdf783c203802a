"""The design sheet of a flooded embankment's protection, which follows a railway subgrade manual.

`fem.case.armour` finds the wave, the protected level and the armour's size from the input alone. This module adds the
steps that need a finished run: the level of a berm, and the slopes of equal stability. K is the factor of safety by the
manual's method of slices. Levels are elevations in m, and a slope is horizontal distance per unit of height.
"""

from dataclasses import dataclass, field

import numpy as np

from fem import analytical
from fem.case import Protection
from fem.case.armour import Armour, DesignStep
from fem.checks.context import CheckContext, check_contexts, strata
from fem.checks.slopes import slope_section
from fem.results import Fields, Results

_LEAST_FACE_HEIGHT = 1e-3  # m; a side that falls by less has no face, as on the axis of a half model
_LEAST_SLIP_DEPTH = 2  # times the armour's thickness: a circle within the armour says nothing about the fill
_CREST_POINTS = 201  # at which the traffic load is averaged
_STEEPEST_SLOPE = 0.25  # that `analytical.equal_stability` tries


@dataclass
class DesignSheet:
    """The design of one `[[protections]]` entry, step by step, as `design_sheets` returns it.

    Attributes
    ----------
    name : str
        The protection's name in the case.
    design : Armour
        The design that follows from the input alone. It has the protected `level` (an elevation), the wave's `height`
        and `length`, the `stone` size and the armour's `thickness`, all in m, and the kinds of armour `allowed`.
    parts : dict of str to list of Step
        The steps under each heading of the sheet, such as "Wave", "Level" and "Berm". A step has its `quantity` (a
        name), `value`, `unit` and `basis`. It is `unconfirmed` if its formula could not be checked against a source.
    flags : list of str
        Warnings: inputs outside a formula's range, and checks that fail.
    berm : BermLevel or None
        The search for the berm's level, on the face and in the safety stage that need the highest berm. Its `level`
        is None if no berm is needed. `berm` itself is None without a plane-strain safety stage of the full embankment.
    slopes : list of float
        The slopes of equal stability from the crest down, as horizontal distance per unit of height. The list is empty
        unless the protection has `slope_parts`.
    """

    name: str
    design: Armour
    parts: dict[str, list[DesignStep]]
    flags: list[str]
    berm: analytical.BermLevel | None = None
    slopes: list[float] = field(default_factory=list)

    def value(self, quantity: str) -> float:
        """Return the value of one step of the sheet.

        Parameters
        ----------
        quantity : str
            The step's name as the sheet prints it, such as "protected level" or "stone size".

        Returns
        -------
        float
            The value, in that step's unit.

        Raises
        ------
        KeyError
            If the sheet has no step of this name.
        """
        values = {step.quantity: step.value for steps in self.parts.values() for step in steps}
        return values[quantity]


def berm_top(sheet: DesignSheet) -> float | None:
    """Return the level in m of the top of the berm, which is at least the protected level; None if none is needed."""
    if sheet.berm is None or sheet.berm.level is None:
        return None
    return max(sheet.berm.level, sheet.design.level)


def _mirrored(section: analytical.SlopeSection) -> analytical.SlopeSection:
    """Return a section's mirror image about x = 0, so that its left face falls to the right."""
    reversed_arrays = [np.flip(values, 0) if np.ndim(values) else values for values in section]
    flipped = analytical.SlopeSection(*reversed_arrays)
    return flipped._replace(x=-flipped.x, seismic=-flipped.seismic)


def _berm_searches(design: Armour, context: CheckContext) -> list[analytical.BermLevel]:
    """Return the search for the berm's level on each protected face, under the water and loads of one safety stage."""
    section = slope_section(context, flood_plain=True)
    least_depth = _LEAST_SLIP_DEPTH * design.thickness
    searches = []
    for side, face in (("right", section), ("left", _mirrored(section))):  # a search needs a face that falls rightward
        is_protected = design.keys.side in ("both", side)
        if is_protected and face.top[-1] < face.top.max() - _LEAST_FACE_HEIGHT:
            searches.append(analytical.berm_level(face, design.keys.required_safety, least_depth=least_depth))
    return searches


def _berm_severity(berm: analytical.BermLevel) -> tuple[float, float]:
    """Return a rank that is greater for a higher berm and, between equal berms, for a lower factor of safety."""
    level = -np.inf if berm.level is None else berm.level
    return level, -berm.factors.min()


def _add_berm(sheet: DesignSheet, safety_stages: list[CheckContext]) -> None:
    """Add the highest berm that any safety stage needs, and those stages' finite-element factors of safety."""
    design = sheet.design
    searches = [(context, berm) for context in safety_stages for berm in _berm_searches(design, context)]
    if not searches:
        return
    worst_stage, berm = max(searches, key=lambda search: _berm_severity(search[1]))
    sheet.berm = berm
    basis = f'the factor of safety by the manual\'s slices in "{worst_stage.stage.name}", with softened wet soil'
    if berm.level is None:
        basis += ": no further berm is needed" if design.fill.berms else ": no berm is needed"
    steps = [DesignStep("least K on the face", float(berm.factors.min()), "", basis)]
    top = berm_top(sheet)
    if berm.level is not None and top is not None:
        quantity = f"level at which K falls to {design.keys.required_safety:g}"
        steps.append(DesignStep(quantity, berm.level, "m", "for slip circles that leave the face at this level"))
        basis = "the higher of the level above and the protected level; the top falls outward at a gradient of 0.04"
        steps.append(DesignStep("top of the berm", top, "m", basis))
    sheet.parts["Berm"] = steps

    factors = []
    for context in safety_stages:
        if context.result.factor_of_safety:
            armour = "with the armour" if design.keys.name in context.placed else "without the armour"
            factors.append(
                DesignStep(context.stage.name, context.result.factor_of_safety, "", f"factor of safety {armour}")
            )
    sheet.parts["Safety by finite elements"] = factors


def _add_equal_stability(sheet: DesignSheet, results: Results, safety_stages: list[CheckContext]) -> None:
    """Add the slopes at which each part of the fill's height has just the required K, under the heaviest traffic."""
    protection = sheet.design.keys
    fill = sheet.design.fill
    soil = results.case.materials[fill.material]
    crest_xs = fill.centre + fill.crest_width * np.linspace(-0.5, 0.5, _CREST_POINTS)
    crest_pressures = [
        sum(load.pressure_at(crest_xs).mean() for load in context.standing.loads) for context in safety_stages
    ]
    try:
        sheet.slopes = analytical.equal_stability(
            heights=[fill.height / protection.slope_parts] * protection.slope_parts,
            unit_weight=soil.wet_weight,
            cohesion=soil.cohesion or 0,
            friction=float(np.degrees(np.arcsin(soil.sin_friction))),
            required=protection.required_safety,
            crest_width=fill.crest_width,
            surcharge=max(crest_pressures, default=0.0),
            water_depth=sheet.design.base + fill.height - protection.flood_level,
            gradient=protection.water_gradient or 0,
        )
    except ValueError as error:
        sheet.flags.append(f"There are no slopes of equal stability: {error}.")
        return
    steps = []
    for number, slope in enumerate(sheet.slopes, 1):
        if slope > _STEEPEST_SLOPE:
            basis = f"K = {protection.required_safety:g} for circles within the fill that leave at this part's foot"
        else:
            basis = "the steepest slope that was tried is safe enough"
        steps.append(DesignStep(f"part {number} from the crest", slope, "to 1", basis))
    sheet.parts["Slopes of equal stability"] = steps


def _build_sheet(
    results: Results, natural: Fields, protection: Protection, contexts: list[CheckContext]
) -> DesignSheet:
    """Return the sheet of one protection. `natural` is the ground in the geostatic state."""
    case = results.case
    fill = next(fill for fill in case.embankments if fill.name == protection.embankment)
    ground_level = strata(case, natural, fill.centre)[0].top
    design = Armour(case, protection, ground_level)
    parts = {
        "Wave": design.waves,
        "Level": [
            DesignStep("flood level", protection.flood_level, "m", "given"),
            *design.rises,
            DesignStep("protected level", design.level, "m", "the sum of the flood level and the rises above"),
        ],
        protection.kind.capitalize(): design.sizes,
    }
    parts = {heading: steps for heading, steps in parts.items() if steps}
    sheet = DesignSheet(protection.name, design, parts, list(design.flags))
    top_lift = fill.lift_names[-1]
    safety_stages = [context for context in contexts if context.stage.type == "safety" and top_lift in context.placed]
    if case.geometry == "plane-strain":
        _add_berm(sheet, safety_stages)
    if protection.slope_parts:
        _add_equal_stability(sheet, results, safety_stages)
    return sheet


def build_sheets(results: Results, contexts: list[CheckContext]) -> list[DesignSheet]:
    """Return the sheet of each protection. `contexts` describe the finished stages, as the hand checks see them."""
    if not results.geostatic or not results.geostatic.fields:
        return []
    natural = results.geostatic.fields
    return [_build_sheet(results, natural, protection, contexts) for protection in results.case.protections]


def design_sheets(results: Results) -> list[DesignSheet]:
    """Return the design of each flooded slope's protection: its wave, levels, armour, berm and slopes.

    Parameters
    ----------
    results : Results
        The results of a case that has `[[protections]]`, from `run` or `load_results`.

    Returns
    -------
    list of DesignSheet
        One sheet for each protection, in the order of the case. The list is empty if the case has none.

    Notes
    -----
    The method is that of a railway subgrade manual. The protected level is the flood level plus backwater, wind
    set-up, wave run-up and a margin. The berm comes from the manual's method of slices, under the water and loads of
    each safety stage in which the embankment is complete. Below the water line, that method takes 0.75 of tan(phi)
    and 0.5 of the cohesion.
    """
    return build_sheets(results, check_contexts(results))
