"""Simulate a stream of calls against a fleet, sending the nearest free vehicles that suit."""
