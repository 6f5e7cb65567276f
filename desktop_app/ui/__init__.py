"""The window. The only part of the host that imports Qt."""
