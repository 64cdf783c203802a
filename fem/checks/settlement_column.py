"""The hand sum of settlement: a column of soil on the axis of a fill or a load, cut into layers and thin slices.

The rise of stress in each slice is that of an elastic half-space, from `fem.checks.surcharge`. Each layer settles by an
immediate, a primary and a secondary part. The primary part follows Terzaghi's (1925) vertical flow, and Hansbo's (1981)
radial flow to drains. `fem.checks.settlement` sets these sums beside the finite element (FE) results, and
docs/theory/checks.md gives all the equations.

Lengths are in m, stresses in kPa and times in s. A "rise" is a rise of vertical stress since the geostatic state.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem import analytical
from fem.arrays import Floats
from fem.case.units import DAY
from fem.checks.context import CheckContext, Stratum, strata
from fem.checks.surcharge import HORIZONTAL, VERTICAL, half_space_applies, surcharge_of

_SLICES = 41  # in each layer; the number is odd, so that one slice lies in the middle
MIDDLE_SLICE = _SLICES // 2
LEAST_RISE = 1e-3  # kPa: a layer's compressibility is measured under at least this rise of stress

_SEPARATE_CONTRAST = 30.0  # layers whose permeabilities differ by more than this factor do not consolidate as one
_DRAINING_CONTRAST = 3  # a face drains if the layer beyond it is more than this many times as permeable
_WATER_TABLE_POINTS = 400  # the number of points in a stratum at which the water table is sought
_EDGE_POINTS = 3  # a water table within this many points of a stratum's top or bottom does not split the stratum
_RAMP_STEPS = 40  # a load that grows through a stage is applied in this many equal steps
_DRAINED_TIME_FACTOR = 1e3  # a time factor at which no excess pressure is left
_INSTANT = 1e-9  # s: the drainage time of a layer that drains at once


class SettlingLayer:
    """One stratum on the vertical line at `x`, or the part of a stratum above or below the water table.

    Attributes
    ----------
    y, initial_stress
        The elevation of the middle of each slice, and the geostatic vertical effective stress there.
    k
        The vertical permeability in m/s; 0 if the material has none.
    consolidates
        Whether the layer can hold excess pore pressure: it is under water, and is not free-draining.
    """

    def __init__(self, context: CheckContext, stratum: Stratum, x: float) -> None:
        self.stratum = stratum
        self.soil = stratum.soil
        self.x = x
        self.thickness = stratum.top - stratum.bottom
        self.y = stratum.top - self.thickness * (np.arange(_SLICES) + 0.5) / _SLICES
        geostatic = context.geostatic_fields.sample(np.column_stack([np.full(_SLICES, x), self.y]))
        self.initial_stress = geostatic["syy"]
        self.k = self.soil.conductivity[1]
        self.consolidates = bool(geostatic["p"][MIDDLE_SLICE] > 0) and not self.soil.free_draining

    def compression(self, rise: Floats, peak_rise: Floats | None = None) -> float:
        """Return the layer's compression as in an oedometer, in m, under a `rise` of effective stress in each slice.

        If a slice has carried a greater `peak_rise`, it is compressed to that peak, and then swells back elastically.
        """
        peak_rise = rise if peak_rise is None else np.maximum(peak_rise, rise)
        mean_unloading_stress = float((self.initial_stress + (peak_rise + rise) / 2).mean())
        swelling = (peak_rise - rise) / self.soil.constrained_modulus(mean_unloading_stress)
        strain = self.soil.compression(self.initial_stress, self.initial_stress + peak_rise) - swelling
        return float(self.thickness * strain.mean())

    def fe_compression(self, context: CheckContext) -> float:
        """Return the FE settlement of the layer's top minus that of its bottom, in m, at the end of a stage."""
        top, bottom = context.result.sample([(self.x, self.stratum.top), (self.x, self.stratum.bottom)])["displacement"]
        return float(bottom[1] - top[1])


