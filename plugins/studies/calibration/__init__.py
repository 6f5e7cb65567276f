"""Fit the model, and test it."""
