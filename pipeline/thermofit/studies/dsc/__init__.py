"""Differential scanning calorimetry: peaks, enthalpies and crystallisation kinetics."""
