"""A panel to a process like it, but with the null imposed: equations, and their arrays."""
