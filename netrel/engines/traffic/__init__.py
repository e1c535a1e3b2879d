"""How much of each class of traffic a network carries as its elements fail."""
