"""The sequence that `analyse` follows: what it runs, what it found, and what follows from that."""
