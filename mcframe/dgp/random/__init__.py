"""Random streams, and the distributions that equations draw from."""
