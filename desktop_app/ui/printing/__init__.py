"""From the screen to the printer, a file or the clipboard."""
