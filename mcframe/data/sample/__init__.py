"""Which rows and units make the panel: --where, expressions, missing periods and balance."""
