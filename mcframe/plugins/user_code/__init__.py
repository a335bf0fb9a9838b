"""A plug-in's code: where it imports from, its hash, and how it gets to the workers."""
