"""Element tests: one point of a soil's constitutive law, driven along the path of a laboratory test.

In this module, strains and effective stresses (kPa) are positive in compression, with the components [xx, yy, zz, xy].
y is vertical, along the axis of the sample. The laws count tension as positive, so signs change where they are called.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from fem.arrays import Floats, Table
from fem.case import Material
from fem.case.units import DAY
from fem.errors import InputError, spelling_hint
from fem.materials import SOILS
from fem.materials.law import PointState, SoilPoints, mean_pressure
from fem.readers.readings import read_lab_readings
from fem.results.failure import ConvergenceError

TESTS = ("triaxial", "undrained-triaxial", "oedometer", "simple-shear", "undrained-simple-shear", "creep")
_CONFINED_TESTS = ("oedometer", "creep")  # they allow no lateral strain, and their targets are stresses

# The directions in which a sample is strained.
_VERTICAL = np.array([0.0, 1.0, 0.0, 0.0])
_LATERAL = np.array([1.0, 0.0, 1.0, 0.0])
_SHEAR = np.array([0.0, 0.0, 0.0, 1.0])
_NO_STRAIN = np.zeros(4)

# The default targets. Those of the oedometer (load, unload, reload) and of creep are multiples of the initial stress.
_DEFAULT_STRAIN = 0.15
_DEFAULT_OEDOMETER_RATIOS = (8, 2, 16)
_DEFAULT_CREEP_RATIO = 2

_MAX_STEPS = 100_000
_FIRST_CREEP_STEP = 1e-6  # as a fraction of the test's duration, so that the steps cover six decades of time
_MAX_STRAIN_SEARCH = 2  # a sample has failed if no strain within this range gives the stress that it must carry


@dataclass
class LabTest:
    """The result of a simulated laboratory test, as `fem.lab` returns it.

    Strains are fractions. Strains and stresses are positive in compression, and stresses are effective.

    Attributes
    ----------
    test : str
        The name of the test, such as "triaxial".
    table : dict of str to ndarray
        Columns by their headings, with one row for the start and one for each step: "time [day]", "axial strain",
        "volume strain", "shear strain" (the engineering strain of simple shear), "vertical stress [kPa]",
        "lateral stress [kPa]", "shear stress [kPa]", "p [kPa]" (the mean stress) and "q [kPa]" (the vertical minus the
        lateral stress). An undrained test adds the excess pore pressure, "p_excess [kPa]". A material with `e0` adds
        "void ratio".
    measured : dict of str to ndarray
        The readings of a real test, under the same headings. It is empty if none were given.
    """

    test: str
    table: Table
    measured: Table = field(default_factory=dict)

    def plot(self, path: str | PathLike[str], title: str = "") -> Path:
        """Draw the test's curves, with any measured points, and write them as a PNG file.

        Parameters
        ----------
        path : str or path-like
            The file to write.
        title : str, optional
            The title of the picture. The default is the name of the test.

        Returns
        -------
        pathlib.Path
            The path of the file that was written.
        """
        from fem.plot.laboratory import lab_picture

        Path(path).write_bytes(lab_picture([self], title or self.test))
        return Path(path)


class _Sample:
    """One point of soil that is strained step by step, and the record of its states.

    It starts under the vertical effective stress `vertical`, in kPa, with the stress ratio `K0`. If that is None, the
    ratio is the material's own K0, or else the default of its law.
    """

    def __init__(self, material: Material, vertical: float, K0: float | None) -> None:
        # The point lies at the datum, so a cohesion that grows with depth has its base value.
        point = SoilPoints(xy=np.array([[0.0, material.datum or 0.0]]), volumes=np.ones(1))
        self.law = SOILS[material.model].of(material, point)
        if K0 is None:
            K0 = material.K0
        if K0 is None:
            K0 = float(np.mean(self.law.at_rest(np.array([vertical]))))
        stress = -vertical * (_VERTICAL + K0 * _LATERAL)[None]
        self.state = self.law.start(PointState(stress, np.zeros((1, len(self.law.variables)))))
        admissible_stress = self.law.advance(self.state, np.zeros((1, 4))).stress
        if not np.allclose(admissible_stress, stress, rtol=1e-4):
            raise InputError(
                f"the soil cannot carry a stress ratio of {K0:g}, so the sample fails before the test starts. "
                "Bring K0 nearer to 1.",
                "K0",
            )
        self.strain = np.zeros(4)  # since the start of the test
        self.seconds = 0.0
        self.rows = [[0.0, *self.strain, *-stress[0]]]  # the time in days, the strain and the stress
        self._last_free_strain = 0.0

    def step(self, strain: Floats, free: Floats | None = None, stress: float = 0.0, seconds: float = 0.0) -> None:
        """Apply a strain increment that takes `seconds`, and record the new state.

        `free` is a direction in which the stress is controlled instead of the strain. The sample also strains in that
        direction, by as much as brings the normal stress there to `stress`, in kPa.
        """
        if free is not None:
            self._last_free_strain = self._free_strain(strain, free, stress, seconds)
            strain = strain + self._last_free_strain * free
        self.state = self.law.committed(self.law.advance(self.state, -strain[None], seconds))
        self.strain = self.strain + strain
        self.seconds += seconds
        self.rows.append([self.seconds / DAY, *self.strain, *-self.state.stress[0]])

    def _free_strain(self, strain: Floats, free: Floats, stress: float, seconds: float) -> float:
        """Return the strain in the direction `free` that, added to `strain`, gives the normal stress `stress` there.

        A bracket is widened round the answer of the last step, and Brent's method then finds the root.
        """
        from scipy.optimize import brentq

        def stress_error(free_strain: float) -> float:
            increment = strain + free_strain * free
            new_stress = -self.law.advance(self.state, -increment[None], seconds).stress[0]
            return float(new_stress @ free / free.sum() - stress)

        guess = self._last_free_strain
        half_width = 0.1 * abs(guess) + 1e-9
        while stress_error(guess - half_width) * stress_error(guess + half_width) > 0:
            half_width *= 4
            if half_width > _MAX_STRAIN_SEARCH:
                raise ConvergenceError(
                    f"the sample cannot carry {stress:g} kPa at any strain. Check the material's strength and "
                    "stiffness, or end the test sooner."
                )
        return brentq(stress_error, guess - half_width, guess + half_width, xtol=1e-14)

    def table(self) -> Table:
        """Return the record of the test as columns, with one row for the start and one for each step."""
        days, exx, eyy, ezz, exy, *stress = np.array(self.rows).T
        lateral, vertical, _, shear = stress
        return {
            "time [day]": days,
            "axial strain": eyy,
            "volume strain": exx + eyy + ezz,
            "shear strain": exy,
            "vertical stress [kPa]": vertical,
            "lateral stress [kPa]": lateral,
            "shear stress [kPa]": shear,
            "p [kPa]": mean_pressure(-np.transpose(stress)),
            "q [kPa]": vertical - lateral,
        }


def lab(
    material: Material,
    test: str = "triaxial",
    pressure: float = 100.0,
    to: float | Sequence[float] | None = None,
    *,
    K0: float | None = None,
    days: float = 10000.0,
    steps: int = 200,
    measured: str | PathLike[str] | None = None,
) -> LabTest:
    """Simulate a laboratory test on one material, with the same constitutive law that an analysis uses.

    Parameters
    ----------
    material : Material
        The soil or rock to test.
    test : str, optional
        "triaxial" (drained), "undrained-triaxial", "oedometer", "simple-shear" (drained), "undrained-simple-shear" or
        "creep".
    pressure : float, optional
        The vertical effective stress at the start, in kPa.
    to : float or sequence of float, optional
        The target at the end of each leg of the test. Several targets give unloading and reloading. In a triaxial test
        it is the axial strain, and in simple shear the engineering shear strain, as a fraction; the default is 0.15. In
        the oedometer and in creep it is the vertical effective stress, in kPa. The default is 8, 2 and 16 times
        `pressure` in the oedometer, and twice `pressure` in creep.
    K0 : float, optional
        The lateral over the vertical effective stress at the start. The default is 1 in a triaxial test, and the
        material's at-rest ratio in the others.
    days : float, optional
        The duration of a creep test, in days. The other tests take no time.
    steps : int, optional
        The number of steps in each leg, and in the period of creep. It is at most 100 000.
    measured : str or path-like, optional
        A file with a table of readings from a real test, which `LabTest.plot` draws with the curves.

    Returns
    -------
    LabTest
        The strains and stresses at every step, positive in compression.

    Raises
    ------
    InputError
        If an argument is out of range, the initial stress is beyond the soil's strength, or the readings have no pair
        of columns that the test plots.
    ConvergenceError
        If the sample cannot carry a stress that the test prescribes.

    Notes
    -----
    A drained triaxial test holds the lateral stress, and drained simple shear holds the vertical stress. An undrained
    test holds the volume, and its excess pore pressure is the fall of that same effective stress. The oedometer allows
    no lateral strain. A creep test is an oedometer test that then holds its last stress for `days`.

    Examples
    --------
    >>> sand = fem.Material(model="mohr-coulomb", E=3e4, nu=0.3, friction=30, unit_weight=18)
    >>> round(float(fem.lab(sand, "triaxial", 100).table["q [kPa]"][-1]))
    200
    """
    if test not in TESTS:
        raise InputError(f'"{test}" is not a test. {spelling_hint(test, TESTS)}', "test")
    targets = np.atleast_1d(np.asarray(_default_targets(test, pressure) if to is None else to, float))
    _check_settings(pressure, K0, days, steps)
    _check_targets(test, targets)

    if K0 is None and "triaxial" in test:
        K0 = 1.0
    sample = _Sample(material, pressure, K0)
    if test in _CONFINED_TESTS:
        _load_in_oedometer(sample, pressure, targets, steps)
    else:
        _shear(sample, test, pressure, targets, steps)
    if test == "creep":
        _creep(sample, targets[-1], days, steps)

    table = sample.table()
    if test.startswith("undrained"):
        # The total stress in this direction is constant, so the water takes what the soil gives up.
        effective = table["lateral stress [kPa]" if "triaxial" in test else "vertical stress [kPa]"]
        table["p_excess [kPa]"] = effective[0] - effective
    if material.e0:
        table["void ratio"] = material.e0 - (1 + material.e0) * table["volume strain"]
    if not measured:
        return LabTest(test, table)
    result = LabTest(test, table, read_lab_readings(Path(measured)))
    _check_readings(result, measured)
    return result


def _default_targets(test: str, pressure: float) -> float | Floats:
    """Return the stresses (kPa) or the strain at which the legs of a test end, if the user gives none."""
    if test == "oedometer":
        return pressure * np.array(_DEFAULT_OEDOMETER_RATIOS)
    if test == "creep":
        return _DEFAULT_CREEP_RATIO * pressure
    return _DEFAULT_STRAIN


def _check_settings(pressure: float, K0: float | None, days: float, steps: int) -> None:
    """Raise InputError if one of these arguments of `lab` is out of range, or is NaN."""
    is_K0_valid = K0 is None or K0 > 0
    if not (pressure > 0 and is_K0_valid and days > 0 and 0 < steps <= _MAX_STEPS):
        raise InputError(
            f"the pressure, K0, the days and the steps must be above 0, and the steps at most {_MAX_STEPS}."
        )


def _check_targets(test: str, targets: Floats) -> None:
    """Raise InputError unless there is at least one target, and all are stresses or strains that suit the test."""
    if test in _CONFINED_TESTS:
        if not (len(targets) and (targets > 0).all()):
            raise InputError(f'the targets of the "{test}" test must be stresses above 0, in kPa.', "to")
    elif not (len(targets) and (np.abs(targets) <= 1).all()):
        raise InputError(
            f'the targets of the "{test}" test must be strains, as fractions up to 1. Write 0.15 for 15 %.', "to"
        )


def _check_readings(result: LabTest, path: str | PathLike[str]) -> None:
    """Raise InputError unless the readings from the file `path` can be drawn on at least one of the test's plots."""
    from fem.plot.laboratory import panels

    plotted_pairs = panels(result)
    if not any(x in result.measured and y in result.measured for x, y in plotted_pairs):
        x, y = plotted_pairs[0]
        raise InputError(
            f'the table has no pair of columns that this test plots, such as "{x}" and "{y}". Check its headings, or '
            "choose the test that it comes from.",
            file=path,
        )


