"""Unpacks ZIP files, workbooks among them, within limits and before the slow work of parsing them."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from app.importing.table import Source, UnreadableError, Upload
from solvers.core.phrasing import printable

ZIP = (b"PK\x03\x04", b"PK\x05\x06")
DAMAGED = "this is not an XLSX workbook or another whole ZIP file, or it is damaged; save it anew, or as CSV"
MOST_UNPACKED_MB = 64
_LARGEST_FILE_MB = 16
_MOST_WORKBOOK_ENTRIES, _MOST_FILES = 2000, 25_000
# A cell takes two or three elements, so this is some 40 columns of the longest order.
_MOST_ELEMENTS = 2_000_000
# Styles take far longer to load than cells. Excel allows 65,490 cell formats.
_MOST_STYLE_ELEMENTS = 250_000
_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages file",
}


def packing(raw: bytes, source: Source) -> Literal["xlsx", "xlsb", "ods", "files"]:
    """What a ZIP file is."""
    with _opened(raw, source) as archive:
        names = set(archive.namelist())
    if document := next((name for entry, name in _DOCUMENTS.items() if entry in names), None):
        raise source.refusal(f"this is {document}, which is not read; export the parts list as CSV or XLSX")
    if "xl/workbook.bin" in names:
        return "xlsb"
    if "[Content_Types].xml" in names or "xl/workbook.xml" in names:
        return "xlsx"
    return "ods" if {"content.xml", "mimetype"} <= names else "files"


def unpacked(raw: bytes, source: Source) -> io.BytesIO:
    """The same workbook without compression, so that no reader gets more from an entry than was counted here."""
    copy, elements = io.BytesIO(), 0
    with _opened(raw, source) as archive, zipfile.ZipFile(copy, "w") as plain:
        _check_directory(archive.infolist(), source, "workbook", _MOST_WORKBOOK_ENTRIES)
        for name, content in _entries(archive):
            is_markup = b"<" in content[:8]
            own = content.count(b"<") - content.count(b"</") if is_markup else 0
            elements += own
            if elements > _MOST_ELEMENTS or (name.endswith("styles.xml") and own > _MOST_STYLE_ELEMENTS):
                raise source.refusal("the workbook has too many cells or styles; copy the list into a new one")
            if name not in plain.NameToInfo:
                plain.writestr(name, content)
    return copy


def members_of(files: list[Upload], source: Source) -> list[Upload]:
    """The files, with each ZIP file replaced by what it holds. The limits bind all of them together."""
    members: list[Upload] = []
    entries: list[zipfile.ZipInfo] = []
    for file in files:
        if not file.content.startswith(ZIP):
            members.append(file)
            continue
        with _opened(file.content, source) as archive:
            entries += archive.infolist()
            _check_directory(entries, source, "ZIP file", _MOST_FILES)
            if large := next((each for each in archive.infolist() if each.file_size > _LARGEST_FILE_MB * 2**20), None):
                raise source.refusal(
                    f"{printable(large.filename)} unpacks to more than the limit of {_LARGEST_FILE_MB} MB"
                )
            members += [member for member in _entries(archive) if not _is_systems(member.name)]
    return members


@contextmanager
def _opened(raw: bytes, source: Source) -> Iterator[zipfile.ZipFile]:
    # Each entry of the directory becomes an object as soon as the archive is opened.
    if raw.count(b"PK\x01\x02") > 2 * _MOST_FILES:
        raise source.refusal(f"the ZIP file has more than {_MOST_FILES:,} parts, which is the limit")
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError, OverflowError):
        raise source.refusal(DAMAGED) from None
    except ValueError as error:
        raise error if isinstance(error, UnreadableError) else source.refusal(DAMAGED) from None


def _entries(archive: zipfile.ZipFile) -> Iterator[Upload]:
    for entry in archive.infolist():
        if not entry.filename.endswith("/") and entry.filename:
            with archive.open(entry) as part:
                yield Upload(entry.filename, part.read(entry.file_size + 1))


def _is_systems(name: str) -> bool:
    """The files that macOS and Windows add to a folder."""
    last = name.rpartition("/")[2]
    return name.startswith("__MACOSX/") or last.startswith("._") or last in (".DS_Store", "Thumbs.db", "desktop.ini")


def _check_directory(entries: list[zipfile.ZipInfo], source: Source, what: str, most: int) -> None:
    size = sum(entry.file_size for entry in entries) / 2**20
    if size > MOST_UNPACKED_MB:
        raise source.refusal(f"the {what} unpacks to {size:,.0f} MB; the limit is {MOST_UNPACKED_MB} MB")
    if len(entries) > most:
        raise source.refusal(f"the {what} has {len(entries):,} parts; the limit is {most:,}")
    if any(entry.flag_bits & 1 for entry in entries):
        raise source.refusal(f"the {what} has a password; save it without one")
    # zipfile cannot hold the other methods to an entry's declared size.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise source.refusal("this is not an XLSX workbook or a plain ZIP file: only the compression Deflate is read")
