"""The studies that fit a model to the record, test it on other calls, and predict with it."""
