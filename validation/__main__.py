"""Run the comparisons and write the manual's validation pages. The exit code is 1 if any comparison fails."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from validation import NAMES, compare
from validation.page import write_page


def main() -> int:
    """Run the chosen comparisons, one to a process, and return the exit code."""
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="run only these, and write no page unless --docs is given"
    )
    parser.add_argument("--docs", type=Path, help="the folder for validation.md (default: docs)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no comparison is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}")
    names = arguments.names or NAMES
    comparisons = {}
    with ProcessPoolExecutor() as pool:
        for name, comparison in zip(names, pool.map(compare, names), strict=True):
            comparisons[name] = comparison
            verdict = "MISSED " + "; ".join(comparison.misses) if comparison.misses else "met"
            print(f"{name}: {verdict}", flush=True)
    if arguments.docs or not arguments.names:
        write_page(comparisons, arguments.docs or Path(__file__).parent.parent / "docs")
    return int(any(comparison.misses for comparison in comparisons.values()))


if __name__ == "__main__":
    sys.exit(main())
