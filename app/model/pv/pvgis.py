"""The typical meteorological year of a place, from the European Commission's PVGIS."""

import requests
from pydantic_settings import BaseSettings, SettingsConfigDict
from requests.adapters import HTTPAdapter, Retry

from etl.errors import Refusal

TIMEOUT_S = (10, 60)
MAX_BYTES = 10_000_000  # a typical year is about 0.6 MB
# PVGIS answers 529 when it is overloaded.
RETRY = Retry(
    total=2,
    backoff_factor=1,
    status_forcelist=(429, 500, 502, 503, 504, 529),
    respect_retry_after_header=False,
    raise_on_status=False,
)


class PvgisSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="ENERGIA_PVGIS_", env_ignore_empty=True)

    url: str = "https://re.jrc.ec.europa.eu/api/v5_3/"


class PvgisError(Refusal):
    """PVGIS gave no typical year. The way round is weather of one's own."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            "no_typical_year",
            "PVGIS gave no typical year: {cause}. Try later, or download one from its website "
            "and give it as the weather.",
            cause=cause,
        )


def download_typical_year(latitude: float, longitude: float) -> bytes:
    """The CSV of the `tmy` tool, shaded by the terrain's horizon as PVGIS does by default."""
    url = PvgisSettings().url.rstrip("/") + "/tmy"
    query = {"lat": f"{latitude:.4f}", "lon": f"{longitude:.4f}", "outputformat": "csv"}
    content = bytearray()
    try:
        with requests.Session() as session:
            session.mount(url, HTTPAdapter(max_retries=RETRY))
            reply = session.get(url, params=query, timeout=TIMEOUT_S, stream=True)
            if not reply.ok:
                raise PvgisError(f"it answered {reply.status_code}{_reason(reply)}")
            for chunk in reply.iter_content(65536):
                content += chunk
                if len(content) > MAX_BYTES:
                    raise PvgisError("its reply is far too long to be one")
    except requests.RequestException as error:
        raise PvgisError(f"it could not be reached ({type(error).__name__})") from error
    return bytes(content)


def _reason(reply: requests.Response) -> str:
    """PVGIS explains a refusal, such as a place over the sea, in JSON."""
    try:
        return f" ({str(reply.json()['message'])[:300]})"
    except (ValueError, KeyError, TypeError):
        return ""
