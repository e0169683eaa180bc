"""From a multipart body to the import's answer."""

from contextlib import suppress
from email.message import Message
from email.utils import collapse_rfc2231_value
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser

from app.importing.formats.archive import ZIP
from app.importing.formats.dstv import begins_dstv
from app.importing.order import import_order
from app.importing.preview import Previews
from app.importing.schema import Hints
from app.importing.table import UnreadableError, Upload
from app.problems import ProblemError, refusal
from solvers.core.errors import Fault, OrderError
from solvers.core.order import Limits
from solvers.core.phrasing import printable, suggestion
from solvers.core.reading import read_json, read_model
from solvers.registry import KINDS

_FILES = ("file", "stock")
_JSON = ("order", "columns", "stock_columns", "defaults")
_PARTS = (*_FILES, "order", *Hints.model_fields)


def read_upload(kind: str, limits: Limits, content_type: str, body: bytes, stock_alone: bool = False) -> bytes:
    """The answer, as JSON. With `stock_alone`, the part `stock` is read without a list of parts."""
    form = _Form(content_type, limits.lines)
    parts, previews = form.parse(body), Previews()
    file, stock = (
        (None, parts.get("stock", b"")) if stock_alone else (_the_files(form.files), parts.get("stock") or None)
    )
    try:
        said = {name: _said(name, raw, limits) for name, raw in parts.items() if name not in _FILES and raw.strip()}
        rest = said.pop("order", {})
        answer = import_order(KINDS[kind], file, stock, rest, read_model(Hints, said), limits, previews)
    except OrderError as error:
        unreadable = isinstance(error, UnreadableError)
        if not unreadable and not previews.parts.rows:  # a faulty hint kept the files from being opened
            with suppress(OrderError):
                import_order(KINDS[kind], file, stock, {}, Hints(), limits, previews)
        seen = {"preview": previews.parts.model_dump(), "stock_preview": previews.stock and previews.stock.model_dump()}
        raise refusal(422, "unreadable_file" if unreadable else "invalid_order", error.faults, seen) from None
    return answer.model_dump_json().encode()


def _the_files(files: list[Upload]) -> bytes | list[Upload]:
    if not files:
        raise _malformed("the part `file` is missing")
    if len(files) > 1 and not any(begins_dstv(raw) or raw.startswith(ZIP) for _, raw in files):
        raise _malformed("the part `file` is sent twice; only DSTV NC1 files are read several at a time")
    return files if len(files) > 1 else files[0].content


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
    value = message.get_param(name, "")
    return value if isinstance(value, str) else collapse_rfc2231_value(value)


class _Form:
    """Keeps the parts as bytes: a file's encoding is for the importer to find."""

    def __init__(self, content_type: str, most_files: int) -> None:
        self._boundary = _parameter(content_type, "boundary")
        if not content_type.lower().startswith("multipart/form-data") or not self._boundary:
            raise _malformed("send the file as multipart/form-data, in a part named `file`")
        self._parts: dict[str, bytes] = {}
        self.files: list[Upload] = []
        self._most_files = most_files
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
        lines = self._headers.decode(errors="replace").split("\n")
        disposition = next((line for line in lines if line.lower().startswith("content-disposition:")), "")
        name = _parameter(disposition, "name")
        if name not in _PARTS:
            raise _malformed(f"{printable(name) or 'a nameless part'} is not a known part{suggestion(name, _PARTS)}")
        if name in self._parts:
            raise _malformed(f"the part `{name}` is sent twice")
        if name != "file":
            self._parts[name] = bytes(self._data)
        elif len(self.files) < self._most_files:
            self.files.append(
                Upload(_parameter(disposition, "filename") or str(len(self.files) + 1), bytes(self._data))
            )
        else:
            raise _malformed(f"there are more than {self._most_files:,} files, which is the limit for an order's lines")
        self._headers.clear()
        self._data.clear()
