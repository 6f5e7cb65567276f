"""Importing a planner's files."""
