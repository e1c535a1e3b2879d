"""One module for each format of outage log."""
