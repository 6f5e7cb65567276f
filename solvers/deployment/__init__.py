"""Place vehicles for nearest-free dispatch: covering models start, and the engine judges."""
