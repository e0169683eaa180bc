"""Puts the FastAPI application together."""

from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Response

from app import schemas
from app.metrics import RequestObserver
from app.problems import answer_errors_with_problems
from app.routes import health, jobs
from app.routes.orders import kind_router
from app.routes.page import add_page
from app.routes.swagger import add_swagger_ui
from solvers.registry import KINDS

_DESCRIPTION = """
Post a cutting or packing order and get back a checked plan, with a bound that says how far from the best possible it
can be. To try it, open an order's route, set `wait` to 10 and execute the example.
"""


def create_app() -> FastAPI:
    """Its routes expect a `Service` in `state.service`."""
    app = FastAPI(
        title="Offcut",
        version=version("offcut"),
        description=_DESCRIPTION.strip(),
        license_info={"name": "MIT", "identifier": "MIT"},
        servers=[{"url": "."}],
        lifespan=lambda app: app.state.service.running(),
        docs_url=None,
        redoc_url=None,
        default_response_class=Response,
        generate_unique_id_function=lambda route: route.name,
    )
    for router in (*map(kind_router, KINDS.values()), jobs.router, health.router):
        app.include_router(router)
    add_swagger_ui(app)
    add_page(app)
    answer_errors_with_problems(app)
    app.add_middleware(RequestObserver)
    app.openapi = cache(lambda: _complete(FastAPI.openapi(app)))  # type: ignore[method-assign]
    return app


def _complete(document: dict[str, Any]) -> dict[str, Any]:
    document["components"]["schemas"] = schemas.components()
    call = {
        "summary": "Sent to an order's webhook_url when its job ends",
        "operationId": "job_ended",
        "requestBody": {"required": True, **schemas.content(schemas.WebhookEvent)},
        "responses": {"2XX": {"description": "Received"}, "410": {"description": "Do not try again"}},
    }
    return document | {"webhooks": {"job-ended": {"post": call}}}
