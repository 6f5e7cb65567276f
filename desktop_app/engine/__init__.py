"""Solving scenarios and running studies, here or in a worker."""
