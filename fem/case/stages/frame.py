"""The keys of a frame stage, which analyses a tunnel's lining alone, under given loads and without the ground."""

from typing import ClassVar, Literal

from fem.arrays import Floats
from fem.case.stages.base import Stage
from fem.case.table import Table, key
from fem.case.units import Angle, Length, LineForce, Ratio, Stress


class SideForce(Table):
    """A pair of equal horizontal forces on the two sides of a frame, as from a pair of bolts."""

    height: Length = key("The height of the forces above the frame's feet.", ge=0)
    force: LineForce = key("The force on each side per metre of tunnel, positive outward.")


class Contour(Table):
    """The rock pressure around the frame of a mine roadway, by an empirical formula from a monograph on roadways.

    The pressure acts perpendicular to the frame. Mining to the right of the roadway makes it unsymmetric.
    """

    vertical: Stress = key("The rock pressure at the crown of the frame.", gt=0)
    side: Stress = key("The rock pressure at the sides of the frame.", ge=0)
    increase: Stress = key("The increase of the vertical pressure that mining to the right causes.", 0.0, ge=0)

    def pressure(self, angle: Floats) -> Floats:
        """Return the rock pressure at given positions around the frame.

        Parameters
        ----------
        angle : ndarray
            The angles from the crown, in degrees, positive to the right.

        Returns
        -------
        ndarray
            The inward pressure at each angle, in kPa.

        Notes
        -----
        Without mining, the pressure is vertical cos(angle) + side sin(|angle|). See `fem.analytical.contour_pressure`.
        """
        from fem.analytical import contour_pressure

        return contour_pressure(angle, self.vertical, self.side, self.increase)


class RadialForce(Table):
    """The pull of one bolt on a frame, directed away from the tunnel's centre."""

    angle: Angle = key("The position of the bolt, as an angle from the crown, positive to the right.", gt=-180, lt=180)
    force: LineForce = key("The bolt's force per metre of tunnel, positive outward.")


class Frame(Stage):
    """A stage that analyses a tunnel's lining alone, under given loads and without the ground.

    The lining is supported at its feet, or at its lower corners. All the loads that are given act together.
    """

    needs_ground: ClassVar[bool] = False

    type: Literal["frame"] = key("This value selects a frame stage.", "frame")
    tunnel: str = key("The name of the tunnel whose lining is analysed. It must be a lined box, arch or outline.")
    vertical: Stress = key("The downward pressure on the roof, per unit of plan area.", 0.0)
    lateral: Stress = key("The inward horizontal pressure on both sides, per unit of height.", 0.0)
    forces: tuple[SideForce, ...] = key("The pairs of outward horizontal forces on the frame's sides.", ())
    contour: Contour | None = key("A rock pressure that varies around the frame, and acts perpendicular to it.", None)
    bolts: tuple[RadialForce, ...] = key("The forces of radial bolts on the frame.", ())
    foot_friction: Ratio | None = key(
        "The coefficient of friction on a heaving floor. It frees the left foot to slide, and drags it inward with "
        "this fraction of its vertical load. The lining must have pinned feet.",
        None,
        ge=0,
    )
    racking_force: LineForce = key(
        "The horizontal force along the roof per metre of tunnel, positive to the right.", 0.0
    )
    racking_pressure: Stress = key(
        "The horizontal pressure on both walls at the level of the roof, positive to the right. It falls linearly to "
        "0 at the floor.",
        0.0,
    )
