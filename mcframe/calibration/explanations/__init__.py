"""Other explanations of a rejection: cycles, curved trends, and a trend that the units share."""
