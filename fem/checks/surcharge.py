"""Fill and loads as a pressure on a half-space: Osterberg's stresses, and the railway manual's."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem import analytical
from fem.arrays import Floats, Values
from fem.case import Load
from fem.checks.context import CheckContext, Curve, HandCheck, broken, strata
from fem.model.column import column
from fem.results import Fields, StageResult
from fem.results.lines import RISE
from fem.results.result import rows_where


class Surcharge:
    """The pressure on the natural ground of all fill and loads that are in place."""

    def __init__(self, context: CheckContext) -> None:
        self.context, (low, high) = context, context.bounds
        self.left, self.right = low[0], high[0]
        self.loads = [load for load in context.standing.loads if load.boundary == "top"]
        self.filled = bool(context.standing.embankments) or any(region.fills for region in context.standing.regions)
        self.x, self.fill = np.array([self.left, self.right]), np.zeros(2)
        fields = context.result.fields
        assert fields
        new = ~np.isin(fields.mesh.centroids @ [1, 1j], context.natural.mesh.centroids @ [1, 1j])
        if new.any():
            fill = Fields(fields.points, fields.cells[new], fields.material[new], {})
            xs = fill.points[fill.cells, 0]
            x = np.linspace(xs.min(), xs.max(), 161)
            weights = [sum(s.soil.unit_weight * (s.top - s.bottom) for s in strata(context.case, fill, at)) for at in x]
            # No pressure beyond the fill, even beside an upright face.
            before, after = [x[0]] * int(x[0] > self.left), [x[-1]] * int(x[-1] < self.right)
            self.x, self.fill = np.array([*before, *x, *after]), np.pad(weights, (len(before), len(after)))
        self._lift = max(
            strata(context.case, fields, self.axis)[0].top - strata(context.case, context.natural, self.axis)[0].top, 0
        )

    def _spread(self, edges: Values, pressures: Values, x: float, z: Values, axis: int = 0) -> Floats:
        """A side that the pressure reaches is a mirror, as it is to the rollers there."""
        kept = np.clip(edges, self.left, self.right)
        pressures, width = np.where(kept == edges, pressures, np.interp(kept, edges, pressures)), self.right - self.left
        mirrors = [
            side
            for side, i in ((self.left, 0), (self.right, -1))
            if abs(kept[i] - side) < 1e-6 and abs(pressures[i]) > 1e-2
        ]
        images = [x, *(2 * side - x for side in mirrors[:1])]
        if len(mirrors) == 2:
            images = (
                [image + 2 * width * n for image in images for n in range(-200, 201)]
                if np.ptp(pressures) > 1e-6
                else []
            )
            if not images:
                return pressures[0] + 0 * z
        at = np.reshape(images, (-1,) + (1,) * np.ndim(z))
        return analytical.profile_stress(kept.tolist(), pressures.tolist(), at, np.maximum(z, 1e-6))[axis].sum(axis=0)

    def from_loads(self, x: float, z: Values, loads: list[Load] | None = None, axis: int = 0) -> Floats:
        profiles = [load.profile for load in (self.loads if loads is None else loads)]
        return sum(
            (
                self._spread(np.array(xs or (self.left, self.right)), np.resize(p, len(xs) or 2), x, z, axis)
                for xs, p in profiles
            ),
            0.0 * z,
        )

    def stress(self, x: float, z: Values, axis: int = 0) -> Floats:
        """Vertical, or on axis 1 horizontal, at depths below the natural ground. Loads spread through the fill too."""
        fill = self._spread(self.x, self.fill, x, z, axis) if self.fill.any() else 0
        return fill + self.from_loads(x, z + self._lift, axis=axis)

    @property
    def axis(self) -> float:
        """Where the pressure is greatest."""
        fills = self.context.standing.embankments
        xs = self.loads[0].profile[0] if self.loads else ()
        middle = (
            self.left if xs and xs[0] <= self.left < xs[-1] < self.right else np.mean(xs or (self.left, self.right))
        )
        heaviest = self.x[self.fill >= 0.999 * self.fill.max()].mean() if self.fill.any() else middle
        return float(np.clip(fills[0].centre if fills else heaviest, self.left, self.right))

    @property
    def width(self) -> float:
        xs = [
            *(self.x[[0, -1]] if self.fill.any() else ()),
            *(x for load in self.loads for x in load.profile[0] or (self.left, self.right)),
        ]
        return float(np.ptp(np.clip(xs, self.left, self.right))) if xs else 0.0

    @property
    def one_dimensional(self) -> bool:
        return bool(self.width > 0.999 * (self.right - self.left) and np.ptp(self.fill) < 1e-3)


def surcharge(context: CheckContext) -> Surcharge:
    if "surcharge" not in context.kept:
        context.kept["surcharge"] = Surcharge(context)
    return context.kept["surcharge"]


def applies(context: CheckContext) -> bool:
    loaded = (context.standing.embankments or context.standing.loads) or any(
        region.fills for region in context.standing.regions
    )
    pits = [region for region in context.standing.regions if region.opens]
    return (
        bool(loaded)
        and not pits
        and context.stage.type in ("static", "consolidation")
        and context.case.geometry == "plane-strain"
    )


def disturbances(context: CheckContext) -> dict[str, object]:
    moved = any(
        getattr(s.stage, "water_table", None) is not None
        or getattr(s.stage, "water", None)
        or s.stage.type == "seepage"
        for s in (*context.earlier, context)
    )
    return {
        "the ground is not level": not context.level,
        "an opening disturbs the stresses": (context.standing.tunnels or context.standing.trenches),
        "the water table has moved": moved,
    }


def _total(stage: StageResult, name: str, at: tuple[float, float]) -> float:
    values = stage.probes.get(name) or {key: found[0] for key, found in stage.sample(at).items()}
    return np.nan if values["syy"] is None else float(values["syy"] + values["p"])


def stresses(context: CheckContext) -> Iterator[HandCheck]:
    if not applies(context) or not (context.new.embankments or context.new.loads or context.new.regions):
        return
    case, load, fields = context.case, surcharge(context), context.result.fields
    assert fields and context.results.geostatic
    if not load.width:
        return
    layers = strata(case, context.natural, load.axis)
    depth = layers[0].top - layers[-1].bottom
    points = {probe.name: probe.at for probe in case.probes} or {
        "the axis": (load.axis, layers[0].top - min(load.width, depth) / 2)
    }
    shared = disturbances(context) | {"the soil yields": context.yields}
    for name, (x, y) in points.items():
        total, z = _total(context.result, name, (x, y)), strata(case, context.natural, x)[0].top - y
        if np.isfinite(total) and z > 1e-3:
            faults = broken(
                shared
                | (
                    {}
                    if load.one_dimensional
                    else {
                        "the layers differ in stiffness": len({layer.soil.shear_modulus for layer in layers}) > 1,
                        "the rigid base is within three loaded widths": depth < 3 * load.width,
                        "the fill has stiffness, and spreads its weight": load.filled,
                    }
                )
            )
            yield context.check(
                "Osterberg (half-space)",
                f"rise of total vertical stress at {name}",
                "kPa",
                load.stress(x, np.array(z)),
                total - _total(context.results.geostatic, name, (x, y)),
                faults,
            )
        elif np.isfinite(total) and load.filled:
            yield from _in_fill(
                context,
                load,
                name,
                (x, y),
                total,
                broken(shared | {"the fill's slopes are free": not load.one_dimensional}),
            )


def _in_fill(
    context: CheckContext, load: Surcharge, name: str, at: tuple[float, float], total: float, faults: tuple[str, ...]
) -> Iterator[HandCheck]:
    assert context.result.fields
    above = [layer for layer in strata(context.case, context.result.fields, at[0]) if layer.top > at[1] + 1e-3]
    if not above:
        return
    depth = np.array(above[0].top - at[1])
    weight = sum(layer.soil.unit_weight * (layer.top - max(layer.bottom, at[1])) for layer in above)
    yield context.check(
        "Weight of fill, plus loads on a half-space",
        f"total vertical stress at {name}",
        "kPa",
        weight + load.from_loads(at[0], depth),
        total,
        faults,
    )
    trains = [item for item in load.loads if item.train]
    if trains and (test := above[-1].soil.compaction):
        train = float(load.from_loads(at[0], depth, trains))
        curves = (partial(np.interp, xp=test.pressures, fp=ratios) for ratios in (test.loading, test.unloading))
        needed = analytical.required_density(
            next(curves),
            next(curves),
            float(depth),
            float(load.from_loads(at[0], depth)) - train,
            train,
            test.grain_weight,
            test.water_content,
            test.ke,
        )
        yield context.check(
            "Railway manual: required density",
            f"unit weight of fill at {name}",
            "kN/m3",
            needed.unit_weight,
            None,
            broken({"the stress is beyond the oedometer curve": total > test.pressures[-1]}),
            f"Void ratio {needed.void_ratio:.3f}. The case has {above[-1].soil.unit_weight:g} kN/m3.",
        )


def curves(context: CheckContext) -> Iterator[Curve]:
    if not context.case.lines or not applies(context) or not (load := surcharge(context)).width:
        return
    for line in context.case.lines:
        rows = rows_where(context.result.tables["lines"], "line", line.name)
        every = max(len(rows["line"]) // 60, 1)
        x, y, along = (rows[name][::every] for name in ("x [m]", "y [m]", "distance [m]"))
        tops = {at: column(context.natural.mesh, at).top[:1].max(initial=-np.inf) for at in set(x)}
        depth = np.array([tops[at] for at in x]) - y
        if (below := depth > 1e-3).any():
            rise = np.array([load.stress(at, np.array(z)) for at, z in zip(x[below], depth[below], strict=True)])
            yield Curve("lines", line.name, RISE, "Osterberg", along[below], rise)
