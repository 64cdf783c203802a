"""The errors that are shown to a user, and helpers for wording their messages."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class StratafemError(Exception):
    """The base class of the errors that the `stratafem` command reports as a message, without a traceback."""


class InputError(StratafemError):
    """The input cannot be used. The error prints as "file: key: message", without the parts that are empty.

    Parameters
    ----------
    message : str
        What is wrong, and how to correct it.
    key : str, optional
        The path of the case key at fault, such as "ground.layers[2].bottom". List items count from 1.
    file : str or path, optional
        The file that holds the bad input.

    Attributes
    ----------
    message, key, file
        The values given above.
    """

    def __init__(self, message: str, key: str = "", file: str | PathLike[str] | None = None) -> None:
        super().__init__(message, key, file)
        self.message = message
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.key, self.message) if part)


class SolverFailure(StratafemError):
    """A solver found no solution.

    `message` gives the reason. `share` is the fraction of the stage's load or duration that had been completed when the
    solver stopped, from 0 to 1.
    """

    def __init__(self, message: str, share: float = 0.0) -> None:
        super().__init__(message, share)
        self.message = message
        self.share = share

    def __str__(self) -> str:
        return self.message


class SetupError(StratafemError):
    """The computer lacks something that the run needs: a Python package, memory or a worker process.

    The message says what is lacking.
    """


def missing_package_error(what: str, package: str) -> SetupError:
    """Return the error for an optional package that is not installed. `what` names the feature that needs it."""
    return SetupError(f"{what} needs the package {package}. Install it with: pip install {package}")


def spelling_hint(word: str, known: Iterable[str]) -> str:
    """Return a hint for a message about the unknown name `word`.

    The hint suggests the known name with the closest spelling. If none is close, it lists all the known names.
    """
    names = {name.casefold(): name for name in known}
    if not names:
        return "None is defined."
    matches = get_close_matches(word.casefold(), names, n=1)
    if matches:
        return f'Did you mean "{names[matches[0]]}"?'
    return f"Choose from: {', '.join(names.values())}."


def quoted(names: Iterable[str]) -> str:
    """Return one or more names as a list for a message, such as: "clay", "silt" and "sand"."""
    *first, last = (f'"{name}"' for name in names)
    return f"{', '.join(first)} and {last}" if first else last
