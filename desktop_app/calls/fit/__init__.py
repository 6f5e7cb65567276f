"""Fit a model of the service to the kept calls, and test it on others."""
