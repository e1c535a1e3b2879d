"""`netrel check`: the targets' verdicts, for a terminal and for CI."""
