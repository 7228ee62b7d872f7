"""The medium's inner work, as machine code on flat arrays. Importing any of it imports Numba."""
