"""The Python API. Its public names are those in `mcframe.__all__`."""
