"""Parameters and axes, and what --set does to them."""
