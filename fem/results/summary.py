"""A stage's entry in summary.json. docs/commands.md says what each key holds."""

from typing import Any, NotRequired, TypeAlias, TypedDict, cast

from fem.arrays import Json

# The summary's words for each `flow_rule`.
FLOW_LABELS = {
    "non-associated": "non-associated",
    "davis": "non-associated, by Davis's reduction",
    "associated": "associated",
}
LIMITS = ("safety", "collapse", "newmark")  # the types whose other values are those of the stage before

# A value that is None where it does not apply. As in typeshed, callers who know that it does need not say so.
Number: TypeAlias = float | Any
Group = dict[str, dict[str, float]]  # by the name of a part


class FreeField(TypedDict):
    strain: float
    at: list[float]
    shear_modulus: float
    level: bool
    surface_pga_g: NotRequired[float]
    max_strain: NotRequired[float]


class Audit(TypedDict):
    checks: list[dict[str, Json]]  # each has a `subject`, a `miss`, and the `limit` of that miss
    left_out: list[str]


class Summary(TypedDict, total=False):
    type: str
    warnings: list[str]
    probes: dict[str, dict[str, Number]]
    linings: Group
    bolts: Group
    tunnels: Group
    protections: Group
    embankments: Group
    buildings: Group
    plates: Group
    props: Group
    anchors: Group
    pits: Group
    lines: dict[str, dict[str, Number]]
    ground_reaction: dict[str, float]
    reactions: Group
    max_settlement: float
    max_heave: float
    max_displacement: float
    max_p_excess: float
    time_days: float
    elements: int
    equilibrium_error: Number
    solver_error: float
    audit: Audit
    # Geostatic.
    method: str
    level: bool
    stands: bool
    # Consolidation.
    degree: Number
    duration_days: float
    drained_volume: float
    steps: int
    # History.
    safety: list[dict[str, Number]]
    settlement_after_handover: float
    # Safety and collapse.
    factor_of_safety: Number
    factor_of_safety_davis: Number
    factor_of_safety_associated: Number
    factor_of_safety_skin: float
    factor_of_safety_deep: Number
    least_depth: float
    load_factor: Number
    load_factor_skin: float
    load_factor_deep: Number
    flow_rule: str
    drainage: str
    levels: list[dict[str, Number]]
    # Seepage.
    discharge: float
    head_inflows: list[float]
    face_outflow: float
    exit_gradient: Number
    exit_at: list[float]
    boiling_safety: Number
    uplift_safety: Number
    # Earthquakes.
    free_field: FreeField
    time_step: float
    damping_frequencies: list[float]
    motion: str
    factorisations: int
    input_pga_g: float
    passes: int
    records: list[str]
    yield_coefficient: Number
    direction: str
    slip: float
    slips: list[float]
    mean_slip: float
    tube: dict[str, float]
    # Frames.
    sway: float
    crown_rise: float
    # A stage that failed.
    share: float
    reason: str
    # Where it is saved.
    fingerprint: str
    folder: str
    files: list[str]


def blank_summary(kind: str) -> Summary:
    return {"type": kind, "probes": {}, "linings": {}, "factor_of_safety": None, "warnings": []}


def by_key(summary: Summary) -> dict[str, Json]:
    """The same dictionary, for code that works its keys out."""
    return cast(dict[str, Json], summary)


def is_associated(summary: Summary) -> bool:
    return summary["flow_rule"] == FLOW_LABELS["associated"]
