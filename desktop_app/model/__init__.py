"""The project as immutable values."""
