"""Progress, warnings and tables on the terminal."""

import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path


class Progress:
    """One line to a stage. A terminal sees it count up; a log gets a line every few seconds."""

    def __init__(self) -> None:
        self.name, self.started, self.shown = "", 0.0, 0.0

    def __call__(self, name: str, share: float) -> None:
        now, live = time.monotonic(), sys.stderr.isatty()
        if name != self.name:
            self.close()
            self.name, self.started, self.shown = name, now, now - live
        if now - self.shown > (0.1 if live else 5):
            self.shown = now
            print(
                f"\r{name[:60]}: {share:4.0%}" if live else f"{name}: {share:.0%}",
                end="" if live else "\n",
                file=sys.stderr,
                flush=True,
            )

    def close(self) -> None:
        if self.name:
            start = "\r\033[K" if sys.stderr.isatty() else ""
            print(f"{start}{self.name}: {time.monotonic() - self.started:.1f} s", file=sys.stderr, flush=True)
        self.name = ""


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        print(f"warning: {text}", file=sys.stderr)


def note(notes: Iterable[str]) -> None:
    for text in notes:
        print(f"note: {text}")


def table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def out_folder(arguments: Namespace) -> Path:
    return Path(arguments.out or Path("out", Path(arguments.case).stem))
