"""Distribution tariffs: those built in, and users' own."""

from app.model.tariffs.definition import Tariff, read_tariff, to_toml
from app.model.tariffs.store import definition, delete, listing, rates, save, save_invoice

__all__ = [
    "Tariff",
    "definition",
    "delete",
    "listing",
    "rates",
    "read_tariff",
    "save",
    "save_invoice",
    "to_toml",
]
