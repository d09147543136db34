"""Settings, from environment variables named ENERGIA_*."""

from pathlib import Path

import platformdirs
from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from etl.errors import InputErrors, Refusal


class Settings(BaseSettings):
    """Where the database is, the browser that prints a PDF, and a portfolio's cluster."""

    model_config = SettingsConfigDict(env_prefix="ENERGIA_", env_ignore_empty=True)

    database_url: str | None = None
    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("energia", False))
    embedded_version: str | None = None
    browser: str | None = None
    dask_address: str | None = None


class ServiceSettings(Settings):
    """What `energia serve` reads besides. docs/operations.md explains each."""

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    api_token: SecretStr | None = None
    view_token: SecretStr | None = None
    max_body_mb: float = Field(default=50, gt=0, le=2000)
    reader_password: SecretStr | None = None
    forms_password: SecretStr | None = None
    price_sources: str = ""
    watch_dir: Path | None = None

    @property
    def sources(self) -> list[str]:
        """The names in `price_sources`."""
        return list(dict.fromkeys(self.price_sources.lower().replace(",", " ").split()))


def service_settings() -> ServiceSettings:
    try:
        return ServiceSettings()
    except ValidationError as error:
        causes = [
            Refusal(
                "bad_setting",
                "ENERGIA_{name}: {cause}.",
                name=str(e["loc"][0]).upper(),
                cause=e["msg"],
            )
            for e in error.errors()
        ]
        raise InputErrors(causes) from None
