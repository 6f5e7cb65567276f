"""The Session, and what scripts and editable tables do with it."""
