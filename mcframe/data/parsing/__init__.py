"""Cells to numbers, periods and the names of units."""
