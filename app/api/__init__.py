"""The HTTP API. Each module of `routes` has a `router`, and is found by being there.

Every route stands behind `guard` and `errors`; `dependencies.Database` gives it a connection.
"""

import importlib
import pkgutil

from fastapi import Depends, FastAPI
from fastapi.security import HTTPBearer

from app import __version__, web
from app.api import errors, routes
from app.api.guard import Guard
from app.core.settings import ServiceSettings


def create_app(database_url: str, settings: ServiceSettings | None = None) -> FastAPI:
    settings = settings or ServiceSettings()
    api = FastAPI(
        title="energia",
        summary="What PV, wind and a battery would do to a Polish site's energy flows and bill.",
        version=__version__,
        responses=errors.RESPONSES,
        redoc_url=None,
        # Only tells OpenAPI of the token; the guard checks it.
        dependencies=[Depends(HTTPBearer(auto_error=False))] if settings.api_token else [],
    )
    api.state.database_url, api.state.settings = database_url, settings
    api.add_middleware(Guard, settings=settings)
    errors.handle(api)
    for module in pkgutil.iter_modules(routes.__path__):
        api.include_router(importlib.import_module(f"{routes.__name__}.{module.name}").router)
    api.include_router(web.router)
    return api
