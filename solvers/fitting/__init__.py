"""Fit the parts of a response, and the rates of calls, to arrays of what was observed."""
