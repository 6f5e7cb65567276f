"""The forecast of calls, its back-test, and what happens if nothing is done."""
