"""A snapshot becomes one finite problem: its possible links, then a few beams for each node."""

from optimizer.problem.finite import Problem
from optimizer.problem.links import Links

__all__ = ["Links", "Problem"]
