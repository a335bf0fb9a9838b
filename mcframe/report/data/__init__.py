"""The tables and conclusions of tests on real data."""
