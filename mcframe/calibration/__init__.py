"""Calibrated p-values: fit a process to a real panel, simulate it, and rank the data among the draws."""
