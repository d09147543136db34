"""One module a dashboard, found by name."""
