"""The keys of the mesh, of probes, of the solver, of limits and of sweeps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.arrays import Json
from fem.case.table import InvalidKey, Name, Point, Table, key
from fem.case.units import Length, Ratio, Unit

Support = Literal["fixed", "roller", "free", "tied"]


class Zone(Table):
    """A box that gets smaller elements."""

    x: tuple[Length, Length] = key("Its left and right; they may be equal.")
    y: tuple[Length, Length] = key("Its bottom and top; they may be equal.")
    size: Length = key("Element size inside it.", gt=0)


class MeshSettings(Table):
    """The mesh. It is graded by itself at tunnels, toes, load edges, thin layers and drained faces."""

    size: Length | None = key("Element size in the far field; from the model's area if omitted.", None, gt=0)
    refinement: Ratio = key("2 halves every element size. A ready mesh takes 1, 2, 4 and so on.", 1.0, gt=0)
    zones: tuple[Zone, ...] = key("Further refinement.", ())
    file: str | None = key("A .msh file, another 2D format that meshio reads, or a .geo script.", None)
    materials: dict[str, str] = key(
        'The material of each surface group of the file, by name or number; "*" is '
        "every other cell. A group named after a material needs no entry.",
        {},
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.file:
            self.forbids("a mesh file has its own sizes", "size", "zones")
            if not self.file.lower().endswith(".geo") and self.refinement not in (1, 2, 4, 8, 16):
                raise InvalidKey("refinement", "a mesh file is refined by halving. Use 1, 2, 4, 8 or 16")
        else:
            self.forbids("this needs a mesh file", "materials")
        return self


class Probe(Table):
    """A point whose values are reported. It does not alter the mesh."""

    name: Name = key("For the results.")
    at: Point = key("[x, y]. On a boundary between materials it reads the one below.")
    readings: str | None = key(
        "A CSV or xlsx table of measured settlement or pore pressure, against time or date.", None
    )


class Solver(Table):
    """How closely equilibrium is sought."""

    tolerance: Ratio = key(
        "The force that may be left unbalanced in non-associated or softening ground when a stage ends, over the force "
        "that the stage moves, in the energy norm. However loose, it cannot hide a collapse.",
        1e-4,
        ge=1e-8,
        le=0.1,
    )


class Limits(Table):
    """Sizes beyond which a run is refused at once."""

    elements: int = key("In the mesh.", 2_000_000, gt=0)
    steps: int = key("In one stage; also runs in one sweep.", 1_000_000, gt=0)
    file_size: Annotated[float, Unit("MB", required=True)] = key("Of a mesh, record or table.", 500.0, gt=0)


class Vary(Table):
    """One varied input of a sweep. Values may carry units."""

    key: str = Field(description='A dotted case key; list items go by name or number: "embankments.fill.height".')
    values: Annotated[tuple[Json, ...], Field(min_length=1)] | None = Field(None, description="Points of a grid.")
    uniform: tuple[Json, Json] | None = Field(None, description="Random: [least, greatest].")
    normal: tuple[Json, Json] | None = Field(None, description="Random: [mean, standard deviation].")
    lognormal: tuple[Json, Json] | None = Field(None, description="Random: [mean, standard deviation] of the value.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.one_of("values", "uniform", "normal", "lognormal")
        return self


class Sweep(Table):
    """What `stratafem sweep` varies: every point of the grid, times every random sample."""

    vary: Annotated[tuple[Vary, ...], Field(min_length=1)] = key("The inputs.")
    samples: int = key("Size of the Latin-hypercube sample, if any input is random.", 100, gt=0)
    seed: int = key("Of the sample.", 0, ge=0)
    target: Ratio | None = key("With one input on a grid: find its value at this factor of safety.", None, gt=0)


class Fit(Table):
    """What `stratafem fit` adjusts, until the probes follow their readings."""

    vary: Annotated[tuple[str, ...], Field(min_length=1)] = key(
        "Dotted keys of inputs above 0, whose values in the case are the first guess."
    )
    runs: int = key("The most steps that it may take, each of one run and one for each input.", 15, ge=1)
