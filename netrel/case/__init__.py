"""Case files: YAML with positions, a schema check and cross-checks, giving a frozen Case."""
