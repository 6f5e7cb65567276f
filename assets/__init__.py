"""Icons and examples. A package, so that a user's own `assets` folder cannot shadow it."""
