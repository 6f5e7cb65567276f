"""Arrays in, plans out. Nothing here knows of Qt, files or ids."""
