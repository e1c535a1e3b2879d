"""The `connectivity` evaluator: whether nodes can reach each other, or a server."""
