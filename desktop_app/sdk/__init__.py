"""What a plugin, a view and a study supply, and where they are found."""
