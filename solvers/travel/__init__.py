"""Distances on the ground and over roads."""
