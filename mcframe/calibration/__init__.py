"""Calibrated p-values: fit a process to a panel, simulate it, and rank the data among its draws."""
