"""`new`."""

import re
import tomllib
from argparse import Namespace
from pathlib import Path

import fem
from fem.cli.console import table
from fem.errors import InputError, nearest


def _home() -> Path:
    """A wheel carries cases/ and meshes/ inside the package; a checkout has them beside it."""
    package = Path(fem.__file__).parent
    return package / "starters" if (package / "starters").is_dir() else package.parent


def new(arguments: Namespace) -> None:
    starters = {path.stem: path.read_text("utf-8") for path in sorted((_home() / "cases").glob("*.toml"))}
    if arguments.list:
        table([(name, tomllib.loads(text)["title"]) for name, text in starters.items()])
        return
    name, place = arguments.name.removesuffix(".toml"), Path(arguments.path or "")
    if name not in starters and arguments.name.endswith(".toml") and not arguments.path:
        name, place = "embankment", Path(arguments.name)
    if name not in starters:
        raise InputError(f'no starter is called "{name}". {nearest(name, starters)}')
    path = place if place.suffix == ".toml" else place / f"{name}.toml"
    files = {path: starters[name].replace("../meshes/", "")}
    files |= {
        path.with_name(mesh): (_home() / "meshes" / mesh).read_text("utf-8")
        for mesh in re.findall(r'"\.\./meshes/(.*)"', starters[name])
    }
    for file, text in files.items():
        if file.exists() and (file == path or file.read_bytes() != text.encode()):
            raise InputError("this file exists, and will not be replaced. Give another PATH.", file=file)
    path.parent.mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        file.write_bytes(text.encode())
    print(f"Wrote {path}. Solve it with: stratafem run {path}\nFor the other starters: stratafem new --list")
