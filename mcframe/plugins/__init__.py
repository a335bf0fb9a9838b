"""Methods that users write: declaring, loading and checking them."""
