"""Planned work: what goes down, what becomes exposed, and the chance of an interruption."""
