"""The subcommand `new`, which copies a starter: one of the example case files in cases/."""

import re
import tomllib
from argparse import Namespace
from pathlib import Path

import fem
from fem.cli.console import print_table
from fem.errors import InputError, spelling_hint

_DEFAULT_STARTER = "embankment"


def _examples_folder() -> Path:
    """Return the folder that holds cases/ and meshes/. It is inside an installed package, and beside a checkout's."""
    package = Path(fem.__file__).parent
    installed = package / "starters"
    return installed if installed.is_dir() else package.parent


def _files_to_write(case_text: str, case_path: Path) -> dict[Path, str]:
    """Return the text of a starter and of each mesh script that it names, by the path of its copy.

    The meshes go beside the case file, and the copy of the case names them there.
    """
    files = {case_path: case_text.replace("../meshes/", "")}
    for mesh_name in re.findall(r'"\.\./meshes/(.*)"', case_text):
        files[case_path.with_name(mesh_name)] = (_examples_folder() / "meshes" / mesh_name).read_text("utf-8")
    return files


def new(arguments: Namespace) -> None:
    """Copy a starter and its meshes, or with --list print the starters' names and titles."""
    starters = {path.stem: path.read_text("utf-8") for path in sorted((_examples_folder() / "cases").glob("*.toml"))}
    if arguments.list:
        print_table([(name, tomllib.loads(text)["title"]) for name, text in starters.items()])
        return
    name = arguments.name.removesuffix(".toml")
    destination = Path(arguments.path or "")
    if name not in starters and arguments.name.endswith(".toml") and not arguments.path:
        # As in `stratafem new mine.toml`: the one argument is the file to write.
        name = _DEFAULT_STARTER
        destination = Path(arguments.name)
    if name not in starters:
        raise InputError(f'no starter is called "{name}". {spelling_hint(name, starters)}')
    case_path = destination if destination.suffix == ".toml" else destination / f"{name}.toml"
    files = _files_to_write(starters[name], case_path)
    for path, text in files.items():
        # An identical mesh may be there already, from an earlier copy of the same starter.
        if path.exists() and (path == case_path or path.read_bytes() != text.encode()):
            raise InputError("this file exists, and will not be replaced. Give another PATH.", file=path)
    case_path.parent.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        path.write_bytes(text.encode())
    print(f"Wrote {case_path}. Solve it with: stratafem run {case_path}")
    print("For the other starters: stratafem new --list")
