"""One module for each evaluator: its keys, checked against the rest of the case."""
