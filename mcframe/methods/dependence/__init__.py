"""Tests of cross-sectional dependence."""
