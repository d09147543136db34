"""The command line, the HTTP API and all else that drives the database."""
