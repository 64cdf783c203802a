"""The pictures of a tunnel's lining: force diagrams, the thrust-moment capacity, and the ground reaction curve.

Forces are per metre of tunnel. Thrust is positive in compression, and moment with the inner face in tension. A member
is one stretch of a lining, such as the ring, the roof, a wall or a column.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from fem.arrays import Floats, Table
from fem.case import Case, Column, Lining, Tunnel
from fem.elements.beam import FORCE_COLUMNS
from fem.plot.canvas import (
    LegendEntries,
    Picture,
    add_legend,
    escaped,
    legend_height,
    new_chart,
    new_figure,
    stage_title,
    to_png,
)
from fem.plot.lines import RowsByStage, rows_by_name_and_stage
from fem.plot.marks import coordinates, runs
from fem.plot.profiles import Series, draw_profiles, stage_colours
from fem.results import Results, StageResult
from fem.results.result import rows_where
from fem.results.summary import LIMIT_STAGE_TYPES

if TYPE_CHECKING:
    from fem.checks.context import Curve

_DIAGRAM_DEPTH = 0.2  # of the lining's size: how far from the lining its greatest force is drawn
_FIGURE_WIDTH, _ROW_HEIGHT, _DIAGRAM_HEIGHT = 10, 2.9, 2.3  # inches
_MM_PER_M = 1e3


class _Diagram(NamedTuple):
    """One diagram that is drawn on the outline of a lining."""

    columns: list[str]  # of the table of linings: one, or two that bound a range
    heading: str


def _draw_diagram(ax: Axes, table: Table, diagram: _Diagram) -> None:
    """Draw a force at right angles to the lining: red where it is positive, and blue where it is negative."""
    points = coordinates(table)
    normals = np.column_stack([table["normal x"], table["normal y"]])
    values = np.array([table[column] for column in diagram.columns])
    # The normals point outward. A moment is drawn on the side in tension, which is the inside where it is positive.
    side = -1 if "moment" in diagram.columns[0] else 1
    scale = side * _DIAGRAM_DEPTH * np.ptp(points, axis=0).max() / (np.abs(values).max() or 1)
    for rows in runs(table):
        for forces in values:
            force = forces[rows, None]
            for one_sign, colour in ((np.maximum(force, 0), "tab:red"), (np.minimum(force, 0), "tab:blue")):
                edge = points[rows] + scale * one_sign * normals[rows]
                ax.fill(*np.vstack([points[rows], edge[::-1]]).T, color=colour, alpha=0.3, linewidth=0)
            outline = points[rows] + scale * force * normals[rows]
            ax.plot(*outline.T, color="0.3", linewidth=0.7)
        ax.plot(*points[rows].T, color="black", linewidth=1.6)
    ax.set_aspect("equal")
    ax.set_axis_off()
    heading = f"{diagram.heading}\n{values.min():.5g} to {values.max():.5g}"
    ax.text(0.5, 1.02, heading, ha="center", transform=ax.transAxes, size=9)


def _diagram_rows(table: Table, is_earthquake: bool) -> list[list[_Diagram]]:
    """Return the diagrams of one lining in one stage, row by row from the top of the picture.

    A time history has envelopes, and several records add their mean. Any other stage has the forces at its end, and
    an earthquake adds its own share of them.
    """
    forces = list(FORCE_COLUMNS.values())
    if "least moment [kNm/m]" in table:
        rows = [[_Diagram([f"least {force}", f"greatest {force}"], f"envelope of {force}") for force in forces]]
        if "mean least moment [kNm/m]" in table:
            means = [
                _Diagram([f"mean least {force}", f"mean greatest {force}"], f"mean of the records' envelopes: {force}")
                for force in forces
            ]
            rows.append(means)
        return rows
    totals = [_Diagram([force], force) for force in forces]
    totals.append(_Diagram(["inner stress [kPa]", "outer stress [kPa]"], "inner and outer fibre stress [kPa]"))
    if not is_earthquake:
        return [totals]
    increments = [
        _Diagram([force.replace(" [", " increment [")], force.replace(" [", ": earthquake alone [")) for force in forces
    ]
    return [totals, increments]


def lining_diagrams(stage: StageResult) -> Iterator[Picture]:
    """Yield a picture of the thrust, shear and moment in each lining that is in place in a stage."""
    if stage.type in LIMIT_STAGE_TYPES:
        return  # a search for failure repeats the forces of the stage before
    for number, name in enumerate(stage.linings, 1):
        table = rows_where(stage.tables["linings"], "tunnel", name)
        rows = _diagram_rows(table, is_earthquake="max_thrust_increment" in stage.linings[name])
        height = _ROW_HEIGHT * len(rows) + 0.3
        title = stage_title(f'Forces in the lining of "{escaped(name)}"', stage.name)
        figure = new_figure(title, _FIGURE_WIDTH, height)
        columns = len(rows[0])
        for row_from_bottom, diagrams in enumerate(reversed(rows)):
            bottom = (_ROW_HEIGHT * row_from_bottom + 0.1) / height
            for column, diagram in enumerate(diagrams):
                ax = figure.add_axes(((column + 0.04) / columns, bottom, 0.92 / columns, _DIAGRAM_HEIGHT / height))
                _draw_diagram(ax, table, diagram)
        caption = (
            f'Forces in the lining of "{name}", per metre of tunnel, in the stage "{stage.name}". Red is positive: '
            "compression, or a moment with the inner face in tension. Moments are drawn on the side in tension."
        )
        yield Picture(stage, f"lining-{number}.png", caption, to_png(figure))


def _lining_named(case: Case, name: str) -> Lining | None:
    """Return the input of the lining that results call `name`: a tunnel's first, its inner or a drift's temporary."""
    tunnel = case.parts[name]
    assert isinstance(tunnel, Tunnel)
    others = {f"{tunnel.name}.{drift.name}.temporary": drift.temporary for drift in tunnel.drifts}
    others[f"{tunnel.name}.inner"] = tunnel.inner_lining
    return others.get(name, tunnel.lining)


def _moment_and_thrust(rows: Table) -> Floats:
    """Return the moment and the thrust at each point of a lining, as (2, points).

    For a time history, they are the pair at the instant when that point was nearest to its capacity.
    """
    columns = (FORCE_COLUMNS["moment"], FORCE_COLUMNS["thrust"])
    return np.array([rows.get(f"worst {column}", rows[column]) for column in columns])


def _draw_capacity(name: str, lining: Lining, columns: list[Column], stages: RowsByStage) -> bytes:
    """Return a PNG file of a lining's factored forces on its interaction diagram, with a panel for each thickness."""
    concrete = lining.concrete
    assert concrete
    in_order = sorted(columns, key=lambda column: column.x)
    of_columns = {f"column {number}": (column.thickness, column.share) for number, column in enumerate(in_order, 1)}
    thickness_at_points, share_at_points = {}, {}  # a row of columns fills only a share of each metre of tunnel
    for stage, rows in stages.items():
        sections = [of_columns.get(member) or (lining.section(member)[2], 1.0) for member in rows["member"]]
        thickness_at_points[stage], share_at_points[stage] = np.transpose(sections)
    thicknesses = np.unique(np.concatenate(list(thickness_at_points.values())))
    width = 2.6 + 3.8 * len(thicknesses)
    footer = legend_height([*stages, "capacity"], width)
    title = f'Forces and capacity of the lining of "{escaped(name)}"'
    figure, axes = new_chart(title, 1, len(thicknesses), size=(width, 4.2), footer=footer)
    entries: LegendEntries = {}
    for ax, thickness in zip(axes, thicknesses, strict=True):
        thrust, moment = concrete.envelope(thickness)  # for positive moments; negative ones mirror it
        (entries["capacity"],) = ax.plot(np.append(moment, -moment[::-1]), np.append(thrust, thrust[::-1]), "k")
        for (stage, rows), colour in zip(stages.items(), stage_colours(len(stages)), strict=True):
            forces = _moment_and_thrust(rows) / share_at_points[stage]
            factored = concrete.load_factor * forces[:, thickness_at_points[stage] == thickness]
            (entries[stage],) = ax.plot(*factored, ".", color=colour, markersize=3.5)
        ax.set(xlabel=f"moment [kNm/m] where the lining is {thickness:g} m thick", ylabel="thrust [kN/m]")
    add_legend(figure, entries)
    return to_png(figure)


