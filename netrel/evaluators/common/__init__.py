"""What the evaluators share: the Answer that each returns, and basic events for the engines."""
