"""A user's file or DataFrame to a Panel."""
