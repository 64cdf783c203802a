"""Settlement under a fill, summed over its layers: immediate, primary and secondary."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case.stages.history import History
from fem.case.units import DAY
from fem.checks.context import CheckContext, Curve, HandCheck, Stratum, broken, strata
from fem.checks.surcharge import Surcharge, applies, disturbances, surcharge
from fem.results.result import rows_where

_OUTLET = 30.0  # a layer this many times as permeable drains its neighbour, rather than consolidating with it


class _Layer:
    """A stratum under the load's axis, in slices."""

    def __init__(self, context: CheckContext, stratum: Stratum, x: float) -> None:
        self.stratum, self.soil, self.x = stratum, stratum.soil, x
        self.thickness = stratum.top - stratum.bottom
        self.y = stratum.top - self.thickness * (np.arange(41) + 0.5) / 41
        found = context.natural.sample(np.column_stack([x + 0 * self.y, self.y]))
        self.stress, self.k = found["syy"], self.soil.conductivity[1]
        self.slow = bool(found["p"][20] > 0) and not self.soil.free_draining

    def compression(self, rise: Floats, peak: Floats | None = None) -> float:
        """It swells back from an earlier `peak` of the rise."""
        peak = rise if peak is None else np.maximum(peak, rise)
        modulus = self.soil.constrained_modulus(float((self.stress + (peak + rise) / 2).mean()))
        strain = self.soil.compression(self.stress, self.stress + peak) - (peak - rise) / modulus
        return float(self.thickness * strain.mean())

    def moved(self, context: CheckContext) -> float:
        """FE's compression."""
        top, bottom = context.result.sample([(self.x, self.stratum.top), (self.x, self.stratum.bottom)])["displacement"]
        return float(bottom[1] - top[1])


@dataclass
class _Group:
    """Neighbouring layers that consolidate as one, of the same time to drain."""

    layers: list[_Layer]
    ways: tuple[float, float] = (0.0, 0.0)  # how much more permeable each face's way out is
    time: float = np.inf  # drainage path squared over cv
    radial: float = 0.0  # the rate at which drains take the pressure

    @property
    def faces(self) -> int:
        return sum(way > 3 for way in self.ways)


class _Parts(NamedTuple):
    """Of one layer's settlement."""

    immediate: float
    primary: float
    secondary: float


def _layers(context: CheckContext, x: float) -> list[_Layer]:
    """Split at the water table."""
    found = []
    for stratum in strata(context.case, context.natural, x):
        y = np.linspace(stratum.top - 1e-4, stratum.bottom + 1e-4, 400)
        wet = context.natural.sample(np.column_stack([x + 0 * y, y]))["p"] > 1e-3
        levels = [stratum.top, *y[wet][: int(2 < wet.argmax() < 397)], stratum.bottom]
        found += [_Layer(context, stratum._replace(top=top, bottom=bottom), x) for top, bottom in pairwise(levels)]
    return found


def _groups(context: CheckContext, layers: list[_Layer], rises: dict[_Layer, Floats]) -> list[_Group]:
    groups: list[_Group] = []
    for above, layer in zip([None, *layers], layers, strict=False):
        if layer.slow and above and above.slow and layer.k / _OUTLET <= above.k <= layer.k * _OUTLET:
            groups[-1].layers.append(layer)
        elif layer.slow:
            groups.append(_Group([layer]))

    def way(own: _Layer, place: int, side: str) -> float:
        other = layers[place] if 0 <= place < len(layers) else None
        if other is None or not (other.slow or other.soil.free_draining):
            return np.inf if side in context.case.ground.drained else 0.0
        return other.k / (own.k or np.inf) if other.slow else np.inf

    for group in groups:
        first, last = group.layers[0], group.layers[-1]
        group.ways = way(first, layers.index(first) - 1, "top"), way(last, layers.index(last) + 1, "base")
        thickness = np.array([layer.thickness for layer in group.layers])
        storage = context.case.water.unit_weight * np.array(
            [layer.compression(rise := np.maximum(rises[layer], 1e-3)) / rise.mean() for layer in group.layers]
        )
        kh, kv = np.array([layer.soil.conductivity for layer in group.layers]).T
        if kv.all() and group.faces:
            group.time = (np.sqrt(storage * thickness / kv).sum() / group.faces) ** 2
        elif any(_OUTLET * other.k < first.k for other in layers if other.slow):
            group.time = 1e-9  # a sand between clays drains sideways
        for drains in (drains for drains in context.standing.drains if drains.x[0] <= first.x <= drains.x[1]):
            reached = np.array([(layer.y > drains.bottom).mean() for layer in group.layers])
            group.radial += drains.leakage * (reached * kh) @ thickness / storage.sum()
    return groups


