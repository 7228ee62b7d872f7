"""The inner loops of the `auto` solver, for every objective but path probability.

They are plain Python on flat sequences, with sets as bit masks. On lists they take any size. While the masks
fit a machine word, `runner` also has Numba compile the very same functions, which then take arrays and give
the same results. So they must keep to what Numba supports, and allocate nothing.
"""
