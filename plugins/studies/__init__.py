"""The built-in kinds of study."""
