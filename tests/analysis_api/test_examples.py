import pytest

from app import __version__
from app.api import create_app

EXAMPLES = [
    pytest.param(path, example["value"], id=f"{path} {name}")
    for path, methods in create_app("unused").openapi()["paths"].items()
    if "analysis" in methods.get("post", {}).get("tags", [])
    for name, example in methods["post"]["requestBody"]["content"]["application/json"][
        "examples"
    ].items()
]


def test_every_route_has_an_example():
    assert len({example.values[0] for example in EXAMPLES}) == 6


@pytest.mark.parametrize(("path", "body"), EXAMPLES)
def test_the_examples_in_openapi_work(post, pvgis, typical_year, path, body):
    pvgis.replies = [(200, typical_year)]
    reply = post(path, body)
    assert any("less than a year" in warning for warning in reply["warnings"])
    assert reply["info"]["audit"].pop("engine_version").startswith(__version__)
    assert reply["info"]["audit"] == {
        "profile_unit": "kWh" if "load_kwh" in body else "kW_avg",
        "interval_minutes": 60,
        "resampling_method": "none",
        "source_interval_minutes": 60,
    }
