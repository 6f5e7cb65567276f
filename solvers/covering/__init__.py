"""Models that choose among candidate sites."""
