"""Alembic's entry point. app.db.install supplies the connection and owns the transaction."""

from alembic import context

connection = context.config.attributes["connection"]
connection.connection.driver_connection.execute("create schema if not exists util")
context.configure(connection=connection, version_table_schema="util")
context.run_migrations()
