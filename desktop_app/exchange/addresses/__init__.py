"""Place calls and sites from their addresses, offline. No address is kept."""
