"""The best beams for a snapshot, with a proof or a bound."""

from optimizer.mip.export import export_model
from optimizer.objectives import OBJECTIVES, objective_value
from optimizer.solve import SOLVERS, Optimum, solve
from optimizer.tracker import Progress

__all__ = ["OBJECTIVES", "SOLVERS", "Optimum", "Progress", "export_model", "objective_value", "solve"]
