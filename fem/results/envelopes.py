"""The envelopes of each plate (a wall or a slab): the least and greatest values at each point, over all stages."""

import numpy as np

from fem.arrays import Table, stacked
from fem.results.result import Results, rows_where
from fem.results.summary import LIMIT_STAGE_TYPES

_POSITION_COLUMNS = ("plate", "distance [m]", "x [m]", "y [m]")
_DERIVED_COLUMN_WORDS = ("increment", "least ", "greatest ")  # these mark the columns that an earthquake stage adds


def plate_envelopes(results: Results) -> Table:
    """Return the table of plate_envelopes.csv, with one row for each point of each plate.

    Each column of the stages' "plates" tables gives two here, such as "least moment [kNm/m]" and "greatest moment
    [kNm/m]". Safety, collapse and Newmark stages are left out, since they only repeat the stage before them.
    """
    stages = [stage for stage in results.values() if "plates" in stage.tables and stage.type not in LIMIT_STAGE_TYPES]
    tables = [stage.tables["plates"] for stage in stages]
    plate_names = dict.fromkeys(name for table in tables for name in table["plate"].tolist())
    envelopes = []
    for name in plate_names:
        rows_by_stage = [rows_where(table, "plate", name) for table in tables if name in table["plate"]]
        envelopes.append(_envelope(rows_by_stage))
    return stacked(envelopes)


def _envelope(rows_by_stage: list[Table]) -> Table:
    """Return the envelope of one plate, from its rows in each stage."""
    first_stage = rows_by_stage[0]
    envelope = {column: first_stage[column] for column in _POSITION_COLUMNS}
    for column in first_stage:
        if column in _POSITION_COLUMNS or any(word in column for word in _DERIVED_COLUMN_WORDS):
            continue
        for heading, extreme in ((f"least {column}", np.min), (f"greatest {column}", np.max)):
            # A dynamic stage has its own extremes over time, which count in place of its final values.
            values_by_stage = [rows.get(heading, rows[column]) for rows in rows_by_stage]
            envelope[heading] = extreme(values_by_stage, axis=0)
    return envelope
