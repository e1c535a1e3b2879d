"""The release, and the version of the case and result formats."""

VERSION = "0.1.0"
FORMAT = 1
