"""The `demands` and `applications` sections."""
