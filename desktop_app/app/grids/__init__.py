"""The study area as tables that can be typed and pasted into. An edit returns a new area."""
