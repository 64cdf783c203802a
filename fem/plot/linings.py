"""Force diagrams drawn on a lining."""

from collections.abc import Iterator
from itertools import count
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fem.arrays import Table
from fem.case import Case, Lining, Tunnel
from fem.elements.beam import FORCE_COLUMNS
from fem.plot.canvas import DPI, Picture, chart, legend, legend_height, plain, png
from fem.plot.lines import by_stage
from fem.plot.marks import runs
from fem.plot.profiles import Series, in_order, profiles
from fem.results import Results, StageResult
from fem.results.result import rows_where
from fem.results.summary import LIMITS

if TYPE_CHECKING:
    from fem.checks.context import Curve


def _diagram(ax: Axes, table: Table, columns: list[str], label: str, outward: float) -> None:
    xy, normals = (np.column_stack([table[name.format(axis)] for axis in "xy"]) for name in ("{} [m]", "normal {}"))
    values = np.array([table[name] for name in columns])
    scale = outward * 0.2 * np.ptp(xy, axis=0).max() / (np.abs(values).max() or 1)
    for run in runs(table):
        for row in values:
            edge = xy[run] + scale * row[run, None] * normals[run]
            for side, colour in ((np.maximum, "tab:red"), (np.minimum, "tab:blue")):
                part = xy[run] + scale * side(row[run, None], 0) * normals[run]
                ax.fill(*np.vstack([xy[run], part[::-1]]).T, color=colour, alpha=0.3, linewidth=0)
            ax.plot(*edge.T, color="0.3", linewidth=0.7)
        ax.plot(*xy[run].T, color="black", linewidth=1.6)
    ax.set_aspect("equal")
    ax.set_axis_off()
    ax.text(
        0.5, 1.02, f"{label}\n{values.min():.5g} to {values.max():.5g}", ha="center", transform=ax.transAxes, size=9
    )


def lining_diagrams(stage: StageResult) -> Iterator[Picture]:
    if stage.type in LIMITS:
        return
    for number, name in enumerate(stage.linings, 1):
        table = rows_where(stage.tables["linings"], "tunnel", name)
        rows = [
            [([label], label) for label in FORCE_COLUMNS.values()]
            + [(["inner stress [kPa]", "outer stress [kPa]"], "fibre stresses [kPa]")]
        ]
        if "least moment [kNm/m]" in table:
            rows = [
                [([f"least {label}", f"greatest {label}"], f"envelope of {label}") for label in FORCE_COLUMNS.values()]
            ]
            if "mean least moment [kNm/m]" in table:
                rows.append(
                    [
                        ([f"mean least {label}", f"mean greatest {label}"], "its mean over the records")
                        for label in FORCE_COLUMNS.values()
                    ]
                )
        elif "max_thrust_increment" in stage.linings[name]:
            rows.append(
                [
                    ([label.replace(" [", " increment [")], label.replace(" [", ": earthquake alone ["))
                    for label in FORCE_COLUMNS.values()
                ]
            )
        height = 2.9 * len(rows) + 0.3
        figure = Figure(figsize=(10, height), dpi=DPI)
        figure.text(0.5, 1 - 0.08 / height, plain(f"{stage.name}: {name}"), fontsize=11, ha="center", va="top")
        for i, row in enumerate(reversed(rows)):
            for j, (columns, label) in enumerate(row):
                box = (j + 0.04) / len(rows[0]), (2.9 * i + 0.1) / height, 0.92 / len(rows[0]), 2.3 / height
                _diagram(figure.add_axes(box), table, columns, label, -1 if "moment" in columns[0] else 1)
        yield Picture(
            stage,
            f"lining-{number}.png",
            f"Lining of {name}. Red is positive: compression, or a moment with the "
            "inner face in tension. Moments are drawn on the side in tension",
            png(figure),
        )


def _lining_of(case: Case, name: str) -> Lining | None:
    tunnel = case.parts[name]
    assert isinstance(tunnel, Tunnel)
    temporary = {f"{tunnel.name}.{drift.name}.temporary": drift.temporary for drift in tunnel.drifts}
    return (temporary | {f"{tunnel.name}.inner": tunnel.inner_lining}).get(name, tunnel.lining)


def capacity_diagrams(results: Results) -> Iterator[Picture]:
    """Every stage's thrust and moment, on the envelope of each thickness."""
    numbers = count(1)
    for name, stages in by_stage(list(results.values()), "linings", "tunnel").items():
        if not (lining := _lining_of(results.case, name)) or not (concrete := lining.concrete):
            continue
        depth = {
            stage: np.array([lining.section(member)[2] for member in rows["member"]]) for stage, rows in stages.items()
        }
        depths = np.unique(np.concatenate(list(depth.values())))
        width = 2.6 + 3.8 * len(depths)
        footer = legend_height([*stages, "capacity"], width)
        figure, axes = chart(f"{name}: capacity", 1, len(depths), (width, 4.2), footer=footer)
        keys: dict[str, Artist] = {}
        for ax, thickness in zip(axes, depths, strict=True):
            thrust, moment = concrete.envelope(thickness)
            keys["capacity"] = ax.plot(np.append(moment, -moment[::-1]), np.append(thrust, thrust[::-1]), "k")[0]
            for (stage, rows), colour in zip(stages.items(), in_order(len(stages)), strict=True):
                forces = [
                    rows.get(f"worst {FORCE_COLUMNS[force]}", rows[FORCE_COLUMNS[force]])
                    for force in ("moment", "thrust")
                ]
                points = concrete.load_factor * np.array(forces)[:, depth[stage] == thickness]
                keys[stage] = ax.plot(*points, ".", color=colour, markersize=3.5)[0]
            ax.set(xlabel=f"moment [kNm/m], {thickness:g} m thick", ylabel="thrust [kN/m]")
        legend(figure, keys)
        used = max(rows["utilisation"].max() for rows in stages.values())
        caption = f"The forces in {name}, times {concrete.load_factor:g}, on its envelope: utilisation {used:.2f}"
        yield Picture(None, f"capacity-{next(numbers)}.png", caption, png(figure))


def reaction_curve(stage: StageResult, curves: list["Curve"]) -> Picture:
    table, words = stage.tables["reaction"], {"ground": "ground, by FE", "support": "support"}
    series = [
        Series(label, 1e3 * rows["closure [m]"], rows["pressure [kPa]"], colour, "o-")
        for (name, label), colour in zip(words.items(), ("#1f77b4", "#000000"), strict=True)
        if len((rows := rows_where(table, "curve", name))["curve"])
    ]
    series += [Series(c.label, 1e3 * c.along, c.values, "#d62728", "--") for c in curves if c.table == "reaction"]
    drawn = profiles(stage.name, "mean closure [mm]", {"support pressure [kPa]": series}, upright=False)
    return Picture(stage, "ground-reaction.png", "The ground reaction curve, and the line of the support", drawn)
