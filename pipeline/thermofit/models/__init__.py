"""The equations, as pure NumPy functions in SI."""
