"""Taking in files and parameters."""
