"""Hand checks of settlement and excess pore pressure under a fill or a load.

The hand values come from a column of soil on the load's axis, which `fem.checks.settlement_column` works out. The
finite element (FE) settlement is that of the natural ground on the same axis, so the fill's own compression is left out
of both.
"""

from collections.abc import Iterator

import numpy as np

from fem.case.stages.history import History
from fem.case.units import DAY
from fem.checks.context import MM_PER_M, Assumptions, CheckContext, Curve, HandCheck, broken_assumptions
from fem.checks.settlement_column import LEAST_RISE, MIDDLE_SLICE, LayerGroup, SettlingLayer, settlement_column
from fem.checks.surcharge import half_space_assumptions, surcharge_of
from fem.results.result import rows_where

_CLEAR_CONTRAST = 100  # a neighbour is clearly an outlet, or a seal, if the permeabilities differ by this factor
_ON_AXIS = 0.02  # of the load's width: a vertical line this near to the load's axis counts as on it
_DAYS_PER_YEAR = 365.25


def _compression_assumptions(context: CheckContext) -> Assumptions:
    """Return the assumptions of one-dimensional compression under the stress of a half-space."""
    is_finite = not surcharge_of(context).is_one_dimensional
    has_vacuum = any(drains.vacuum for step in context.stages_so_far for drains in step.standing.drains)
    is_topped_up = any(getattr(step.stage, "top_up", False) for step in context.stages_so_far)
    return half_space_assumptions(context) | {
        "the load is of finite width, so the ground also moves sideways": is_finite,
        "the soil yields in shear": context.soil_has_yielded and is_finite,
        "a vacuum in the drains adds to the load": has_vacuum,
        "fill that sinks below the water table is buoyed up": context.case.large_settlement,
        "the fill is topped up as it settles": is_topped_up,
    }


def _consolidation_assumptions(context: CheckContext, groups: list[LayerGroup]) -> Assumptions:
    """Return the further assumptions of Terzaghi's theory, for these groups of layers."""
    soils = [layer.soil for group in groups for layer in group.layers]
    contrasts = [contrast for group in groups for contrast in group.outlet_contrasts]
    has_leaky_neighbour = any(1 / _CLEAR_CONTRAST < contrast < _CLEAR_CONTRAST for contrast in contrasts)
    return {
        "water also flows sideways": not surcharge_of(context).is_one_dimensional,
        "a neighbouring layer is neither free-draining nor watertight": has_leaky_neighbour,
        "layers that drain together are taken as one": any(len(group.layers) > 1 for group in groups),
        "the soil's stiffness changes with stress": any(soil.yields for soil in soils),
        "the permeability falls as the soil compresses": any(soil.ck for soil in soils),
        "the pore water or the grains are compressible": any(soil.storage(context.case.water) for soil in soils),
        "the ground had excess pore pressure at the start": context.case.ground.excess_pressure,
    }


def settlement_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the settlement on the load's axis. Unless the stage is drained, also yield the greatest excess pressure."""
    column = settlement_column(context)
    if not column:
        return
    fe_settlement = sum(layer.fe_compression(context) for layer in column.layers)
    if not np.isfinite(fe_settlement):
        return
    assumptions = _compression_assumptions(context)
    immediate, primary, secondary = MM_PER_M * np.sum([column.settlement(layer) for layer in column.layers], axis=0)

    if context.drainage == "drained":
        final = sum(layer.compression(column.total_rise[layer], column.peak_rise[layer]) for layer in column.layers)
        yield context.check(
            "One-dimensional compression",
            "final settlement of the ground on the load's axis",
            "mm",
            MM_PER_M * final + secondary,
            MM_PER_M * fe_settlement,
            broken_assumptions(assumptions),
            about="max_settlement",
        )
        return

    is_consolidation = context.stage.type == "consolidation"
    greatest_pressure = max(float(pressure.max()) for pressure in column.excess_pressure.values())
    if greatest_pressure > 0:
        formula = "Terzaghi" if is_consolidation else "Rise of vertical stress"
        is_finite = not surcharge_of(context).is_one_dimensional
        of_pressure = {"the pore pressure is taken to rise as the vertical stress on the load's axis does": is_finite}
        broken = broken_assumptions(assumptions | of_pressure)
        yield context.check_by_key("max_p_excess", formula, greatest_pressure, broken)
    if is_consolidation:
        assumptions |= _consolidation_assumptions(context, column.groups)
    yield context.check(
        "Sum of layers",
        "settlement of the ground on the load's axis",
        "mm",
        immediate + primary + secondary,
        MM_PER_M * fe_settlement,
        broken_assumptions(assumptions),
        f"Immediate {immediate:.0f}, primary {primary:.0f} and secondary {secondary:.0f} mm of settlement, by hand.",
        about="max_settlement",
    )


