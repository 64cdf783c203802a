"""The stress under fill and surface loads, taken as a pressure on an elastic half-space in plane strain.

The stress is Flamant's solution for a line load, integrated over the pressure. For an embankment that gives Osterberg's
(1957) chart. This module compares it with the finite element stress at the probes, and `fem.checks.settlement` uses it
to sum settlements. It also gives the railway subgrade manual's required density of fill under a train.

Pressures and stresses are in kPa, positive in compression. A depth z is in m, positive downward.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fem import analytical
from fem.arrays import Floats, Values
from fem.case import Load
from fem.case.table import Point
from fem.checks.context import Assumptions, CheckContext, Curve, HandCheck, broken_assumptions, strata
from fem.model.column import column
from fem.results import Fields, StageResult
from fem.results.lines import STRESS_RISE_COLUMN
from fem.results.result import rows_where

VERTICAL, HORIZONTAL = 0, 1  # the components of stress, in the order in which `analytical.profile_stress` gives them

_FILL_COLUMNS = 161  # the number of vertical lines on which the fill is weighed
_IMAGE_REPEATS = 200  # between two mirrors, the images of a load are repeated this many times to each side
_LEAST_PRESSURE = 1e-2  # kPa: a smaller pressure at a side of the model does not reach that side
_LEAST_DEPTH = 1e-3  # m: a point must lie this far below a surface to count as under it
_DEEP_BASE = 3  # loaded widths: a nearer rigid base changes the stress from that of a half-space
_CURVE_POINTS = 60  # a line's points are thinned to about this many, for the curve by hand


class Surcharge:
    """The pressure on the natural ground of all the fill and surface loads that are in place in one stage.

    Attributes
    ----------
    left, right
        The x of the model's sides.
    loads
        The loads on the surface.
    has_fill
        Whether an embankment or a region of fill is in place.
    fill_x, fill_pressure
        The weight of the fill on unit area, as a polyline against x.
    """

    def __init__(self, context: CheckContext) -> None:
        fields = context.result.fields
        assert fields
        self.context = context
        self.left = context.left
        self.right = context.right
        self.loads = [load for load in context.standing.loads if load.boundary == "top"]
        self.has_fill = _has_fill(context)
        self.fill_x, self.fill_pressure = self._weigh_fill(fields)
        surface = strata(context.case, fields, self.axis)[0].top
        natural_surface = strata(context.case, context.geostatic_fields, self.axis)[0].top
        self._fill_height = max(surface - natural_surface, 0)  # on the axis

    def _weigh_fill(self, fields: Fields) -> tuple[Floats, Floats]:
        """Return points x across the fill, and the weight of the fill above each, at its unit weight above water."""
        # The fill is the cells that the geostatic mesh lacks. Cells are matched by their centroids, as x + iy.
        natural_centroids = self.context.geostatic_fields.mesh.centroids @ [1, 1j]
        is_fill = ~np.isin(fields.mesh.centroids @ [1, 1j], natural_centroids)
        if not is_fill.any():
            return np.array([self.left, self.right]), np.zeros(2)
        fill = Fields(fields.points, fields.cells[is_fill], fields.material[is_fill], {})
        node_x = fill.points[fill.cells, 0]
        x = list(np.linspace(node_x.min(), node_x.max(), _FILL_COLUMNS))
        pressures = [
            sum(layer.soil.unit_weight * (layer.top - layer.bottom) for layer in strata(self.context.case, fill, at))
            for at in x
        ]
        # The pressure drops to zero at each edge of the fill, even at a vertical face, but not at a side of the model.
        if x[0] > self.left:
            x.insert(0, x[0])
            pressures.insert(0, 0.0)
        if x[-1] < self.right:
            x.append(x[-1])
            pressures.append(0.0)
        return np.array(x), np.array(pressures)

    def _half_space_stress(self, edges: Floats, pressures: Floats, x: float, z: Values, component: int) -> Floats:
        """Return one component of the stress at `x` and the depths `z`, under a pressure that is linear between edges.

        The rollers on a side of the model make that side a plane of symmetry. So if the pressure reaches a side, its
        mirror image beyond that side is added. If it reaches both sides, the images repeat without end.
        """
        clipped_edges = np.clip(edges, self.left, self.right)
        pressures = np.where(clipped_edges == edges, pressures, np.interp(clipped_edges, edges, pressures))
        mirrors = [
            side
            for side, end in ((self.left, 0), (self.right, -1))
            if abs(clipped_edges[end] - side) < 1e-6 and abs(pressures[end]) > _LEAST_PRESSURE
        ]
        # The stress from an image of the load is that of the load itself at the image of the point.
        images = [x]
        if mirrors:
            images.append(2 * mirrors[0] - x)
        if len(mirrors) == 2:
            if np.ptp(pressures) <= 1e-6:  # an endless uniform pressure gives the same stress at every depth
                return np.full(np.shape(z), pressures[0], float)
            period = 2 * (self.right - self.left)
            images = [image + period * n for image in images for n in range(-_IMAGE_REPEATS, _IMAGE_REPEATS + 1)]
        image_x = np.reshape(images, (-1,) + (1,) * np.ndim(z))
        stress = analytical.profile_stress(clipped_edges.tolist(), pressures.tolist(), image_x, np.maximum(z, 1e-6))
        return stress[component].sum(axis=0)

    def _edges_of(self, load: Load) -> tuple[float, ...]:
        """Return the x at which a load's pressures are given. A load without any covers the whole model."""
        return load.profile[0] or (self.left, self.right)

    def stress_from_loads(
        self, x: float, z: Values, loads: list[Load] | None = None, component: int = VERTICAL
    ) -> Floats:
        """Return the stress at `x` from some surface loads, by default all, at depths `z` below the loaded surface."""
        stress = np.zeros(np.shape(z))
        for load in self.loads if loads is None else loads:
            edges = self._edges_of(load)
            pressures = np.resize(load.profile[1], len(edges))
            stress = stress + self._half_space_stress(np.array(edges), pressures, x, z, component)
        return stress

    def stress(self, x: float, z: Values, component: int = VERTICAL) -> Floats:
        """Return the rise of total stress at `x` from the fill and the loads, at depths `z` below the natural ground.

        The fill presses on the natural ground. The loads stand on the fill, so they also spread through its height.
        """
        from_loads = self.stress_from_loads(x, z + self._fill_height, component=component)
        if not self.fill_pressure.any():
            return from_loads
        return self._half_space_stress(self.fill_x, self.fill_pressure, x, z, component) + from_loads

    @property
    def axis(self) -> float:
        """The x of the load's axis: that of the first embankment, else of the heaviest fill, else of the first load."""
        embankments = self.context.standing.embankments
        if embankments:
            x = embankments[0].centre
        elif self.fill_pressure.any():
            x = self.fill_x[self.fill_pressure >= 0.999 * self.fill_pressure.max()].mean()
        else:
            edges = self._edges_of(self.loads[0]) if self.loads else (self.left, self.right)
            is_half_model = edges[0] <= self.left < edges[-1] < self.right
            x = self.left if is_half_model else float(np.mean(edges))
        return float(np.clip(x, self.left, self.right))

    @property
    def width(self) -> float:
        """The distance between the outermost edges of the fill and the loads within the model, in m; 0 without any."""
        edges = [x for load in self.loads for x in self._edges_of(load)]
        if self.fill_pressure.any():
            edges += [self.fill_x[0], self.fill_x[-1]]
        return float(np.ptp(np.clip(edges, self.left, self.right))) if edges else 0.0

    @property
    def is_one_dimensional(self) -> bool:
        """Whether the surcharge spans the whole model, and is uniform, as in an oedometer."""
        spans_model = self.width > 0.999 * (self.right - self.left)
        x = np.linspace(self.left, self.right, _FILL_COLUMNS)[1:-1]
        of_loads = sum((load.pressure_at(x) for load in self.loads), np.zeros(len(x)))
        return bool(spans_model and np.ptp(self.fill_pressure) < 1e-3 and np.ptp(of_loads) < 1e-3)


