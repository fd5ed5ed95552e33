"""Thermogravimetry: steps, composition and decomposition kinetics."""
