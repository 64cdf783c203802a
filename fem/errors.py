"""The errors that a user is meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class StratafemError(Exception):
    """Base of the errors that the command reports without a traceback."""


class InputError(StratafemError):
    """Input that cannot be used. The message gives the cause and the cure."""

    def __init__(self, message: str, key: str = "", file: str | PathLike[str] | None = None) -> None:
        super().__init__(message, key, file)
        self.message, self.key, self.file = message, key, file

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.key, self.message) if part)


class SolverFailure(StratafemError):
    """A solver found no answer. `share` is the part of the stage's load or time that it carried, from 0 to 1."""

    def __init__(self, message: str, share: float = 0.0) -> None:
        super().__init__(message, share)
        self.message, self.share = message, share

    def __str__(self) -> str:
        return self.message


class SetupError(StratafemError):
    """The machine lacks something: a package, memory or a worker. The message says what."""


def missing(what: str, package: str) -> SetupError:
    return SetupError(f"{what} needs the package {package}. Install it with: pip install {package}")


def nearest(word: str, known: Iterable[str]) -> str:
    """A hint to follow a complaint about an unknown name."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(word.casefold(), names, n=1):
        return f'Did you mean "{names[close[0]]}"?'
    return "Choose from: " + ", ".join(names.values()) + "." if names else "None is defined."


def quoted(names: Iterable[str]) -> str:
    """Return names for a message, such as: "clay", "silt" and "sand"."""
    *first, last = (f'"{name}"' for name in names)
    return f"{', '.join(first)} and {last}" if first else last
