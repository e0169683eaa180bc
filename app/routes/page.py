"""The page for planners. Its addresses are relative, so it also works behind a proxy's path prefix."""

from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Response
from fastapi.responses import HTMLResponse, JSONResponse

from app.documents.formats import formats_of
from app.importing.vocabulary import LAYOUTS
from app.routes.static import ALWAYS_ASK, FreshFiles
from app.service import Shared
from solvers.core.kind import Kind
from solvers.registry import KINDS

_POLICY = "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'"


def add_page(app: FastAPI) -> None:
    markup = (files("app") / "page" / "index.html").read_bytes()

    @app.get("/", include_in_schema=False)
    async def home() -> Response:
        return HTMLResponse(markup, headers={"Content-Security-Policy": _POLICY, **ALWAYS_ASK})

    @app.get("/page/setup.json", include_in_schema=False)
    async def setup(service: Shared) -> Response:
        kinds = {name: _describe(kind) for name, kind in KINDS.items()}
        return JSONResponse({"needs_key": bool(service.settings.api_keys), "kinds": kinds}, headers=ALWAYS_ASK)

    app.mount("/page", FreshFiles(packages=[("app", "page")]))


def _describe(kind: Kind) -> dict[str, Any]:
    parts = LAYOUTS[kind.name][0] if kind.name in LAYOUTS else None
    return {
        "example": kind.example,
        "fields": list(kind.order.model_fields),
        "demand": kind.order.demand_lists,
        "columns": parts and parts.fields,
        "formats": list(formats_of(kind.name)),
    }
