"""Tests of a clean exchanger: a Wilson fit, and Nusselt and friction correlations."""
