"""A design as a file: YAML, `extends`, the allowed keys, and the bundled designs."""
