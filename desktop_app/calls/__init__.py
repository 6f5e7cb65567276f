"""The kept calls: select them, observe and evaluator their responses, and fit a model to them."""
