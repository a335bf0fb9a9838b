"""Monte Carlo studies of panel cointegration tests."""
