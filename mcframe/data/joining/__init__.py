"""Several files to one long table, joined on unit and time."""