def after_handover_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the settlement between the handover of a history stage and its end, as the difference of two hand sums.

    A history stage runs as a series of consolidation stages, and one of those ends on the day of the handover.
    """
    stage = context.stage
    if not isinstance(stage, History) or stage.handover is None:
        return
    substages = [step for step in context.earlier if context.case.written(step.stage) is stage]
    columns = [column for column in map(settlement_column, substages) if column]
    start_day = context.result.summary["time_days"] - context.result.summary["duration_days"]
    handover_day = start_day + stage.seconds(stage.handover) / DAY
    at_handover = [
        column for column in columns if abs(column.context.result.summary["time_days"] - handover_day) < 1e-6
    ]
    if not at_handover:
        return
    at_end = columns[-1]
    settlement = at_end.total_settlement() - at_handover[0].total_settlement()
    assumptions = _compression_assumptions(at_end.context) | _consolidation_assumptions(at_end.context, at_end.groups)
    broken = broken_assumptions(assumptions)
    yield context.check_by_key("settlement_after_handover", "Sum of layers", settlement, broken)


def _own_drainage_time(layer: SettlingLayer) -> float:
    """Return H^2 mv / k under a rise of 1 kPa, which is proportional to the time that a layer alone needs to drain."""
    return layer.thickness * layer.compression(np.ones(len(layer.y))) / (layer.k or np.inf)


def slowest_layer_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the compression of the layer that is slowest to drain, and the excess pore pressure in its middle."""
    column = settlement_column(context) if context.stage.type == "consolidation" else None
    if not column:
        return
    draining_groups = [group for group in column.groups if group.drained_faces or group.radial_rate]
    if not draining_groups:
        return
    group = max(draining_groups, key=lambda group: group.drainage_time)
    layer = max(group.layers, key=_own_drainage_time)
    fe_pressure = context.result.sample((column.x, layer.y[MIDDLE_SLICE]))["p_excess"][0]
    if not np.isfinite(fe_pressure):
        return
    formula = "Terzaghi with Hansbo's drains" if group.radial_rate else "Terzaghi"
    name = layer.stratum.name
    broken = broken_assumptions(_compression_assumptions(context) | _consolidation_assumptions(context, [group]))

    settlement = column.settlement(layer)
    rise = np.maximum(column.total_rise[layer], LEAST_RISE)
    cv = layer.k * layer.thickness * rise.mean() / (layer.compression(rise) * context.case.water.unit_weight)
    faces = "face" if group.drained_faces == 1 else "faces"
    note = (
        f"The layer has cv = {cv * DAY * _DAYS_PER_YEAR:.3g} m2/year, with {group.drained_faces} drained {faces}. "
        f"Of its compression, {MM_PER_M * settlement.immediate:.0f} mm is immediate."
    )
    yield context.check(
        formula,
        f"compression of {name} on the load's axis",
        "mm",
        MM_PER_M * sum(settlement),
        MM_PER_M * layer.fe_compression(context),
        broken,
        note,
    )
    hand_pressure = column.excess_pressure[layer][MIDDLE_SLICE]
    quantity = f"excess pore pressure in the middle of {name}"
    yield context.check(formula, quantity, "kPa", hand_pressure, fe_pressure, broken)


def isochrone_curves(context: CheckContext) -> Iterator[Curve]:
    """Yield Terzaghi's excess pore pressure against depth, for each of the case's vertical lines on the load's axis."""
    vertical_lines = {line.name: line.x for line in context.case.lines if line.x is not None}
    if not vertical_lines or context.stage.type != "consolidation":
        return
    column = settlement_column(context)
    if not column:
        return
    y = np.concatenate([layer.y for layer in column.layers])
    pressure = np.concatenate([column.excess_pressure[layer] for layer in column.layers])
    for name, x in vertical_lines.items():
        if abs(x - column.x) < _ON_AXIS * surcharge_of(context).width:
            line_top = rows_where(context.result.tables["lines"], "line", name)["y [m]"][0]
            depth = line_top - y
            order = np.argsort(depth)
            yield Curve("lines", name, "p_excess [kPa]", "Terzaghi", depth[order], pressure[order])
