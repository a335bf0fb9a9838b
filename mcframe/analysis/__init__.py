"""Figures with their Monte Carlo standard errors, and their agreement with print."""
