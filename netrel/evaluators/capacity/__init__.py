"""The `capacity` evaluator: whether a demand can be carried, as a maximum flow."""
