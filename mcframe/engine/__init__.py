"""Cells into blocks, blocks onto workers, results into the store."""
