"""Studies: a grid of settings times seeds, run in parallel and stored run by run."""

from sim.studies.running import open_study, run_study

__all__ = ["open_study", "run_study"]
