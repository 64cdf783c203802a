"""Safe writing to a results folder.

Two rules hold. A file appears whole or not at all, even if the program is killed. And only the files that stratafem
itself wrote are ever replaced or deleted: the folder keeps a list of them, which is called the manifest.
"""

import json
import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from fem.errors import InputError

MANIFEST = ".stratafem-files.json"
_LONGEST_SLUG = 40  # characters; this keeps whole paths short

# The text or the bytes of a file, or a function that writes the file to the path that it is given.
FileContent = str | bytes | Callable[[Path], object]


def slug(text: str) -> str:
    """Return a user's text in a form that is safe in a file name: "Dig to -4 m" becomes "dig-to-4-m"."""
    hyphenated = re.sub(r"[\W_]+", "-", text).strip("-")
    return hyphenated[:_LONGEST_SLUG].lower() or "stage"


class Folder:
    """A results folder, which need not exist yet. File names are relative to it, such as "01-dig/fields.vtu"."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        if any(place.exists() and not place.is_dir() for place in (self.path, *self.path.parents)):
            raise InputError("there is a file where the results folder should be. Choose another.", file=self.path)
        try:
            listed = json.loads((self.path / MANIFEST).read_text("utf-8"))
        except (FileNotFoundError, ValueError):
            listed = []
        # The files that stratafem wrote here. An edited manifest must not give it files outside the folder.
        self.own = {name for name in listed if isinstance(name, str) and self.contains(name)}

    def contains(self, name: str) -> bool:
        """Return whether a file name leads to a place inside the folder. The file need not exist."""
        return self.path.resolve() in (self.path / name).resolve().parents

    def reserve(self, names: Iterable[str]) -> None:
        """Raise `InputError` if one of these names is taken by a file that stratafem did not write."""
        for name in names:
            if name not in self.own and os.path.lexists(self.path / name):
                raise InputError(
                    "this file was not written by stratafem, and will not be replaced. Move it, or "
                    "choose another results folder.",
                    file=self.path / name,
                )

    def write(self, name: str, content: FileContent) -> Path:
        """Write one file, and return its path. `content` is text, bytes, or a function that writes to a given path."""
        self.reserve([name])
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        if name not in self.own:
            self._write_manifest(self.own | {name})
        self._replace(name, content)
        return self.path / name

    def remove(self, names: Iterable[str]) -> None:
        """Delete those of the named files that stratafem wrote, and any subfolder that this leaves empty."""
        removable = self.own & set(names)
        for name in removable:
            (self.path / name).unlink(missing_ok=True)
            self._draft_path(name).unlink(missing_ok=True)
            is_in_subfolder = bool(Path(name).parent.name)
            if is_in_subfolder:
                with suppress(OSError):  # the subfolder is not empty
                    (self.path / name).parent.rmdir()
        if removable:
            self._write_manifest(self.own - removable)

    def _write_manifest(self, names: set[str]) -> None:
        """Record these names as the files that stratafem wrote, on the disk and in `own`."""
        self._replace(MANIFEST, json.dumps(sorted(names), indent=0))
        self.own = names

    def _draft_path(self, name: str) -> Path:
        """Return the temporary path at which a file is written, before it is given its own name."""
        return (self.path / name).with_name(f".stratafem-draft-{Path(name).name}")

    def _replace(self, name: str, content: FileContent) -> None:
        """Write a file atomically: write a draft, flush the draft to the disk, and then rename it."""
        draft = self._draft_path(name)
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
