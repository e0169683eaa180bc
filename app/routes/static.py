"""Files that ship with Offcut."""

from typing import Any

from fastapi import Response
from fastapi.staticfiles import StaticFiles

ALWAYS_ASK = {"Cache-Control": "no-cache"}
"""Makes a browser ask whether its copy is current, so that it never runs old scripts after an upgrade."""


class FreshFiles(StaticFiles):
    def file_response(self, *args: Any, **kwargs: Any) -> Response:
        response = super().file_response(*args, **kwargs)
        response.headers.update(ALWAYS_ASK)
        return response
