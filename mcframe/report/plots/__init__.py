"""Plots. Lines differ in marker and dashes as well as in colour, so that they read in greyscale."""

from mcframe.report.plots.canvas import as_bytes

__all__ = ["as_bytes"]
