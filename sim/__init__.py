"""The simulator, its protocols, and the comparison with the optimum."""
