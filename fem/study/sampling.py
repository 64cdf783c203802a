"""The variants that a sweep runs: a grid of listed values, combined with a Latin-hypercube sample of random inputs.

A variant gives a value to each varied key of the case. In a Latin-hypercube sample of size n, each random input takes
one value from each of n intervals of equal probability, in a random order. The inputs are independent.
"""

import itertools
import math

import numpy as np

from fem.arrays import Floats, Json
from fem.case import Sweep, Vary
from fem.case.units import Unit, split_quantity
from fem.errors import InputError


def with_unit(value: float, unit: str) -> float | str:
    """Return a number as a case takes it: text such as "3.5 MPa" if it has a unit, and otherwise the bare number."""
    return f"{value!r} {unit}" if unit else value


def in_first_unit(values: list[Json]) -> tuple[list[float], str]:
    """Return values such as "3 MPa" and "4000 kPa" as numbers in the unit of the first, and that unit.

    The unit is empty if the first is a bare number. A value that is no such number raises ValueError.
    """
    _, unit = split_quantity(values[0])
    parser = Unit(unit, required=bool(unit))
    return [parser.parse(value) for value in values], unit


def _quantiles(vary: Vary, probabilities: Floats, key_path: str) -> list[Json]:
    """Return the values of a random input below which it lies with the given probabilities.

    A lognormal input with mean m and standard deviation s is m exp(sigma z - sigma^2 / 2), where z is a standard normal
    variable and sigma^2 = ln(1 + (s / m)^2). `key_path` names the input in an error.
    """
    from scipy.special import ndtri as normal_quantile

    try:
        parameters, unit = in_first_unit(list(vary.uniform or vary.normal or vary.lognormal or (0, 0)))
    except ValueError as error:
        raise InputError(f"{error}.", key_path) from None
    if vary.uniform:
        least, greatest = parameters
        if greatest < least:
            raise InputError("the range is reversed. Give it as [least, greatest].", key_path)
        values = least + (greatest - least) * probabilities
    else:
        mean, deviation = parameters
        if deviation < 0 or (vary.lognormal and mean <= 0):
            raise InputError(
                "give [mean, standard deviation], with a positive deviation. A lognormal mean is above 0.", key_path
            )
        z = normal_quantile(probabilities)
        if vary.lognormal:
            sigma = math.sqrt(math.log(1 + (deviation / mean) ** 2))
            values = mean * np.exp(sigma * z - sigma**2 / 2)
        else:
            values = mean + deviation * z
    return [with_unit(value, unit) for value in values.tolist()]


def sweep_variants(settings: Sweep, most_runs: int) -> list[dict[str, Json]]:
    """Return the variants of a sweep: each point of the grid in turn, with the same random sample at every point."""
    if len({vary.key for vary in settings.vary}) < len(settings.vary):
        raise InputError("a key is varied twice. Keep one.", "sweep.vary")
    grid = {vary.key: vary.values for vary in settings.vary if vary.values}
    has_random_inputs = len(grid) < len(settings.vary)
    sample_size = settings.samples if has_random_inputs else 1
    runs = sample_size * math.prod(len(values) for values in grid.values())
    if runs > most_runs:
        raise InputError(f"{runs} runs is over the limit of {most_runs}. Use fewer, or raise limits.steps.", "sweep")

    generator = np.random.default_rng(settings.seed)
    samples = {}
    for number, vary in enumerate(settings.vary, 1):
        if not vary.values:
            intervals = generator.permutation(sample_size)
            probabilities = (intervals + generator.random(sample_size)) / sample_size
            samples[vary.key] = _quantiles(vary, probabilities, f"sweep.vary[{number}]")

    variants = []
    for grid_values in itertools.product(*grid.values()):
        grid_point = dict(zip(grid, grid_values, strict=True))
        for index in range(sample_size):
            variants.append(grid_point | {key: sample[index] for key, sample in samples.items()})
    return variants
