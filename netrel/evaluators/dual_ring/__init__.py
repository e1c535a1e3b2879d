"""The `dual-ring` evaluator: a counter-rotating, self-healing ring."""
