"""Rare-event Monte Carlo, for graphs that are too wide for a decision diagram."""
