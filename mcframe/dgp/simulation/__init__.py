"""A process to the values of its variables, for one block of replications."""
