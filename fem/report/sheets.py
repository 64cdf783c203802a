"""The design sheet of a slope's protection."""

from dataclasses import dataclass, field

import numpy as np

from fem import analytical
from fem.case.armour import Armour, Step
from fem.checks.context import CheckContext, check_contexts, strata
from fem.checks.slopes import slope_section
from fem.results import Results


@dataclass
class DesignSheet:
    """The steps of one protection's design, under their headings."""

    name: str
    design: Armour
    parts: dict[str, list[Step]]
    flags: list[str]
    berm: analytical.BermLevel | None = None  # after the safety stage that needs the highest
    slopes: list[float] = field(default_factory=list)  # of equal stability, from the crest down

    def value(self, quantity: str) -> float:
        """That of the step with this name."""
        return {step.quantity: step.value for steps in self.parts.values() for step in steps}[quantity]


def _mirrored(section: analytical.SlopeSection) -> analytical.SlopeSection:
    turned = analytical.SlopeSection(*(np.flip(values, 0) if np.ndim(values) else values for values in section))
    return turned._replace(x=-turned.x, seismic=-turned.seismic)


def _berm(sheet: DesignSheet, stages: list[CheckContext]) -> None:
    design, keys, found = sheet.design, sheet.design.keys, []
    for context in stages:
        section = slope_section(context, flood_plain=True)
        faces = {"right": section, "left": _mirrored(section)}
        for face in (
            face for side, face in faces.items() if keys.side in ("both", side) and face.top[-1] < face.top.max() - 1e-3
        ):
            # A circle within the armour says nothing of the fill.
            found.append((context, analytical.berm_level(face, keys.required_safety, least_depth=2 * design.thickness)))
    if not found:
        return
    context, berm = max(
        found, key=lambda pair: (-np.inf if pair[1].level is None else pair[1].level, -pair[1].factors.min())
    )
    sheet.berm = berm
    steps = [
        Step("least K on the face", float(berm.factors.min()), "", f'in "{context.stage.name}", with softened wet soil')
    ]
    if berm.level is None:
        steps[0] = steps[0]._replace(basis=f"{steps[0].basis}: no {'further ' * bool(design.fill.berms)}berm is needed")
    else:
        steps += [
            Step(
                f"level at which K falls to {keys.required_safety:g}",
                berm.level,
                "m",
                "of circles that leave the face there",
            ),
            Step(
                "top of the berm",
                max(berm.level, design.level),
                "m",
                "that, or the protected level; it falls outward at 0.04",
            ),
        ]
    sheet.parts["Berm"] = steps
    sheet.parts["Safety by finite elements"] = [
        Step(
            s.stage.name,
            s.result.factor_of_safety,
            "",
            "with the armour" if keys.name in s.placed else "without the armour",
        )
        for s in stages
        if s.result.factor_of_safety
    ]


def _equal_slopes(sheet: DesignSheet, results: Results, stages: list[CheckContext]) -> None:
    keys, fill = sheet.design.keys, sheet.design.fill
    soil, crest = results.case.materials[fill.material], fill.centre + fill.crest_width * np.linspace(-0.5, 0.5, 201)
    traffic = [sum(load.pressure_at(crest).mean() for load in context.standing.loads) for context in stages]
    try:
        sheet.slopes = analytical.equal_stability(
            [fill.height / keys.slope_parts] * keys.slope_parts,
            soil.wet_weight,
            soil.cohesion or 0,
            float(np.degrees(np.arcsin(soil.sin_friction))),
            keys.required_safety,
            fill.crest_width,
            max(traffic, default=0.0),
            sheet.design.base + fill.height - keys.flood_level,
            keys.water_gradient or 0,
        )
    except ValueError as error:
        sheet.flags.append(f"There are no slopes of equal stability: {error}.")
        return
    sheet.parts["Slopes of equal stability"] = [
        Step(
            f"part {number} from the crest",
            slope,
            "to 1",
            f"K = {keys.required_safety:g} at its foot, in fill alone" if slope > 0.25 else "the steepest tried",
        )
        for number, slope in enumerate(sheet.slopes, 1)
    ]


def sheets_of(results: Results, found: list[CheckContext]) -> list[DesignSheet]:
    case, sheets = results.case, []
    for keys in case.protections if results.geostatic and results.geostatic.fields else ():
        assert results.geostatic and results.geostatic.fields
        fill = next(fill for fill in case.embankments if fill.name == keys.embankment)
        design = Armour(case, keys, strata(case, results.geostatic.fields, fill.centre)[0].top)
        levels = [Step("flood level", keys.flood_level, "m", "given"), *design.rises]
        parts = {
            "Wave": design.waves,
            "Level": [*levels, Step("protected level", design.level, "m", "their sum")],
            keys.kind.capitalize(): design.sizes,
        }
        sheets.append(
            sheet := DesignSheet(
                keys.name, design, {title: steps for title, steps in parts.items() if steps}, list(design.flags)
            )
        )
        stages = [s for s in found if s.stage.type == "safety" and fill.lift_names[-1] in s.placed]
        _berm(sheet, stages if case.geometry == "plane-strain" else [])
        if keys.slope_parts:
            _equal_slopes(sheet, results, stages)
    return sheets


def design_sheets(results: Results) -> list[DesignSheet]:
    """The design of each `[[protections]]`: its wave, levels, armour, berm and slopes of equal stability."""
    return sheets_of(results, check_contexts(results))
