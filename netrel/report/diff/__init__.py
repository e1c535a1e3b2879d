"""What changed between two results, for `netrel diff` and for scenarios."""