def _history(context: CheckContext) -> Iterator[tuple[CheckContext, Floats]]:
    """Each stage that changed the load, with the ages of its increments now; infinite once drained."""
    past = [s for s in (*context.earlier, context) if s.stage.type in ("static", "consolidation")]
    now = context.result.summary["time_days"]
    for i, step in enumerate(past):
        if step.added or getattr(step.stage, "deactivate", None):
            drained = any(getattr(later.stage, "drainage", "") == "drained" for later in past[i:])
            ramp = step.result.summary.get("duration_days", 0) * (np.arange(40) + 0.5) / 40
            yield step, np.full(1, np.inf) if drained else (now - step.result.summary["time_days"] + ramp) * DAY


class _Column:
    """The ground on the load's axis, at the end of a stage."""

    def __init__(self, context: CheckContext, load: Surcharge) -> None:
        self.context, self.x, self.layers = context, load.axis, _layers(context, load.axis)
        self.rises = {layer: self._rise(context, layer) for layer in self.layers}
        self.groups = _groups(context, self.layers, self.rises)
        self.passed, self.pressure = dict(self.rises), {layer: 0 * layer.y for layer in self.layers}
        drained = [s.result.summary for s in (*context.earlier, context) if s.standing.drains and s.stage.needs_ground]
        since = context.result.summary["time_days"] - min(
            (summary["time_days"] - summary.get("duration_days", 0) for summary in drained), default=0
        )
        for group in self.groups:
            self._consolidate(group, since * DAY)
        before = [s.kept["column"] for s in context.earlier if "column" in s.kept and s.kept["column"].x == self.x]
        self.peaks: list[Floats] = [
            np.maximum(self.passed[layer], before[-1].peaks[i] if before else -np.inf)
            for i, layer in enumerate(self.layers)
        ]

    def _rise(self, context: CheckContext, layer: _Layer, axis: int = 0) -> Floats:
        depth = self.layers[0].stratum.top - layer.y
        return surcharge(context).stress(self.x, depth, axis) if applies(context) else 0 * depth

    def _consolidate(self, group: _Group, drained_for: float) -> None:
        top, bottom = group.layers[0].stratum.top, group.layers[-1].stratum.bottom
        for layer in group.layers:
            place = (top - layer.y if group.ways[0] > 3 else layer.y - bottom) / (top - bottom) * max(group.faces, 1)
            self.passed[layer] = before = 0 * layer.y
            for step, ages in _history(self.context):
                rise, factors = (
                    self._rise(step, layer),
                    np.where(np.isinf(ages), 1e3, np.minimum(ages, 1e30) / group.time),
                )
                left = np.exp(-group.radial * np.minimum(ages, drained_for))
                degree = 1 - (np.where(factors > 0, 1 - analytical.terzaghi_degree(factors), 1) * left).mean()
                self.passed[layer] = self.passed[layer] + (rise - before) * degree
                shares = [analytical.terzaghi_pressure(place, t) if t else 1 + 0 * place for t in factors]
                self.pressure[layer] += (rise - before) * np.mean(np.transpose(shares) * left, axis=1)
                before = rise

    def parts(self, layer: _Layer) -> _Parts:
        soil, rise, passed, days = (
            layer.soil,
            self.rises[layer],
            self.passed[layer],
            self.context.result.summary["time_days"],
        )
        peak = self.peaks[self.layers.index(layer)]
        primary = layer.compression(passed, peak)
        secondary = layer.thickness * float(soil.secondary(layer.stress, layer.stress + passed, days).mean())
        if not layer.slow:
            return _Parts(primary, 0.0, secondary)
        shear = rise - self._rise(self.context, layer, 1)
        modulus = soil.unloading_shear(float(layer.stress.mean()))
        # Skempton and Bjerrum: soft clay's pressure rises by the vertical stress, and other soil's by the mean.
        share = 1.0 if soil.needs_stress else 1 - shear.mean() / (2 * rise.mean() or np.inf)
        return _Parts(layer.thickness * float(shear.mean()) / (4 * modulus), share * primary, secondary)


def _column(context: CheckContext) -> _Column | None:
    if "column" not in context.kept and applies(context) and (load := surcharge(context)).width:
        context.kept["column"] = _Column(context, load)
    return context.kept.get("column")


def _faults(context: CheckContext) -> dict[str, object]:
    wide = surcharge(context).one_dimensional
    return disturbances(context) | {
        "the load is of finite width, so the ground also moves sideways": not wide,
        "the soil yields in shear": context.yields and not wide,
        "a vacuum adds to the load": any(
            s.standing.drains and any(d.vacuum for d in s.standing.drains) for s in (*context.earlier, context)
        ),
        "sunken fill is buoyed up": context.case.large_settlement,
        "the fill is topped up": any(getattr(s.stage, "top_up", False) for s in (*context.earlier, context)),
    }


def _slow_faults(context: CheckContext, groups: list[_Group]) -> dict[str, object]:
    soils = [layer.soil for group in groups for layer in group.layers]
    return {
        "water also flows sideways": not surcharge(context).one_dimensional,
        "a neighbouring layer is neither free-draining nor tight": any(
            0.01 < way < 100 for g in groups for way in g.ways
        ),
        "layers that drain together are taken as one": any(len(group.layers) > 1 for group in groups),
        "the stiffness changes with stress": any(soil.yields for soil in soils),
        "the permeability falls": any(soil.ck for soil in soils),
        "water or grains are compressible": any(soil.storage(context.case.water) for soil in soils),
        "there was excess pressure at the start": context.case.ground.excess_pressure,
    }


