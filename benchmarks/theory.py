"""The simulator against closed forms: the figures of docs/checks.md.

    python benchmarks/theory.py

The checks themselves are in tests/sim/engine/theory.py. The tests run them on a tenth of the samples.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.sim.engine.theory import CHECKS


def main() -> None:
    print("| Check | Case | Theory | Simulated | Standard errors apart |")
    print("| --- | --- | ---: | ---: | ---: |")
    for name, check in CHECKS.items():
        for row in check(10):
            figures = f"{row.theory:.4f} | {row.measured:.4f} ± {row.error:.4f}"
            print(f"| {name} | {row.case} | {figures} | {row.errors_apart:.1f} |", flush=True)


if __name__ == "__main__":
    main()
