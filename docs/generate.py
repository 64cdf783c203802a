"""Writes the parts of the manual that come from the code. Run it with `make docs`."""

import inspect
from pathlib import Path
from typing import Any

import fem
from fem.case.reference import reference

DOCS = Path(__file__).parent
MARK = "<!-- generated -->\n"


def _call(name: str, item: Any) -> str:
    parameters = inspect.signature(item).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters]
    return name + str(inspect.Signature(bare))


def _summary(item: Any) -> str:
    return " ".join((inspect.getdoc(item) or "").split())


def functions() -> str:
    lines = ["## Functions", ""]
    for name in sorted(fem.__all__):
        if inspect.isfunction(item := getattr(fem, name)):
            lines += [f"**`fem.{_call(name, item)}`**", "", _summary(item), ""]
    lines += ["## `fem.analytical`", "", _summary(fem.analytical) + " Several values come back as a named tuple.", ""]
    items = {name: getattr(fem.analytical, name) for name in fem.analytical.__all__}
    inputs = [fem.analytical.Ring, fem.analytical.SlopeSection, fem.analytical.TrenchSoil]
    items = {name: item for name, item in items.items() if inspect.isfunction(item) or item in inputs}
    for module in sorted({inspect.getmodule(item) for item in items.values()}, key=str):
        lines += [_summary(module), "", "| Call | Gives | Note |", "|---|---|---|"]
        for name, item in items.items():
            if inspect.getmodule(item) is module:
                fields = getattr(inspect.signature(item).return_annotation, "_fields", ())
                note = "" if _summary(item).startswith(f"{name}(") else _summary(item)
                lines.append(f"| `{_call(name, item)}` | {', '.join(fields)} | {note} |")
        lines.append("")
    return "\n".join(lines)


def pages() -> dict[Path, str]:
    tails = {DOCS / "case-file.md": reference(), DOCS / "api.md": functions()}
    return {path: path.read_text("utf-8").partition(MARK)[0] + MARK + "\n" + tail for path, tail in tails.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
