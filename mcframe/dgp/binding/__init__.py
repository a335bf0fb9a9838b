"""Equations and one cell's parameters to a process: names are resolved, and indexes checked."""
