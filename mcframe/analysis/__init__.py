"""Results with their Monte Carlo standard errors, and every verdict that a report states."""
