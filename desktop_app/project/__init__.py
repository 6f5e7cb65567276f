"""A study area with its scenarios, and the file that holds them."""
