"""The `beamgap` command, run from a checkout."""

import sys

from sim.cli import main

if __name__ == "__main__":
    sys.exit(main())
