"""Serves the API over HTTP with uvicorn."""

import gc

import uvicorn

from app.api import create_app
from app.gateway import gateway
from app.service import Service


class HttpServer(uvicorn.Server):
    def __init__(self, service: Service, *, on_loopback: bool) -> None:
        app = create_app()
        app.state.service = self._service = service
        guarded = gateway(app, service.settings, on_loopback=on_loopback)
        config = uvicorn.Config(
            guarded, log_config=None, access_log=False, server_header=False, ws="none", timeout_graceful_shutdown=5
        )
        super().__init__(config)

    async def main_loop(self) -> None:
        gc.freeze()  # a full collection of all that the start made would hold up requests for a tenth of a second
        await super().main_loop()
        self._service.release_waiters()
