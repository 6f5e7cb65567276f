"""How the service does today, observed in its kept calls."""
