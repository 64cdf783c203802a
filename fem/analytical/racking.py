"""These formulas estimate the racking of a box tunnel: the sway of its roof over its floor in an earthquake.

The free field is the ground as it would move with no tunnel in it. Its sway is its shear strain times the box's height.
"""


def racking_flexibility(G: float, width: float, height: float, stiffness: float) -> float:
    """Return the flexibility ratio of a box: the shear stiffness of the ground that it replaces, over its own.

    Parameters
    ----------
    G
        The ground's shear modulus, in kPa.
    width, height
        The box's width W and height H, in m.
    stiffness
        The horizontal force Ks on the roof that sways the bare frame by 1 m while its floor is held. It is for one
        metre of tunnel, in kN/m2.

    Returns
    -------
    float
        The flexibility ratio F. A box with F above 1 is softer than the ground.

    Notes
    -----
    Wang (1993) defines:

        F = G W / (Ks H)
    """
    return G * width / (stiffness * height)


def racking_ratio(flexibility: float, nu: float, slip: bool = False) -> float:
    """Return the sway of a box tunnel divided by the sway of the free field.

    Parameters
    ----------
    flexibility
        The flexibility ratio F, from `racking_flexibility`.
    nu
        The ground's Poisson's ratio.
    slip
        Whether the ground slips freely along the box. Otherwise it is bonded.

    Returns
    -------
    float
        The racking ratio R.

    Notes
    -----
    Penzien's (2000) approximation is for a deep box in uniform elastic ground:

        bonded:      R = 4 (1 - nu) F / (3 - 4 nu + F)
        full slip:   R = 4 (1 - nu) F / (2.5 - 3 nu + F)
    """
    ground_term = 2.5 - 3 * nu if slip else 3 - 4 * nu
    return 4 * (1 - nu) * flexibility / (ground_term + flexibility)
