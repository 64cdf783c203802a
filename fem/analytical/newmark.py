"""This is Newmark's sliding block, which estimates the permanent slip of a slope in an earthquake."""

import numpy as np

from fem.analytical.ground_motion import STANDARD_GRAVITY
from fem.arrays import Values

_SUBSTEPS = 10  # in each step of the record, so that sliding can start and stop between its samples


def sliding_block(acceleration: Values, dt: float, ky: float) -> float:
    """Return the permanent slip of a rigid block that slides in one direction under an earthquake record.

    Parameters
    ----------
    acceleration
        The ground's acceleration a at two or more equal time steps, in m/s2. It is linear between the samples. Only
        positive values start a slip, so try the record with both signs.
    dt
        The time step, in s.
    ky
        The yield coefficient: the horizontal acceleration, in g, at which the factor of safety is 1. It must be
        above 0.

    Returns
    -------
    float
        The slip, in m. A block that is still sliding at the end of the record is followed until it stops.

    Notes
    -----
    In Newmark's (1965) method, the block starts to slide when a exceeds ky g, and stops when its velocity v relative to
    the ground is zero again. The strength stays constant. While the block slides:

        dv/dt = a - ky g,   slip = integral of v dt
    """
    record = np.asarray(acceleration, float)
    if not (ky > 0 and dt > 0 and len(record) > 1):
        raise ValueError("ky and dt must be above 0, and the motion needs at least two samples")
    yield_acceleration = ky * STANDARD_GRAVITY
    fine_steps = np.arange(_SUBSTEPS * (len(record) - 1) + 1) / _SUBSTEPS
    excess = np.interp(fine_steps, np.arange(len(record)), record) - yield_acceleration
    # A block that could slide both ways would have this velocity. The real one rests whenever this reaches a new low.
    unchecked_velocity = np.append(0, np.cumsum(excess[1:] + excess[:-1]) * dt / (2 * _SUBSTEPS))
    velocity = unchecked_velocity - np.minimum.accumulate(unchecked_velocity)
    slip_during_record = (velocity[1:] + velocity[:-1]).sum() * dt / (2 * _SUBSTEPS)
    slip_after_record = velocity[-1] ** 2 / (2 * yield_acceleration)
    return float(slip_during_record + slip_after_record)
