"""Tests of what a regression should contain: equal slopes, and Granger causality."""
