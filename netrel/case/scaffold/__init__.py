"""`netrel init`: a first case, from an example or from the user's own files."""
