"""A results folder: files appear whole or not at all, and only those written here are ever replaced."""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from fem.errors import InputError

MANIFEST = ".stratafem-files.json"


def slug(text: str) -> str:
    """A user's text as a harmless part of a file name."""
    return re.sub(r"[\W_]+", "-", text).strip("-")[:40].lower() or "stage"


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if any(place.exists() and not place.is_dir() for place in (self.path, *self.path.parents)):
            raise InputError("there is a file where the results folder should be. Choose another.", file=self.path)
        try:
            listed = json.loads((self.path / MANIFEST).read_text("utf-8"))
        except (FileNotFoundError, ValueError):
            listed = []
        self.own = {name for name in listed if isinstance(name, str) and self.holds(name)}

    def holds(self, name: str) -> bool:
        return self.path.resolve() in (self.path / name).resolve().parents

    def reserve(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.own and os.path.lexists(self.path / name):
                raise InputError(
                    "this file was not written by stratafem, and will not be replaced. Move it, or "
                    "choose another results folder.",
                    file=self.path / name,
                )

    def write(self, name: str, content: str | bytes | Callable[[Path], object]) -> Path:
        """`content` may be a function that writes to the path it is given."""
        self.reserve([name])
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        if name not in self.own:
            self._list(self.own | {name})
        self._replace(name, content)
        return self.path / name

    def remove(self, names: Iterable[str]) -> None:
        doomed = self.own & set(names)
        for name in doomed:
            (self.path / name).unlink(missing_ok=True)
            self._draft(name).unlink(missing_ok=True)
            if Path(name).parent.name:
                with suppress(OSError):  # not empty
                    (self.path / name).parent.rmdir()
        if doomed:
            self._list(self.own - doomed)

    def _list(self, names: set[str]) -> None:
        self._replace(MANIFEST, json.dumps(sorted(names), indent=0))
        self.own = names

    def _draft(self, name: str) -> Path:
        return (self.path / name).with_name(f".stratafem-draft-{Path(name).name}")

    def _replace(self, name: str, content: str | bytes | Callable[[Path], object]) -> None:
        draft = self._draft(name)
        try:
            if callable(content):
                content(draft)
            else:
                draft.write_bytes(content.encode() if isinstance(content, str) else content)
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(self.path / name)
        finally:
            draft.unlink(missing_ok=True)
