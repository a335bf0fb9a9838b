"""What the public functions share: their arguments, their folders and their progress."""
