"""Summaries to tables, pages and plots. Never simulates."""
