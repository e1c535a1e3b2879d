"""The model's objects and the evaluators' answers, as the fields of a result."""
