"""The project file, and the examples."""
