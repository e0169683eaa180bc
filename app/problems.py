"""Errors as RFC 9457 problem documents."""

import json
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import NotRequired

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from redis import RedisError
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from solvers.core.errors import Fault
from workers.record import NewerFormatError
from workers.trouble import Trouble, trouble_of

MEDIA_TYPE = "application/problem+json"
RETRY_SOON = {"Retry-After": "5"}

# Python's own phrases for these changed in 3.13.
_TITLES = {413: "Content Too Large", 422: "Unprocessable Content"}


class ProblemFault(TypedDict):
    """One fault. `pointer` is its place in the body; for a query parameter or header it is empty."""

    pointer: str
    detail: str
    parameter: NotRequired[str]


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    code: str = Field(description="Names the problem for programs")
    detail: str
    errors: list[ProblemFault] = Field(description="Every fault of the request; empty when it has none")


class ProblemError(Exception):
    """Ends a request with a problem document. It is rendered at once, in whichever process found the problem."""

    def __init__(
        self,
        status: int,
        code: str,
        detail: str,
        errors: Iterable[ProblemFault] = (),
        headers: Mapping[str, str] | None = None,
        extensions: Mapping[str, object] | None = None,
    ) -> None:
        """`extensions` are further members of the document."""
        super().__init__(status, code, detail)
        title = _TITLES.get(status, HTTPStatus(status).phrase)
        document = {"type": "about:blank", "title": title, "status": status, "code": code, "detail": detail}
        self._status = status
        self._headers = headers
        self._body = json.dumps(
            {**document, "errors": list(errors), **(extensions or {})}
        )  # escapes what UTF-8 cannot carry

    def response(self) -> Response:
        return Response(self._body, self._status, self._headers, MEDIA_TYPE)


def refusal(
    status: int, code: str, faults: list[Fault], extensions: Mapping[str, object] | None = None
) -> ProblemError:
    return _listing(status, code, [{"pointer": pointer, "detail": message} for pointer, message in faults], extensions)


def unavailable(trouble: Trouble) -> ProblemError:
    return ProblemError(503, *trouble, (), RETRY_SOON)


def bad_parameter(code: str, name: str, detail: str) -> ProblemError:
    return _listing(422, code, [{"pointer": "", "parameter": name, "detail": detail}])


def _listing(
    status: int, code: str, errors: list[ProblemFault], extensions: Mapping[str, object] | None = None
) -> ProblemError:
    more = f" (and {len(errors) - 1:,} more in `errors`)" if len(errors) > 1 else ""
    return ProblemError(status, code, errors[0]["detail"] + more, errors, None, extensions)


def _parameter_faults(error: RequestValidationError) -> list[ProblemFault]:
    return [
        {"pointer": "", "parameter": fault["loc"][1], "detail": f"{fault['loc'][1]}: {fault['msg']}"}
        for fault in error.errors()
    ]


def _as_problem(error: Exception) -> ProblemError:
    match error:
        case ProblemError():
            return error
        case RequestValidationError():
            return _listing(422, "invalid_parameter", _parameter_faults(error))
        case HTTPException():
            status = HTTPStatus(error.status_code)
            return ProblemError(
                status, status.name.lower(), f"{status.phrase}. /docs lists the routes.", (), error.headers
            )
        case NewerFormatError():
            return ProblemError(409, "newer_format", str(error))
        case RedisError():
            return unavailable(trouble_of(error))
        case _:
            return ProblemError(500, "internal", "The service failed; its log has the cause.")


def answer_errors_with_problems(app: FastAPI) -> None:
    async def answer(_: Request, error: Exception) -> Response:
        return _as_problem(error).response()

    for kind in (ProblemError, RequestValidationError, HTTPException, NewerFormatError, RedisError, Exception):
        app.add_exception_handler(kind, answer)
