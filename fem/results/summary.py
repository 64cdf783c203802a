"""The keys and types of a stage's *summary*, which is the stage's entry in summary.json.

A summary is a plain dictionary, and has only the keys that apply to its type of stage. Units are kN, m and kPa, unless
a key's name or comment says otherwise. docs/commands.md describes the keys, and `fem.declarations` gives the label, the
unit and the limit of each result.
"""

from typing import Any, NotRequired, TypeAlias, TypedDict, cast

from fem.arrays import Json

# The text under "flow_rule" in a summary, for each `flow_rule` that a safety or collapse stage can be given.
FLOW_LABELS = {
    "non-associated": "non-associated",
    "davis": "non-associated, by Davis's reduction",
    "associated": "associated",
}
# The types of stage that search for failure. Their displacements and forces only repeat those of the stage before.
LIMIT_STAGE_TYPES = ("safety", "collapse", "newmark")

# A float, or None where the result does not apply. `Any` stands for None, as in typeshed, so that a caller who knows
# that the result applies need not assert that.
Number: TypeAlias = float | Any
# The results of one kind of part, as group[name of the part][key].
Group = dict[str, dict[str, float]]


class FreeField(TypedDict):
    """The response to an earthquake of the ground alone, without any structure."""

    strain: float  # the shear strain at the point `at`
    at: list[float]  # the [x, y] of the reference point, such as a tunnel's centre
    shear_modulus: float  # at that point
    level: bool  # whether the layers are the same at both sides of the model
    surface_pga_g: NotRequired[float]  # the peak acceleration of the surface, in g
    max_strain: NotRequired[float]  # the greatest shear strain at any depth


class Audit(TypedDict):
    """The outcome of the checks by statics that `fem.audit` makes of one stage."""

    checks: list[dict[str, Json]]  # each has a `subject`, a relative imbalance `miss`, and the `limit` of that miss
    left_out: list[str]  # what could not be checked, in words


class BoundsSummary(TypedDict):
    """How the lower and upper bounds of a stage were found."""

    gap: Number  # their difference over their mean; None if either is missing
    asked_gap: float
    elements: int  # of their own last mesh
    not_covered: str  # what in the case they cannot describe; empty if there is nothing


class Summary(TypedDict, total=False):
    """The numbers and the warnings of one stage."""

    type: str  # the type of stage, such as "static"; "geostatic" for the initial state
    warnings: list[str]
    # The results of the case's parts, by the name of each part.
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
    # Any stage in the ground.
    ground_reaction: dict[str, float]  # the pressures and closures that mark a tunnel's ground reaction curve
    reactions: Group  # the force (fx, fy) of each support on the ground
    max_settlement: float
    max_heave: float
    max_displacement: float
    max_p_excess: float
    time_days: float  # at the end of the stage, since the start of the run
    elements: int  # how many are in place
    equilibrium_error: Number  # the unbalanced force, over all the forces that act
    solver_error: float  # the error that the iteration reached, in the measure of `solver.tolerance`
    audit: Audit
    # The geostatic state.
    method: str  # how the initial stress was found, such as "K0"
    level: bool  # whether the ground is level
    stands: bool  # whether the ground can carry its own weight
    # Consolidation.
    degree: Number  # the degree of consolidation, from 0 to 1
    duration_days: float
    drained_volume: float  # the water that left the soil in this stage, in m3
    steps: int  # the number of time steps
    # A history of construction.
    safety: list[dict[str, Number]]  # the factor of safety at each time
    settlement_after_handover: float
    # Safety and collapse. A "skin" is a shallow slip, as on a face of sand. A "deep" mechanism is the one below it.
    factor_of_safety: Number
    factor_of_safety_davis: Number
    factor_of_safety_associated: Number
    factor_of_safety_skin: float
    factor_of_safety_deep: Number
    least_depth: float  # the depth that a deep mechanism must reach
    load_factor: Number  # the factor on the stage's loads at collapse
    load_factor_skin: float
    load_factor_deep: Number
    # The proved bounds for associated flow, if the stage asks for them. Each is None if it could not be proved.
    factor_of_safety_lower: Number
    factor_of_safety_upper: Number
    load_factor_lower: Number
    load_factor_upper: Number
    bounds: BoundsSummary
    flow_rule: str  # one of the values of FLOW_LABELS
    drainage: str  # "drained" or "undrained"
    levels: list[dict[str, Number]]  # the number of elements and the factor, at each refinement of the mesh
    # Seepage. Flows are in m3/s.
    discharge: float  # all the water that enters the soil
    head_inflows: list[float]  # the net inflow at each fixed head, in the order of the case
    face_outflow: float  # through seepage faces, and into pits
    exit_gradient: Number
    exit_at: list[float]  # the [x, y] of the greatest exit gradient
    boiling_safety: Number
    uplift_safety: Number
    # Earthquakes.
    free_field: FreeField
    time_step: float  # in s
    damping_frequencies: list[float]  # the two frequencies of Rayleigh damping, in Hz
    motion: str  # a description of the input motion
    factorisations: int  # how often the solver factorised its matrix
    input_pga_g: float  # the peak acceleration of the input, in g
    passes: int  # how often an equivalent-linear stage repeated the time history
    records: list[str]  # the names of the stages that ran each earthquake record, if there are several
    yield_coefficient: Number  # the horizontal seismic coefficient at which the factor of safety is 1
    direction: str  # "left" or "right": the way in which the ground slides
    slip: float  # the greatest slip of Newmark's sliding block
    slips: list[float]  # the slip under each record, and under its reverse
    mean_slip: float
    tube: dict[str, float]  # the forces in a tunnel that is analysed along its axis
    # A frame without the ground.
    sway: float
    crown_rise: float
    # A stage that failed.
    share: float  # the share of the stage that was carried, from 0 to 1
    reason: str
    # A stage that is saved.
    fingerprint: str  # a hash of the stage's input, which tells a resumed run whether the stage is still valid
    folder: str  # the stage's subfolder, such as "01-dig"
    files: list[str]  # the files in that subfolder that `load_results` reads


def blank_summary(kind: str) -> Summary:
    """Return a summary with only the keys that every stage has, for a stage of the type `kind`."""
    return {"type": kind, "probes": {}, "linings": {}, "factor_of_safety": None, "warnings": []}


def as_plain_dict(summary: Summary) -> dict[str, Json]:
    """Return the same object, typed as a plain dictionary, so that code may index it with a computed key."""
    return cast(dict[str, Json], summary)


def is_associated(summary: Summary) -> bool:
    """Return whether a safety or collapse stage used associated flow, in which soil dilates at its friction angle."""
    return summary["flow_rule"] == FLOW_LABELS["associated"]