def settlement(context: CheckContext) -> Iterator[HandCheck]:
    if not (column := _column(context)) or not np.isfinite(fe := sum(layer.moved(context) for layer in column.layers)):
        return
    drainage, faults = getattr(context.stage, "drainage", ""), _faults(context)
    parts = 1e3 * np.sum([column.parts(layer) for layer in column.layers], axis=0)
    if drainage == "drained":
        hand = sum(
            layer.compression(column.rises[layer], peak)
            for layer, peak in zip(column.layers, column.peaks, strict=True)
        )
        quantity = "final settlement of the ground on the load's axis"
        yield context.check(
            "One-dimensional compression",
            quantity,
            "mm",
            1e3 * hand + parts[2],
            1e3 * fe,
            broken(faults),
            about="max_settlement",
        )
        return
    if (greatest := max(float(pressure.max()) for pressure in column.pressure.values())) > 0:
        formula = "Terzaghi" if context.stage.type == "consolidation" else "Rise of vertical stress"
        on_axis = {
            "the pressure is taken to rise as the vertical stress does, on the load's axis": not surcharge(
                context
            ).one_dimensional
        }
        yield context.against("max_p_excess", formula, greatest, broken(faults | on_axis))
    yield context.check(
        "Sum of layers",
        "settlement of the ground on the load's axis",
        "mm",
        parts.sum(),
        1e3 * fe,
        broken(faults | ({} if drainage else _slow_faults(context, column.groups))),
        "Immediate {:.0f}, primary {:.0f} and secondary {:.0f} mm.".format(*parts),
        about="max_settlement",
    )


def after_handover(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the settlement that is left after a history's handover, as the difference of two sums of layers."""
    stage = context.stage
    if not isinstance(stage, History) or stage.handover is None:
        return
    waits = [step for step in context.earlier if context.case.written(step.stage) is stage and _column(step)]
    start = context.result.summary["time_days"] - context.result.summary["duration_days"]
    day = start + stage.seconds(stage.handover) / DAY
    ends = [step for step in waits if abs(step.result.summary["time_days"] - day) < 1e-6][:1] + waits[-1:]
    columns = [column for step in ends if (column := _column(step))]
    if len(columns) == 2:
        then, now = (sum(sum(column.parts(layer)) for layer in column.layers) for column in columns)
        faults = _faults(waits[-1]) | _slow_faults(waits[-1], columns[-1].groups)
        yield context.against("settlement_after_handover", "Sum of layers", now - then, broken(faults))


def terzaghi(context: CheckContext) -> Iterator[HandCheck]:
    """For the layer that is slowest to drain."""
    if context.stage.type != "consolidation" or not (column := _column(context)):
        return
    if not (groups := [group for group in column.groups if group.faces or group.radial]):
        return
    group = max(groups, key=lambda group: group.time)
    layer = max(
        group.layers, key=lambda layer: layer.thickness * layer.compression(1 + 0 * layer.y) / (layer.k or np.inf)
    )
    faults, parts = broken(_faults(context) | _slow_faults(context, [group])), 1e3 * np.array(column.parts(layer))
    formula, name = "Terzaghi with Hansbo's drains" if group.radial else "Terzaghi", layer.stratum.name
    rise = np.maximum(column.rises[layer], 1e-3)
    cv = layer.k * layer.thickness * rise.mean() / (layer.compression(rise) * context.case.water.unit_weight)
    note = f"cv = {cv * DAY * 365.25:.3g} m2/year, {group.faces} drained face{'s' * (group.faces != 1)}."
    if np.isfinite(fe := context.result.sample((column.x, layer.y[20]))["p_excess"][0]):
        quantity = f"compression of {name} on the load's axis"
        note += f" Of the compression, {parts[0]:.0f} mm is immediate."
        yield context.check(formula, quantity, "mm", parts.sum(), 1e3 * layer.moved(context), faults, note)
        yield context.check(
            formula, f"excess pore pressure in the middle of {name}", "kPa", column.pressure[layer][20], fe, faults
        )


def curves(context: CheckContext) -> Iterator[Curve]:
    """The isochrone, on a line down the load's axis."""
    lines = [line for line in context.case.lines if line.x is not None]
    if not lines or context.stage.type != "consolidation" or not (column := _column(context)):
        return
    for line in (line for line in lines if abs((line.x or 0) - column.x) < 0.02 * surcharge(context).width):
        top = rows_where(context.result.tables["lines"], "line", line.name)["y [m]"][0]
        depth = top - np.concatenate([layer.y for layer in column.layers])
        pressure, order = np.concatenate([column.pressure[layer] for layer in column.layers]), np.argsort(depth)
        yield Curve("lines", line.name, "p_excess [kPa]", "Terzaghi", depth[order], pressure[order])
