"""The page for planners. Its addresses are relative, so it also works behind a proxy's path prefix."""

from functools import cache, partial
from importlib.resources import files
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from app.auth import Client
from app.documents.colours import PALETTE
from app.documents.labels.sheets import SHEETS
from app.forms.describe import describe_kind
from app.importing.upload import read_upload
from app.importing.vocabulary import LAYOUTS
from app.intake import in_process, read_body
from app.routes.static import ALWAYS_ASK, FreshFiles
from app.service import Shared
from solvers.core.lengths import MILLIMETRES
from solvers.registry import KINDS

_POLICY = "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'none'"


def add_page(app: FastAPI) -> None:
    markup = (files("app") / "page" / "index.html").read_bytes()

    @app.get("/", include_in_schema=False)
    async def home() -> Response:
        return HTMLResponse(markup, headers={"Content-Security-Policy": _POLICY, **ALWAYS_ASK})

    @app.get("/page/setup.json", include_in_schema=False)
    def setup(service: Shared) -> Response:
        return JSONResponse({"needs_key": bool(service.settings.api_keys), **_setup()}, headers=ALWAYS_ASK)

    @app.post("/page/stock/{kind}", include_in_schema=False)
    async def import_stock(request: Request, service: Shared, _: Client, kind: str) -> Response:
        """As a kind's import, for a list of stock that comes without parts."""
        if kind not in LAYOUTS:
            raise HTTPException(404)
        body, settings = await read_body(request, service.settings.max_body_mb), service.settings
        content_type = request.headers.get("content-type", "")
        read = partial(read_upload, kind, settings.limits, content_type, body, stock_alone=True)
        return Response(await in_process(read, service.file_work), media_type="application/json")

    app.mount("/page/fonts", StaticFiles(packages=[("font_roboto", "files")]))
    app.mount("/page", FreshFiles(packages=[("app", "page")]))


@cache
def _setup() -> dict[str, Any]:
    return {
        "kinds": {name: describe_kind(kind) for name, kind in KINDS.items()},
        "millimetres": MILLIMETRES,
        "palette": PALETTE,
        "label_sheets": {name: sheet.title for name, sheet in SHEETS.items()},
    }
