"""Driving one point of a soil's law along a laboratory's path."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from fem.arrays import Floats, Table
from fem.case import Material
from fem.case.units import DAY
from fem.errors import InputError, nearest
from fem.materials import SOILS
from fem.materials.law import PointState, SoilPoints, mean_pressure
from fem.readers.readings import read_lab_readings
from fem.results.failure import ConvergenceError

TESTS = ("triaxial", "undrained-triaxial", "oedometer", "simple-shear", "undrained-simple-shear", "creep")
_VERTICAL, _LATERAL, _SHEAR = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 0, 0, 1]], float)


@dataclass
class LabTest:
    """`table` has a row for each step. Strains and stresses are positive in compression, and stresses are effective."""

    test: str
    table: Table
    measured: Table = field(default_factory=dict)

    def plot(self, path: str | PathLike[str], title: str = "") -> Path:
        """Write its curves, over any measured points, as a PNG file."""
        from fem.plot.laboratory import lab_picture

        Path(path).write_bytes(lab_picture([self], title or self.test))
        return Path(path)


class _Sample:
    def __init__(self, material: Material, vertical: float, ratio: float | None) -> None:
        self.law = law = SOILS[material.model].of(
            material, SoilPoints(np.array([[0.0, material.datum or 0.0]]), np.ones(1))
        )
        if ratio is None:
            ratio = float(np.mean(law.at_rest(np.array([vertical])))) if material.K0 is None else material.K0
        stress = -vertical * (_VERTICAL + ratio * _LATERAL)[None]
        self.state = law.start(PointState(stress, np.zeros((1, len(law.variables)))))
        if not np.allclose(law.advance(self.state, 0 * stress).stress, stress, rtol=1e-4):
            raise InputError(f"the soil cannot carry a stress ratio of {ratio:g}. Bring it nearer 1.", "K0")
        self.strain, self.seconds, self._free = np.zeros(4), 0.0, 0.0
        self.rows = [[0.0, *self.strain, *-stress[0]]]

    def step(self, strain: Floats, free: Floats | None = None, stress: float = 0.0, seconds: float = 0.0) -> None:
        """With `free`, that strain is added for as long as it takes to bring its own stress to `stress`."""
        from scipy.optimize import brentq

        def miss(amount: float) -> float:
            assert free is not None
            return float(
                -self.law.advance(self.state, -(strain + amount * free)[None], seconds).stress[0] @ free / free.sum()
                - stress
            )

        if free is not None:
            reach = 0.1 * abs(self._free) + 1e-9
            while miss(self._free - reach) * miss(self._free + reach) > 0:
                if (reach := 4 * reach) > 2:
                    raise ConvergenceError(f"the sample cannot carry {stress:g} kPa.")
            self._free = brentq(miss, self._free - reach, self._free + reach, xtol=1e-14)
            strain = strain + self._free * free
        self.state = self.law.committed(self.law.advance(self.state, -strain[None], seconds))
        self.strain, self.seconds = self.strain + strain, self.seconds + seconds
        self.rows.append([self.seconds / DAY, *self.strain, *-self.state.stress[0]])

    def table(self) -> Table:
        days, exx, eyy, ezz, exy, *stress = np.array(self.rows).T
        return {
            "time [day]": days,
            "axial strain": eyy,
            "volume strain": exx + eyy + ezz,
            "shear strain": exy,
            "vertical stress [kPa]": stress[1],
            "lateral stress [kPa]": stress[0],
            "shear stress [kPa]": stress[3],
            "p [kPa]": mean_pressure(-np.transpose(stress)),
            "q [kPa]": stress[1] - stress[0],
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
    """Run "triaxial", "undrained-triaxial", "oedometer", "simple-shear", "undrained-simple-shear" or "creep".

    The sample starts under the vertical effective `pressure`: isotropic in a triaxial test and otherwise at rest,
    unless `K0` is given. `to` is the strain at the end of each leg, or in an oedometer the stress; each leg takes
    `steps`. Creep is confined, under the stress `to`, for `days`; the other tests take no time. `measured` names a
    table of readings."""
    if test not in TESTS:
        raise InputError(f'"{test}" is not a test. {nearest(test, TESTS)}', "test")
    confined, undrained = test in ("oedometer", "creep"), test.startswith("undrained")
    usual = {"oedometer": pressure * np.array([8, 2, 16]), "creep": 2 * pressure}.get(test, 0.15)
    targets = np.atleast_1d(np.asarray(usual if to is None else to, float))
    if not (pressure > 0 and days > 0 and 0 < steps <= 1e5) or (K0 is not None and not K0 > 0):
        raise InputError("the pressure, K0, the days and the steps must be above 0.")
    if not len(targets) or not ((targets > 0) if confined else (np.abs(targets) <= 1)).all():
        raise InputError("must be stresses above 0." if confined else "must be strains, as fractions up to 1.", "to")
    sample = _Sample(material, pressure, 1.0 if "triaxial" in test and K0 is None else K0)
    lateral, last = -sample.state.stress[0, 0], pressure if confined else 0.0
    for target in targets:
        if confined:
            for stress in np.geomspace(last, target, steps + 1)[1:]:
                sample.step(0 * _VERTICAL, _VERTICAL, stress)
        for strain in () if confined else np.diff(last + (target - last) * np.linspace(0, 1, steps + 1) ** 2):
            if "triaxial" in test:
                sample.step(strain * (_VERTICAL - undrained * _LATERAL / 2), None if undrained else _LATERAL, lateral)
            else:
                sample.step(strain * _SHEAR, None if undrained else _VERTICAL, pressure)
        last = target
    for seconds in np.diff(np.geomspace(1e-6 * days, days, steps + 1), prepend=0) * DAY if test == "creep" else ():
        sample.step(0 * _VERTICAL, _VERTICAL, last, seconds)
    table = sample.table()
    if undrained:
        held = "lateral stress [kPa]" if "triaxial" in test else "vertical stress [kPa]"
        table["p_excess [kPa]"] = table[held][0] - table[held]
    if material.e0:
        table["void ratio"] = material.e0 - (1 + material.e0) * table["volume strain"]
    found = LabTest(test, table, read_lab_readings(Path(measured)) if measured else {})
    if measured:
        from fem.plot.laboratory import panels

        if not any(x in found.measured and y in found.measured for x, y in panels(found)):
            raise InputError(
                'it has no pair of columns that this test plots, such as "{}" and "{}".'.format(*panels(found)[0]),
                file=measured,
            )
    return found