def capacity_diagrams(results: Results) -> Iterator[Picture]:
    """Yield the thrust-moment interaction diagram of each lining that has a concrete strength, with all its stages."""
    number = 0
    for name, stages in rows_by_name_and_stage(list(results.values()), "linings", "tunnel").items():
        lining = _lining_named(results.case, name)
        if not lining or not lining.concrete:
            continue
        number += 1
        columns = [column for tunnel in results.case.tunnels if tunnel.name == name for column in tunnel.columns]
        utilisation = max(rows["utilisation"].max() for rows in stages.values())
        caption = (
            f'Thrust and moment at each point of the lining of "{name}", times the load factor of '
            f"{lining.concrete.load_factor:g}. The section can carry any pair inside the black line. The greatest "
            f"utilisation (force over capacity) is {utilisation:.2f}."
        )
        yield Picture(None, f"capacity-{number}.png", caption, _draw_capacity(name, lining, columns, stages))


def ground_reaction_picture(stage: StageResult, hand_curves: list["Curve"]) -> Picture:
    """Return the convergence-confinement chart of a tunnel: the support pressure against the closure."""
    series = []
    for curve_name, label, colour in (("ground", "ground, by FE", "#1f77b4"), ("support", "support", "#000000")):
        rows = rows_where(stage.tables["reaction"], "curve", curve_name)
        if len(rows["curve"]):
            series.append(Series(label, _MM_PER_M * rows["closure [m]"], rows["pressure [kPa]"], colour, "o-"))
    for curve in hand_curves:
        if curve.table == "reaction":
            series.append(Series(f"by hand: {curve.label}", _MM_PER_M * curve.along, curve.values, "#d62728", "--"))
    title = stage_title("Ground reaction curve", stage.name)
    image = draw_profiles(title, "mean closure [mm]", {"support pressure [kPa]": series}, vertical=False)
    caption = (
        f'The ground reaction curve in the stage "{stage.name}": the tunnel closes as the pressure that supports it '
        "falls. A lining is in equilibrium where the line of the support meets this curve."
    )
    return Picture(stage, "ground-reaction.png", caption, image)
