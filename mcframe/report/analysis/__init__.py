"""The report of `analyse`: its DataFrames, its tables for a paper, and its prose."""
