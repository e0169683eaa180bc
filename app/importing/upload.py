"""From a multipart body to the import's answer."""

from email.message import Message
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser

from app.importing.order import import_order
from app.importing.schema import Hints
from app.importing.table import UnreadableError
from app.problems import ProblemError, refusal
from solvers.core.errors import Fault, OrderError
from solvers.core.order import Limits
from solvers.core.phrasing import printable, suggestion
from solvers.core.reading import read_json, read_model
from solvers.registry import KINDS

_FILES = ("file", "stock")
_JSON = ("order", "columns", "stock_columns")
_PARTS = (*_FILES, "order", *Hints.model_fields)


def read_upload(kind: str, limits: Limits, content_type: str, body: bytes) -> bytes:
    """The answer, as JSON."""
    parts = _Form(content_type).parse(body)
    if "file" not in parts:
        raise _malformed("the part `file` is missing")
    try:
        said = {name: _said(name, raw, limits) for name, raw in parts.items() if name not in _FILES and raw.strip()}
        rest = said.pop("order", {})
        hints = read_model(Hints, said)
        answer = import_order(KINDS[kind], parts["file"], parts.get("stock") or None, rest, hints, limits)
    except OrderError as error:
        code = "unreadable_file" if isinstance(error, UnreadableError) else "invalid_order"
        raise refusal(422, code, error.faults) from None
    return answer.model_dump_json().encode()


def _said(name: str, raw: bytes, limits: Limits) -> object:
    try:
        return read_json(raw, limits.lines) if name in _JSON else raw.decode(errors="replace")
    except OrderError as error:
        raise OrderError(Fault(f"/{name}", f"{name}: {fault.message}") for fault in error.faults) from None


def _malformed(message: str) -> ProblemError:
    return refusal(400, "malformed_upload", [Fault("", message)])


def _parameter(header: str, name: str) -> str:
    message = Message()
    message["content-type"] = header
    return str(message.get_param(name, ""))


class _Form:
    """Keeps the parts as bytes: a file's encoding is for the importer to find."""

    def __init__(self, content_type: str) -> None:
        self._boundary = _parameter(content_type, "boundary")
        if not content_type.lower().startswith("multipart/form-data") or not self._boundary:
            raise _malformed("send the file as multipart/form-data, in a part named `file`")
        self._parts: dict[str, bytes] = {}
        self._headers, self._data = bytearray(), bytearray()
        self._ended = False

    def parse(self, body: bytes) -> dict[str, bytes]:
        callbacks: Any = {
            "on_header_field": lambda data, start, end: self._headers.extend(data[start:end]),
            "on_header_value": lambda data, start, end: self._headers.extend(b":" + data[start:end]),
            "on_header_end": lambda: self._headers.extend(b"\n"),
            "on_part_data": lambda data, start, end: self._data.extend(data[start:end]),
            "on_part_end": self._end_part,
            "on_end": lambda: setattr(self, "_ended", True),
        }
        try:
            MultipartParser(self._boundary.encode(), callbacks).write(body)
        except (FormParserError, UnicodeError):
            raise _malformed("the body is not well-formed multipart/form-data") from None
        if not self._ended:
            raise _malformed("the body broke off before its last boundary")
        return self._parts

    def _end_part(self) -> None:
        lines = self._headers.decode("latin-1").split("\n")
        name = _parameter(next((line for line in lines if line.lower().startswith("content-disposition:")), ""), "name")
        if name not in _PARTS:
            raise _malformed(f"{printable(name) or 'a nameless part'} is not a known part{suggestion(name, _PARTS)}")
        if name in self._parts:
            raise _malformed(f"the part `{name}` is sent twice")
        self._parts[name] = bytes(self._data)
        self._headers.clear()
        self._data.clear()
