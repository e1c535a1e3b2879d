"""The YAML of a case: its layers, the schema check, and errors with their locations."""
