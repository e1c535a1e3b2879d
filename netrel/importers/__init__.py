"""Files from other tools, as plain records with their positions."""
