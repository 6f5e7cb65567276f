"""Centers on ring roads."""
