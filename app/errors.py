"""Failures that are not the user's input, yet need a message and no traceback."""


class OperationError(Exception):
    """The database is out of reach, an upgrade was refused or a result failed its checks."""
