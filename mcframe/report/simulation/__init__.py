"""The tables, notes and files of a simulated run."""
