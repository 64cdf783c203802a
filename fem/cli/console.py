"""What the subcommands share: printing progress, warnings, notes and tables, and choosing the output folder.

Progress and warnings go to standard error, so that standard output holds only results.
"""

import sys
import time
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

_TERMINAL_INTERVAL, _LOG_INTERVAL = 0.1, 5.0  # seconds between updates of the progress
_LONGEST_NAME = 60  # characters; a line that wraps in the terminal could not be overwritten
_ERASE_LINE = "\r\033[K"


class Progress:
    """Shows how far the current task, such as a stage, has got, and then how long it took.

    On a terminal, one line counts up in place. In a log file, a new line is written every few seconds.
    """

    def __init__(self) -> None:
        self._task = ""
        self._started_at = 0.0  # in seconds, on the monotonic clock
        self._next_update_at = 0.0

    def __call__(self, name: str, share: float) -> None:
        """Report that the task `name` has done this share of its work, from 0 to 1. A new name ends the last task."""
        now = time.monotonic()
        is_terminal = sys.stderr.isatty()
        if name != self._task:
            self.close()
            self._task = name
            self._started_at = now
            self._next_update_at = now if is_terminal else now + _LOG_INTERVAL
        if now < self._next_update_at:
            return
        if is_terminal:
            self._next_update_at = now + _TERMINAL_INTERVAL
            print(f"\r{name[:_LONGEST_NAME]}: {share:4.0%}", end="", file=sys.stderr, flush=True)
        else:
            self._next_update_at = now + _LOG_INTERVAL
            print(f"{name}: {share:.0%}", file=sys.stderr, flush=True)

    def close(self) -> None:
        """End the current task, if there is one, and print how long it took."""
        if self._task:
            erase = _ERASE_LINE if sys.stderr.isatty() else ""
            print(f"{erase}{self._task}: {time.monotonic() - self._started_at:.1f} s", file=sys.stderr, flush=True)
        self._task = ""


def print_warnings(warnings: Iterable[str]) -> None:
    """Print each warning on a line of standard error."""
    for text in warnings:
        print(f"warning: {text}", file=sys.stderr)


def print_notes(notes: Iterable[str]) -> None:
    """Print each note on a line of standard output. A note, unlike a warning, casts no doubt on the results."""
    for text in notes:
        print(f"note: {text}")


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows of text in columns that are aligned on the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        print("  " + "  ".join(cells).rstrip())


def output_folder(arguments: Namespace) -> Path:
    """Return the folder that --out names, or else out/NAME for the case file NAME.toml."""
    return Path(arguments.out or Path("out", Path(arguments.case).stem))
