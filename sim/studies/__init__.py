"""Studies: a grid of settings times seeds, run in parallel and stored run by run."""

from sim.studies.columns import flat_rows
from sim.studies.running import open_study, run_study

__all__ = ["flat_rows", "open_study", "run_study"]
