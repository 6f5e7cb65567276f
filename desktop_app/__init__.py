"""The host: projects, imports, drawing, commands and the window."""
