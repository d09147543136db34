"""Reaching the database: the embedded server, the schema's installation, connections."""

from app.db.connection import Connection, connect, database_url, scalar, translated_errors

__all__ = ["Connection", "connect", "database_url", "scalar", "translated_errors"]
