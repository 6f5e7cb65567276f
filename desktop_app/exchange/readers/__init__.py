"""From columns to the study area."""
