"""Run the comparisons, write their page, and exit non-zero on a miss."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from validation import NAMES, compare
from validation.page import write_page


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help="run only these, and write no page unless --docs is given"
    )
    parser.add_argument("--docs", type=Path, help="the folder for validation.md (default: docs)")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"no comparison is called {', '.join(unknown)}. Choose from: {', '.join(NAMES)}")
    names, comparisons = arguments.names or NAMES, {}
    with ProcessPoolExecutor() as pool:
        for name, comparison in zip(names, pool.map(compare, names), strict=True):
            comparisons[name] = comparison
            print(f"{name}: " + ("MISSED " + "; ".join(comparison.misses) if comparison.misses else "met"), flush=True)
    if arguments.docs or not arguments.names:
        write_page(comparisons, arguments.docs or Path(__file__).parent.parent / "docs")
    return int(any(comparison.misses for comparison in comparisons.values()))


if __name__ == "__main__":
    sys.exit(main())
