"""The synthetic city. It lies on open sea, so that nobody takes it for a real place."""
