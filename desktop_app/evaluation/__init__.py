"""Simulate a deployment and measure it. Every simulated figure comes from here."""
