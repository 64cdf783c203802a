"""The keys of a Newmark stage, which finds a slope's yield acceleration and its slip as a rigid block."""

from typing import Literal, Self

from pydantic import model_validator

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.stages.limit import StrengthReductionStage
from fem.case.stages.motion import Motions
from fem.case.table import key, listed


class Newmark(StrengthReductionStage):
    """A stage that finds the yield coefficient ky: the horizontal seismic coefficient at a factor of safety of 1.

    With a `motion`, it also finds the slip of a rigid block that slides whenever the acceleration exceeds ky times g
    (Newmark 1965). Later stages start from the state before it.
    """

    type: Literal["newmark"] = key("This value selects a Newmark stage.", "newmark")
    direction: Literal["left", "right"] | None = key(
        "The direction in which the slope slides. If omitted, it is that of the static failure mechanism.", None
    )
    motion: Motions | None = key(
        "The acceleration of the sliding mass, which is applied with no site response. A list of motions gives the "
        "mean and the envelope of their results.",
        None,
    )

    @model_validator(mode="after")
    def _check_horizontal(self) -> Self:
        """Refuse a motion that has a vertical component."""
        if any(motion.vertical for motion in listed(self.motion)):
            raise InvalidKey("motion", "the sliding block takes no vertical component. Remove it")
        return self

    @staticmethod
    def slips(acceleration: Floats, dt: float, ky: float) -> tuple[float, float]:
        """Return the slip of a rigid block that slides one way, under a motion and under its reverse.

        Parameters
        ----------
        acceleration : ndarray
            The horizontal acceleration at each sample, in m/s2.
        dt : float
            The time between samples, in seconds.
        ky : float
            The yield coefficient: the acceleration at which the block starts to slide, as a fraction of g.

        Returns
        -------
        tuple of float
            The slip under the motion as given, and the slip with its sign reversed, in m.
        """
        from fem.analytical import sliding_block

        return sliding_block(acceleration, dt, ky), sliding_block(-acceleration, dt, ky)