def surcharge_of(context: CheckContext) -> Surcharge:
    """Return the surcharge of a stage. It is worked out only once."""
    if "surcharge" not in context.cache:
        context.cache["surcharge"] = Surcharge(context)
    return context.cache["surcharge"]


def _has_fill(context: CheckContext) -> bool:
    return bool(context.standing.embankments) or any(region.fills for region in context.standing.regions)


def half_space_applies(context: CheckContext) -> bool:
    """Return whether this is a static or consolidation stage in plane strain, with fill or loads but no excavation."""
    is_loaded = _has_fill(context) or bool(context.standing.loads)
    has_excavation = any(region.opens for region in context.standing.regions)
    return (
        is_loaded
        and not has_excavation
        and context.stage.type in ("static", "consolidation")
        and context.case.geometry == "plane-strain"
    )


def half_space_assumptions(context: CheckContext) -> Assumptions:
    """Return the assumptions that every formula for a surcharge makes about the site."""
    water_has_changed = any(
        getattr(step.stage, "water_table", None) is not None
        or getattr(step.stage, "water", None)
        or step.stage.type == "seepage"
        for step in context.stages_so_far
    )
    return {
        "the ground is not level": not context.ground_is_level,
        "a tunnel or a trench disturbs the stresses": context.standing.tunnels or context.standing.trenches,
        "the water table has moved": water_has_changed,
    }


def _total_vertical_stress(stage: StageResult, name: str, point: Point) -> float:
    """Return the FE total vertical stress at the probe `name`, or else at the point; NaN outside the ground."""
    values = stage.probes.get(name) or {key: sampled[0] for key, sampled in stage.sample(point).items()}
    return np.nan if values["syy"] is None else float(values["syy"] + values["p"])


