"""The compiled loops, and how numba compiles them. Only this folder imports numba."""
