"""Swagger UI from bundled assets. Its addresses are relative, so it also works behind a proxy's path prefix."""

from fastapi import FastAPI, Response
from fastapi.openapi.docs import get_swagger_ui_html

from app.routes.static import FreshFiles


def add_swagger_ui(app: FastAPI) -> None:
    @app.get("/docs", include_in_schema=False)
    async def docs() -> Response:
        return get_swagger_ui_html(
            openapi_url="openapi.json",
            title="Offcut",
            swagger_js_url="docs/assets/swagger-ui-bundle.js",
            swagger_css_url="docs/assets/swagger-ui.css",
            swagger_favicon_url="docs/assets/favicon-32x32.png",
            swagger_ui_parameters={
                "tryItOutEnabled": True,
                "validatorUrl": None,
                "defaultModelsExpandDepth": 0,
                "syntaxHighlight": False,  # colouring a plan keeps the browser busy for seconds
            },
        )

    app.mount("/docs/assets", FreshFiles(packages=[("fastapi_swagger", "resources")]))
