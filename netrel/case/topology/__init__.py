"""The `topology` section: nodes, links and risks, with their failure data."""