@dataclass
class LayerGroup:
    """Neighbouring layers of similar permeability, which are taken to consolidate as one."""

    layers: list[SettlingLayer]  # from the top down
    # The permeability beyond the top face and beyond the bottom face, over that of the layer inside the face. It is
    # infinite at a free outlet, and 0 at a sealed face.
    outlet_contrasts: tuple[float, float] = (0.0, 0.0)
    drainage_time: float = np.inf  # s: the drainage path squared, over cv. The time factor is the time over this.
    radial_rate: float = 0.0  # 1/s: vertical drains alone would leave exp(-radial_rate t) of the excess pressure

    @property
    def drained_faces(self) -> int:
        """The number of faces through which water leaves: 0, 1 or 2."""
        return sum(contrast > _DRAINING_CONTRAST for contrast in self.outlet_contrasts)

    def depth_ratio(self, y: Floats) -> Floats:
        """Return the distance of the elevations `y` from the drained face, over the drainage path.

        If both faces drain, the distance is from the top, and the ratio runs from 0 to 2.
        """
        top = self.layers[0].stratum.top
        bottom = self.layers[-1].stratum.bottom
        drains_upward = self.outlet_contrasts[0] > _DRAINING_CONTRAST
        distance = top - y if drains_upward else y - bottom
        return distance / (top - bottom) * max(self.drained_faces, 1)


class LayerSettlement(NamedTuple):
    """The three parts of one layer's settlement, in m."""

    immediate: float  # from undrained shear; in a layer that does not consolidate, its whole compression
    primary: float  # from consolidation
    secondary: float  # from creep


def _layers_at(context: CheckContext, x: float) -> list[SettlingLayer]:
    """Return the natural strata at `x` from the top down. A stratum that the water table crosses is split in two."""
    layers = []
    for stratum in strata(context.case, context.geostatic_fields, x):
        y = np.linspace(stratum.top - 1e-4, stratum.bottom + 1e-4, _WATER_TABLE_POINTS)
        pore_pressure = context.geostatic_fields.sample(np.column_stack([np.full(len(y), x), y]))["p"]
        first_wet = (pore_pressure > 1e-3).argmax()  # 0 if the whole stratum is dry
        levels = [stratum.top, stratum.bottom]
        if _EDGE_POINTS <= first_wet < _WATER_TABLE_POINTS - _EDGE_POINTS:
            levels.insert(1, y[first_wet])
        layers += [
            SettlingLayer(context, stratum._replace(top=top, bottom=bottom), x) for top, bottom in pairwise(levels)
        ]
    return layers


def _group_layers(layers: list[SettlingLayer]) -> list[LayerGroup]:
    """Return the layers that consolidate, in groups of touching layers of similar permeability."""
    groups: list[LayerGroup] = []
    for above, layer in zip([None, *layers], layers, strict=False):
        if not layer.consolidates:
            continue
        if above and above.consolidates and layer.k / _SEPARATE_CONTRAST <= above.k <= layer.k * _SEPARATE_CONTRAST:
            groups[-1].layers.append(layer)
        else:
            groups.append(LayerGroup([layer]))
    return groups


def _outlet_contrast(layer: SettlingLayer, neighbour: SettlingLayer | None, boundary_drains: bool) -> float:
    """Return the permeability beyond one face of a layer, over the layer's own.

    The result is infinite if the `neighbour` is free-draining. If it is other dry soil, or is None, the face counts as
    the model's top or base: the result is infinite if `boundary_drains`, and otherwise 0.
    """
    if neighbour and neighbour.consolidates:
        return neighbour.k / (layer.k or np.inf)
    if neighbour and neighbour.soil.free_draining:
        return np.inf
    return np.inf if boundary_drains else 0.0


