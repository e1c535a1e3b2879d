"""The mathematics, on arrays and graphs."""
