"""The most connected pairs, by annealing and SAT. docs/search.md gives the method."""

from optimizer.search.driver import maximize_pairs

__all__ = ["maximize_pairs"]
