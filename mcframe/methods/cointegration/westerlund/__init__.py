"""Westerlund's error-correction tests, their bootstrap and their further tables."""
