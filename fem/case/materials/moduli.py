"""Warnings about a modulus that seems to have been typed in pascals or in megapascals, where a bare number is kPa."""

from collections.abc import Iterator, Mapping

_SOFTEST_GROUND = 200  # kPa: peat
STIFFEST_GROUND = 3e8  # kPa: beyond steel, which a solid region may represent
_STIFFEST_SOIL = 2e6  # kPa: about twice the small-strain modulus of dense gravel, and equal to a soft clay's in Pa


def pascals_warning(key: str, modulus: float, substance: str) -> str:
    """Return the warning that a key's modulus, in kPa, is too large for a `substance` such as "a soil"."""
    return (
        f"{key}: {modulus:g} kPa is too stiff for {substance}, and looks like pascals. Bare numbers are kPa. If you "
        f'meant pascals, write "{modulus / 1e6:g} MPa".'
    )


def too_stiff_warnings(
    moduli: Mapping[str, float | None], is_soil: bool, greatest: float = STIFFEST_GROUND
) -> Iterator[str]:
    """Yield a warning for each of a material's moduli that looks like pascals. `moduli` holds them in kPa, by key.

    A soil's modulus in Pa is the same number as a rock's in kPa, so `is_soil` says whether the material's other keys
    describe a soil. Above `greatest`, in kPa, a modulus gets a warning in any material.
    """
    for key, modulus in moduli.items():
        if modulus is None:
            continue
        if modulus > greatest:
            yield pascals_warning(key, modulus, "this kind of ground")
        elif is_soil and modulus >= _STIFFEST_SOIL:
            yield pascals_warning(key, modulus, "a soil")


def too_soft_warnings(key: str, modulus: float | None) -> Iterator[str]:
    """Yield a warning if a material's Young's modulus, in kPa, is so small that it looks like megapascals."""
    if modulus and modulus < _SOFTEST_GROUND:
        yield f'{key}: {modulus:g} kPa is unlike any ground. Bare numbers are kPa; write "{modulus:g} MPa" for MPa.'
