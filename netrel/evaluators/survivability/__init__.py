"""The `survivability` evaluator: how much of a traffic matrix survives failures, with ideal routing."""