def _set_drainage(
    context: CheckContext, group: LayerGroup, layers: list[SettlingLayer], rises: dict[SettlingLayer, Floats]
) -> None:
    """Work out a group's outlets, its drainage time and its radial rate. `layers` are all those of the column.

    With n drained faces, and each layer's thickness H, compressibility mv and cv = kv / (gamma_w mv),

        drainage_time = (sum(H / sqrt(cv)) / n)^2,
        radial_rate = 8 / (De^2 mu) sum(f kh H) / sum(gamma_w mv H).

    De and mu are the diameter of a drain's cell and Hansbo's factor, and f is the share of H that has drains.
    If n = 0, or a layer has kv = 0, the drainage time stays infinite. But if the column has a much tighter layer
    that consolidates, such a group is taken to drain sideways at once.
    """
    first = group.layers[0]
    last = group.layers[-1]
    above = None if first is layers[0] else layers[layers.index(first) - 1]
    below = None if last is layers[-1] else layers[layers.index(last) + 1]
    drained_boundaries = context.case.ground.drained
    group.outlet_contrasts = (
        _outlet_contrast(first, above, "top" in drained_boundaries),
        _outlet_contrast(last, below, "base" in drained_boundaries),
    )

    mv_times_H = []
    for layer in group.layers:
        rise = np.maximum(rises[layer], LEAST_RISE)
        mv_times_H.append(layer.compression(rise) / rise.mean())
    storage = context.case.water.unit_weight * np.array(mv_times_H)
    H = np.array([layer.thickness for layer in group.layers])
    kh, kv = np.array([layer.soil.conductivity for layer in group.layers]).T
    if kv.all() and group.drained_faces:
        group.drainage_time = (np.sqrt(storage * H / kv).sum() / group.drained_faces) ** 2
    elif any(_SEPARATE_CONTRAST * other.k < first.k for other in layers if other.consolidates):
        group.drainage_time = _INSTANT  # a sand between clays drains sideways

    for drains in context.standing.drains:
        if drains.x[0] <= first.x <= drains.x[1]:
            share_reached = np.array([(layer.y > drains.bottom).mean() for layer in group.layers])
            group.radial_rate += drains.leakage * (share_reached * kh) @ H / storage.sum()


def _load_history(context: CheckContext) -> Iterator[tuple[CheckContext, Floats]]:
    """Yield each stage so far that added or removed parts, with the present age of each step of its load, in s.

    The age is infinite if that stage, or a later one, was drained.
    """
    stages = [step for step in context.stages_so_far if step.stage.type in ("static", "consolidation")]
    today = context.result.summary["time_days"]
    for i, step in enumerate(stages):
        if not step.added and not getattr(step.stage, "deactivate", None):
            continue
        if any(later.drainage == "drained" for later in stages[i:]):
            yield step, np.full(1, np.inf)
        else:
            summary = step.result.summary
            days_before_end = summary.get("duration_days", 0) * (np.arange(_RAMP_STEPS) + 0.5) / _RAMP_STEPS
            yield step, (today - summary["time_days"] + days_before_end) * DAY


def _time_with_drains(context: CheckContext) -> float:
    """Return the time since the start of the first stage that had vertical drains, in s; else since the run began."""
    summaries = [
        step.result.summary for step in context.stages_so_far if step.standing.drains and step.stage.needs_ground
    ]
    first_day = min((summary["time_days"] - summary.get("duration_days", 0) for summary in summaries), default=0)
    return (context.result.summary["time_days"] - first_day) * DAY


