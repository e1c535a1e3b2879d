"""What to buy, to reach a target at least cost or to gain the most within a budget."""
