"""Theme, maps, charts and pages, in Matplotlib."""
