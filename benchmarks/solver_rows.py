"""What the optimizer's benchmarks share: their arguments, and how an unproven answer is measured."""

import argparse
from collections.abc import Collection

from optimizer import Optimum


def gap(optimum: Optimum) -> float:
    return abs(optimum.bound - optimum.value) / max(optimum.value, 1)


def parse_rows(parser: argparse.ArgumentParser, rows: Collection[str], cases_help: str) -> argparse.Namespace:
    """Add the choice of `rows`, `--cases` and `--verbose` to `parser`, then parse and check them."""
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(rows)} (default: all)")
    parser.add_argument("--cases", type=int, help=cases_help)
    parser.add_argument("--verbose", action="store_true", help="list each case on standard error")
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(rows):
        parser.error(f"unknown rows: {', '.join(sorted(unknown))}")
    if arguments.cases is not None and arguments.cases < 1:
        parser.error("--cases must be at least 1")
    return arguments