def _load_in_oedometer(sample: _Sample, pressure: float, targets: Floats, steps: int) -> None:
    """Take the vertical stress from `pressure` to each target in turn, in equal ratios, with no lateral strain."""
    start = pressure
    for target in targets:
        for stress in np.geomspace(start, target, steps + 1)[1:]:
            sample.step(_NO_STRAIN, free=_VERTICAL, stress=stress)
        start = target


def _shear(sample: _Sample, test: str, pressure: float, targets: Floats, steps: int) -> None:
    """Take a triaxial or a simple-shear sample, under the vertical stress `pressure`, to each target strain in turn."""
    cell_pressure = -sample.state.stress[0, 0]
    fractions = np.linspace(0, 1, steps + 1) ** 2  # short steps at the start of a leg, where the stiffness changes fast
    start = 0.0
    for target in targets:
        for increment in np.diff(start + (target - start) * fractions):
            if test == "triaxial":
                sample.step(increment * _VERTICAL, free=_LATERAL, stress=cell_pressure)
            elif test == "undrained-triaxial":
                sample.step(increment * (_VERTICAL - _LATERAL / 2))
            elif test == "simple-shear":
                sample.step(increment * _SHEAR, free=_VERTICAL, stress=pressure)
            else:
                sample.step(increment * _SHEAR)
        start = target


def _creep(sample: _Sample, stress: float, days: float, steps: int) -> None:
    """Hold the vertical stress `stress` (kPa) for `days`, with no lateral strain, in steps that grow geometrically."""
    times = np.geomspace(_FIRST_CREEP_STEP * days, days, steps + 1)
    for seconds in np.diff(times, prepend=0) * DAY:
        sample.step(_NO_STRAIN, free=_VERTICAL, stress=stress, seconds=seconds)
