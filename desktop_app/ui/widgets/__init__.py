"""Parts that know no project."""
