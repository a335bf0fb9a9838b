"""The cells of a design: those of the grid, their null cells, and their printed values."""