def stress_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the total vertical stress at each probe, in a stage that adds fill or a load.

    A case without probes is checked at one point on the load's axis.
    """
    activated = context.activated
    if not half_space_applies(context) or not (activated.embankments or activated.loads or activated.regions):
        return
    case = context.case
    geostatic = context.results.geostatic
    assert geostatic
    surcharge = surcharge_of(context)
    if not surcharge.width:
        return
    layers = strata(case, context.geostatic_fields, surcharge.axis)
    depth_to_base = layers[0].top - layers[-1].bottom
    points = {probe.name: probe.at for probe in case.probes}
    if not points:
        points = {"the axis": (surcharge.axis, layers[0].top - min(surcharge.width, depth_to_base) / 2)}

    in_ground = half_space_assumptions(context) | {"the soil yields": context.soil_has_yielded}
    in_fill = dict(in_ground)
    if not surcharge.is_one_dimensional:
        in_ground |= {
            "the layers differ in stiffness": len({layer.soil.shear_modulus for layer in layers}) > 1,
            "the model's rigid base is within three loaded widths": depth_to_base < _DEEP_BASE * surcharge.width,
            "the fill has stiffness, and spreads its own weight": surcharge.has_fill,
        }
        in_fill["the fill has free slopes, so it is not a half-space"] = True

    for name, (x, y) in points.items():
        fe_stress = _total_vertical_stress(context.result, name, (x, y))
        z = strata(case, context.geostatic_fields, x)[0].top - y
        if not np.isfinite(fe_stress):
            continue
        if z > _LEAST_DEPTH:
            yield context.check(
                "Osterberg (half-space)",
                f"rise of total vertical stress at {name}",
                "kPa",
                surcharge.stress(x, np.array(z)),
                fe_stress - _total_vertical_stress(geostatic, name, (x, y)),
                broken_assumptions(in_ground),
            )
        elif surcharge.has_fill:
            yield from _checks_in_fill(context, name, (x, y), fe_stress, broken_assumptions(in_fill))


def _checks_in_fill(
    context: CheckContext, name: str, point: Point, fe_stress: float, broken: tuple[str, ...]
) -> Iterator[HandCheck]:
    """Yield the total vertical stress at a probe in fill. Under a train, also yield the density that the fill needs.

    That density keeps the fill elastic under traffic. It is given only for fill that has a `compaction` test.
    """
    assert context.result.fields
    surcharge = surcharge_of(context)
    x, y = point
    layers_above = [layer for layer in strata(context.case, context.result.fields, x) if layer.top > y + _LEAST_DEPTH]
    if not layers_above:
        return
    depth = np.array(layers_above[0].top - y)
    overburden = sum(layer.soil.unit_weight * (layer.top - max(layer.bottom, y)) for layer in layers_above)
    from_loads = float(surcharge.stress_from_loads(x, depth))
    formula = "Weight of fill, plus loads on a half-space"
    yield context.check(formula, f"total vertical stress at {name}", "kPa", overburden + from_loads, fe_stress, broken)

    fill = layers_above[-1].soil
    test = fill.compaction
    trains = [load for load in surcharge.loads if load.train]
    if not trains or not test:
        return
    from_trains = float(surcharge.stress_from_loads(x, depth, trains))
    required = analytical.required_density(
        loading=partial(np.interp, xp=test.pressures, fp=test.loading),
        unloading=partial(np.interp, xp=test.pressures, fp=test.unloading),
        depth=float(depth),
        track=from_loads - from_trains,
        train=from_trains,
        grain_weight=test.grain_weight,
        water_content=test.water_content,
        ke=test.ke,
    )
    yield context.check(
        "Railway manual: required density",
        f"unit weight of fill at {name}",
        "kN/m3",
        required.unit_weight,
        None,
        broken_assumptions({"the stress is beyond the end of the oedometer test": fe_stress > test.pressures[-1]}),
        f"The required void ratio is {required.void_ratio:.3f}. The case gives the fill {fill.unit_weight:g} kN/m3.",
    )


def stress_curves(context: CheckContext) -> Iterator[Curve]:
    """Yield the rise of total vertical stress along each of the case's lines, where it lies in the natural ground."""
    if not context.case.lines or not half_space_applies(context):
        return
    surcharge = surcharge_of(context)
    if not surcharge.width:
        return
    for line in context.case.lines:
        rows = rows_where(context.result.tables["lines"], "line", line.name)
        stride = max(len(rows["line"]) // _CURVE_POINTS, 1)
        x, y, distance = (rows[heading][::stride] for heading in ("x [m]", "y [m]", "distance [m]"))
        surface_at = {}
        for at in set(x):
            tops = column(context.geostatic_fields.mesh, at).top
            surface_at[at] = tops[0] if len(tops) else -np.inf
        depth = np.array([surface_at[at] for at in x]) - y
        below = depth > _LEAST_DEPTH
        if below.any():
            rise = np.array([surcharge.stress(at, np.array(z)) for at, z in zip(x[below], depth[below], strict=True)])
            yield Curve("lines", line.name, STRESS_RISE_COLUMN, "Osterberg", distance[below], rise)
