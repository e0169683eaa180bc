"""Who is calling."""

import hmac
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.problems import ProblemError
from app.service import Shared
from workers.settings import DEFAULT_CLIENT

_BEARER = HTTPBearer(auto_error=False, scheme_name="apiKey", description="Needed when `OFFCUT_API_KEYS` is set.")


async def _client(
    request: Request, service: Shared, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> str:
    keys = service.settings.api_keys
    offered = credentials.credentials.encode() if credentials else b""
    names = [name for name, key in keys if hmac.compare_digest(key.get_secret_value().encode(), offered)]
    if keys and not names:
        detail = "This API key is not known." if credentials else "Send an API key as `Authorization: Bearer KEY`."
        raise ProblemError(401, "unauthorized", detail, headers={"WWW-Authenticate": "Bearer"})
    request.state.client = name = names[0] if names else DEFAULT_CLIENT
    return name


Client = Annotated[str, Depends(_client)]
