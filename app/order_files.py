"""The files that `offcut solve` reads an order from."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from app.importing.order import import_order
from app.importing.schema import Hints, ImportedOrder
from app.importing.table import Upload
from app.importing.vocabulary import LAYOUTS
from solvers.core.errors import Fault, OrderError
from solvers.core.kind import Kind
from solvers.core.order import Limits
from solvers.core.phrasing import printable
from solvers.core.reading import read_json, read_model
from workers.errors import SetupError

_LISTS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".abs", ".nc", ".nc1", ".kss", ".xsr", ".zip")
# Passes over a byte order mark and the zeros of UTF-16 and UTF-32.
_JSON = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*([{\[]|$)")
# The messages name the upload's parts; here they are flags.
_FLAGS = {f"`{name}`": "--" + name.replace("_", "-").replace("columns", "column") for name in Hints.model_fields}


def named_columns(pairs: list[str] | None) -> dict[str, str]:
    if wrong := [pair for pair in pairs or () if "=" not in pair]:
        raise SetupError(f"Name a column as FIELD=HEADER, such as length=Cut, not {printable(wrong[0])}.")
    return {name.strip(): header for name, _, header in (pair.partition("=") for pair in pairs or ())}


def given_defaults(texts: list[str] | None) -> dict[str, object]:
    """Each text is FIELD=VALUE, or a JSON object of several."""
    defaults: dict[str, object] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        try:
            several = read_json(os.fsencode(text)) if text.lstrip().startswith("{") else None
        except OrderError as error:
            raise SetupError(f"--defaults is {error}.") from None
        if not equals and not isinstance(several, dict):
            raise SetupError(f"Give a default as FIELD=VALUE, such as diameter=16, not {printable(text)}.")
        defaults |= several if isinstance(several, dict) else {name.strip(): value}
    return defaults


@dataclass(frozen=True)
class OrderFiles:
    file: Path
    order: Path | None = None
    stock: Path | None = None
    hints: dict[str, object] = field(default_factory=dict)
    more: tuple[Path, ...] = ()
    """Further NC1 files."""

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.file, *self.more, self.order, self.stock) if path]

    def read(self, kind: Kind, limits: Limits, tell: Callable[[str], None]) -> object:
        """The order as parsed JSON. `tell` hears how a parts list was read."""
        raw, ending = _read(self.file), self.file.suffix.lower()
        if ending == ".json" or (ending not in _LISTS and _JSON.match(raw)):
            if self.order or self.stock or self.hints or self.more:
                raise SetupError("The file is a whole order in JSON, so the flags for parts lists do not apply.")
            return read_json(raw)
        if kind.name not in LAYOUTS:
            raise SetupError(f"A {kind.name} order must be JSON. Parts lists are read for: {', '.join(LAYOUTS)}.")
        rest = read_json(_read(self.order)) if self.order else {}
        stock = _read(self.stock) if self.stock else None
        files = [Upload(self.file.name, raw), *(Upload(path.name, _read(path)) for path in self.more)]
        try:
            imported = import_order(
                kind, files if self.more else raw, stock, rest, read_model(Hints, self.hints), limits
            )
        except OrderError as error:
            raise OrderError(Fault(pointer, _with_flags(text)) for pointer, text in error.faults) from None
        for line in _account(imported):
            tell(_with_flags(line))
        return imported.order


def _read(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise SetupError(f"Cannot read {printable(str(file), 500)}: {error.strerror}.") from None


def _with_flags(text: str) -> str:
    return re.sub(r"`\w+`", lambda found: _FLAGS.get(found[0], found[0]), text)


def _account(imported: ImportedOrder) -> Iterator[str]:
    for each in imported.columns:
        reading = " in ".join(filter(None, [each.field or "not read", each.unit]))
        yield f"{each.sheet or each.file}, column {each.column} ({each.header}): {reading}"
    for row in imported.skipped:
        yield f"{row.sheet or row.file}, row {row.row} is skipped: {row.reason}" + (
            f" ({row.text})" if row.text else ""
        )
    yield from (f"warning: {warning}" for warning in imported.warnings)
