"""Where the database is, from the environment."""

from pathlib import Path

import platformdirs
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ENERGIA_", env_ignore_empty=True)

    database_url: str | None = None
    home: Path = Field(default_factory=lambda: platformdirs.user_data_path("energia", False))
