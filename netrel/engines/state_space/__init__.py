"""State-space decomposition: the likeliest boxes of failure states are settled first."""
