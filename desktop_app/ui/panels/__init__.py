"""The parts of an open project's window."""
