"""What every layer uses: errors, limits, words, safe writes and the log."""
