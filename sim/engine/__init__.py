"""The SimPy simulator. Its public names are exported by `sim`."""
