"""The equation language: parse, order, simulate; random streams. Knows no test."""
