"""Checks of one real panel that serve every method. docs/cautions.md has the evidence."""
