"""One module per test family: a Panel in, named statistics out. Knows no design."""
