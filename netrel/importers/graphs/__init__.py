"""One module for each format of topology file."""
