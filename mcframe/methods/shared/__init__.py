"""Steps that several families of methods have in common."""
