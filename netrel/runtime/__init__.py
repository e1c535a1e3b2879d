"""What the work runs on: workers, progress, and the files that ship with the package."""
