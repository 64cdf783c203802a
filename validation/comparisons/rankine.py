"""A smooth wall moved away from 5 m of fill and into it (example E13), compared with Rankine's thrusts.

With cohesion, the pressure is Bell's: K gamma z -/+ 2 c sqrt(K), for the active and the passive state.
"""

import numpy as np

from fem import analytical
from validation.models import block, mohr_coulomb, solve
from validation.rows import Comparison, Curves, Row


def compare() -> Comparison:
    K = analytical.rankine(24)
    z = np.linspace(0.25, 4.75, 10)
    rows = []
    exact_curves, fe_curves = {}, {}
    for cohesion in (0, 5):
        for name, movement, coefficient in (("active", 0.02, K.active), ("passive", -0.06, K.passive)):
            stage = solve(
                materials={"soil": mohr_coulomb(cohesion, 24, 18, dilation=24)},
                ground=block(8, 5),
                supports={"base": "roller"},
                displacements=[{"name": "wall", "boundary": "right", "ux": movement}],
                mesh={"size": 1},
                stages=[{"name": "move", "activate": ["wall"]}],
            )["move"]
            exact = analytical.earth_thrust(coefficient, 18, 5, cohesion, name == "passive").force
            rows.append(
                Row(f"{name} thrust with c = {cohesion} kPa, kN/m", exact, [-stage.summary["reactions"]["wall"]["fx"]])
            )
            sign = 1 if name == "passive" else -1
            pressure = coefficient * 18 * z + sign * 2 * cohesion * coefficient**0.5
            exact_curves[f"{name}, c = {cohesion}"] = z, pressure
            fe_curves[f"FE {name}, c = {cohesion}"] = z, stage.sample(np.column_stack([0 * z + 8, -z]))["sxx"]
    curves = Curves("depth [m]", "pressure on the wall [kPa]", exact_curves, fe_curves)
    return Comparison("Rankine thrusts (E13)", "Rankine (1857); Bell (1915)", rows, curves=curves)
