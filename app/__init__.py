"""The command line, the HTTP API and all else that drives the database."""

__version__ = "0.2.0"
