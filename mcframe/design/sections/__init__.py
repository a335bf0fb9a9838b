"""A module for each top-level key of a design that needs more than validation."""
