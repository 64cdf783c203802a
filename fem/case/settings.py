"""The tables that control a run rather than describe the site: the mesh, probes, solver, limits, sweeps and fits."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.arrays import Json
from fem.case.key_errors import InvalidKey
from fem.case.table import Name, Point, Table, key
from fem.case.units import Length, Ratio, Unit

Support = Literal["fixed", "roller", "free", "tied"]  # the restraint of a boundary

_HALVING_REFINEMENTS = (1, 2, 4, 8, 16)  # a finished mesh can be refined only by halving the edges of its elements


class Zone(Table):
    """A rectangle in which the mesh has smaller elements."""

    x: tuple[Length, Length] = key("The x of the rectangle's left and right sides. The two may be equal.")
    y: tuple[Length, Length] = key("The elevations of the rectangle's bottom and top. The two may be equal.")
    size: Length = key("The element size inside the rectangle.", gt=0)


class MeshSettings(Table):
    """The element sizes of the mesh, or a file that holds the mesh.

    The built-in mesh is refined automatically at tunnels, toes of slopes, edges of loads, thin layers and drained
    boundaries.
    """

    size: Length | None = key(
        "The element size in the far field. If omitted, it is chosen from the model's area.", None, gt=0
    )
    refinement: Ratio = key(
        "The factor by which every element size is divided, so 2 halves them all. A finished mesh from a file takes "
        "only 1, 2, 4, 8 or 16.",
        1.0,
        gt=0,
    )
    zones: tuple[Zone, ...] = key("The rectangles in which the mesh is refined further.", ())
    file: str | None = key(
        "The name of a file that replaces the built-in geometry: a Gmsh .msh mesh, another 2D mesh that meshio reads, "
        "or a Gmsh .geo script.",
        None,
    )
    materials: dict[str, str] = key(
        'The material of each surface group of the mesh file, under the name or number of the group. "*" stands for '
        "all other cells. A group that has the name of a material needs no entry.",
        {},
    )

    @model_validator(mode="after")
    def _check_keys_of_source(self) -> Self:
        """Check that the keys suit the source of the mesh: a file, or the built-in mesher."""
        if not self.file:
            self.forbids("this key needs a mesh file", "materials")
            return self
        self.forbids("a mesh file has its own sizes", "size", "zones")
        is_script = self.file.lower().endswith(".geo")
        if not is_script and self.refinement not in _HALVING_REFINEMENTS:
            raise InvalidKey("refinement", "a mesh file is refined by halving. Use 1, 2, 4, 8 or 16")
        return self


class Probe(Table):
    """A point at which displacements, stresses and pore pressures are reported. It does not alter the mesh."""

    name: Name = key("The name of the probe in the results.")
    at: Point = key("The position [x, y] of the probe. On a boundary between materials, it reads the lower material.")
    readings: str | None = key(
        "The name of a CSV or xlsx file of settlement or pore pressure that was measured at this point, against time "
        "or date.",
        None,
    )


class Solver(Table):
    """The tolerance of the equilibrium iterations."""

    tolerance: Ratio = key(
        "The out-of-balance force that may remain at the end of a stage in non-associated or softening ground, "
        "divided by the force that the stage applies, in the energy norm. A loose tolerance cannot hide a collapse.",
        1e-4,
        ge=1e-8,
        le=0.1,
    )


class Limits(Table):
    """The sizes above which a run is refused before it starts, so that a typing mistake cannot exhaust the computer."""

    elements: int = key("The greatest number of elements in the mesh.", 2_000_000, gt=0)
    steps: int = key("The greatest number of steps in one stage, and of runs in one sweep.", 1_000_000, gt=0)
    file_size: Annotated[float, Unit("MB", required=True)] = key(
        "The greatest size of an input file, such as a mesh, an earthquake record or a table.", 500.0, gt=0
    )


class Vary(Table):
    """One input that a sweep varies, either over a list of values or at random. The values may have units."""

    # These fields use `Field` directly, because the first one has the name of the function `key`.
    key: str = Field(
        description=(
            'The dotted case key that is varied, such as "embankments.fill.height". An item of a list is identified '
            "by its name, or by its number from 1."
        )
    )
    values: Annotated[tuple[Json, ...], Field(min_length=1)] | None = Field(
        None, description="The values that the input takes in turn, as one axis of a grid."
    )
    uniform: tuple[Json, Json] | None = Field(
        None, description="The [least, greatest] values of a random input with a uniform distribution."
    )
    normal: tuple[Json, Json] | None = Field(
        None, description="The [mean, standard deviation] of a random input with a normal distribution."
    )
    lognormal: tuple[Json, Json] | None = Field(
        None, description="The [mean, standard deviation] of a lognormal random input itself, and not of its logarithm."
    )

    @model_validator(mode="after")
    def _check_distribution(self) -> Self:
        """Check that the input is varied in exactly one way."""
        self.one_of("values", "uniform", "normal", "lognormal")
        return self


class Sweep(Table):
    """A parametric study for the command `stratafem sweep`.

    The case is run at every combination of the listed values, and at each of those for every random sample.
    """

    vary: Annotated[tuple[Vary, ...], Field(min_length=1)] = key("The inputs that the sweep varies.")
    samples: int = key("The number of Latin-hypercube samples, if any input is random.", 100, gt=0)
    seed: int = key("The seed of the random samples. The same seed gives the same samples.", 0, ge=0)
    target: Ratio | None = key(
        "A factor of safety to aim for. The sweep finds the value of the input that gives it. This needs a safety "
        "stage, and a single input with a list of `values`.",
        None,
        gt=0,
    )


class Fit(Table):
    """A back-analysis for the command `stratafem fit`, which adjusts inputs until the probes match their readings."""

    vary: Annotated[tuple[str, ...], Field(min_length=1)] = key(
        "The dotted case keys of the inputs to adjust. Their values in the case are the first guess, and must be "
        "above 0."
    )
    runs: int = key(
        "The greatest number of iterations of the fit. Each iteration runs the case once, and once more for each "
        "input.",
        15,
        ge=1,
    )