class SettlementColumn:
    """The natural ground on the load's axis at `x`, at the end of one stage.

    Attributes
    ----------
    layers, groups
        All the layers from the top down, and the groups of those that consolidate.
    total_rise, effective_rise, excess_pressure
        For each layer, one value in each slice: the rise of total vertical stress, the part of that rise which has
        passed to the soil's skeleton by now, and the excess pore pressure.
    peak_rise
        For each layer, the greatest `effective_rise` at the end of this stage or of an earlier one.
    """

    def __init__(self, context: CheckContext, x: float) -> None:
        self.context = context
        self.x = x
        self.layers = _layers_at(context, x)
        self.total_rise = {layer: self._stress_rise(context, layer) for layer in self.layers}
        self.effective_rise = dict(self.total_rise)
        self.excess_pressure = {layer: np.zeros(_SLICES) for layer in self.layers}
        self.groups = _group_layers(self.layers)
        time_with_drains = _time_with_drains(context)
        for group in self.groups:
            _set_drainage(context, group, self.layers, self.total_rise)
            for layer in group.layers:
                self._consolidate(layer, group, time_with_drains)

        self.peak_rise: dict[SettlingLayer, Floats] = dict(self.effective_rise)
        # The stages are checked in order, so the columns of the earlier ones are already in their caches.
        earlier_columns = [step.cache["column"] for step in context.earlier if "column" in step.cache]
        on_same_axis = [column for column in earlier_columns if column.x == x]
        if on_same_axis:
            for layer, earlier_peak in zip(self.layers, on_same_axis[-1].peak_rise.values(), strict=True):
                self.peak_rise[layer] = np.maximum(self.effective_rise[layer], earlier_peak)

    def _stress_rise(self, context: CheckContext, layer: SettlingLayer, component: int = VERTICAL) -> Floats:
        """Return the rise of total stress in a layer's slices, under the surcharge of the stage `context`."""
        if not half_space_applies(context):
            return np.zeros(_SLICES)
        depth = self.layers[0].stratum.top - layer.y
        return surcharge_of(context).stress(self.x, depth, component)

    def _consolidate(self, layer: SettlingLayer, group: LayerGroup, time_with_drains: float) -> None:
        """Set a layer's `effective_rise` and `excess_pressure`, by adding up the effect of every step of load so far.

        A step of age t has the degree of consolidation U = 1 - (1 - Uv) exp(-radial_rate t), where Uv is Terzaghi's at
        the time factor t / drainage_time. The drains act for no longer than `time_with_drains`.
        """
        depth_ratio = group.depth_ratio(layer.y)
        effective_rise = np.zeros(_SLICES)
        excess_pressure = np.zeros(_SLICES)
        previous_rise = np.zeros(_SLICES)
        for step, ages in _load_history(self.context):
            rise = self._stress_rise(step, layer)
            load_change = rise - previous_rise
            previous_rise = rise
            finite_ages = np.minimum(ages, 1e30)  # this avoids infinity over infinity
            time_factors = np.where(np.isinf(ages), _DRAINED_TIME_FACTOR, finite_ages / group.drainage_time)
            # These are the shares of the excess pressure that each kind of flow would leave by itself. Terzaghi's
            # series are cut short, so they are not exact at a time factor of 0, and are not used there.
            left_by_drains = np.exp(-group.radial_rate * np.minimum(ages, time_with_drains))
            left_on_average = np.where(time_factors > 0, 1 - analytical.terzaghi_degree(time_factors), 1)
            left_in_slices = [
                analytical.terzaghi_pressure(depth_ratio, time_factor) if time_factor else np.ones(_SLICES)
                for time_factor in time_factors
            ]
            degree = 1 - (left_on_average * left_by_drains).mean()
            effective_rise += load_change * degree
            excess_pressure += load_change * np.mean(np.transpose(left_in_slices) * left_by_drains, axis=1)
        self.effective_rise[layer] = effective_rise
        self.excess_pressure[layer] = excess_pressure

    def settlement(self, layer: SettlingLayer) -> LayerSettlement:
        """Return the parts of a layer's settlement at the end of the stage.

        With the mean rises dsv and dsh of total vertical and horizontal stress, in a layer that consolidates,

            immediate = H (dsv - dsh) / (4 G),
            primary = mu (compression in an oedometer, under the effective rise so far).

        mu is Skempton and Bjerrum's (1957) factor. It is 1 in soft clay, whose pore pressure rises by dsv. In other
        soil the pore pressure rises by the mean stress, as if elastic, so mu = (dsv + dsh) / (2 dsv).
        """
        soil = layer.soil
        effective_rise = self.effective_rise[layer]
        compression = layer.compression(effective_rise, self.peak_rise[layer])
        days = self.context.result.summary["time_days"]
        creep_strain = soil.secondary(layer.initial_stress, layer.initial_stress + effective_rise, days)
        secondary = layer.thickness * float(creep_strain.mean())
        if not layer.consolidates:
            return LayerSettlement(compression, 0.0, secondary)
        vertical_rise = self.total_rise[layer]
        deviator = float((vertical_rise - self._stress_rise(self.context, layer, HORIZONTAL)).mean())
        G = soil.unloading_shear(float(layer.initial_stress.mean()))
        immediate = layer.thickness * deviator / (4 * G)
        is_soft_clay = soil.needs_stress  # such a model builds up pore pressure as it shears
        mu = 1.0 if is_soft_clay else 1 - deviator / (2 * vertical_rise.mean() or np.inf)
        return LayerSettlement(immediate, mu * compression, secondary)

    def total_settlement(self) -> float:
        """Return the settlement of the natural ground's surface at the end of the stage, in m."""
        return sum(sum(self.settlement(layer)) for layer in self.layers)


def settlement_column(context: CheckContext) -> SettlementColumn | None:
    """Return the column under a stage's fill and loads, which is worked out only once; None if there is no such sum."""
    if "column" not in context.cache and half_space_applies(context):
        surcharge = surcharge_of(context)
        if surcharge.width:
            context.cache["column"] = SettlementColumn(context, surcharge.axis)
    return context.cache.get("column")
