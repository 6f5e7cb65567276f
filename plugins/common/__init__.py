"""What the site models share."""
