"""Unpacks a workbook's archive within limits, before the slow work of parsing it."""

import io
import zipfile

from app.importing.table import Source

MOST_UNPACKED_MB = 64
_MOST_ENTRIES = 2000
# A cell takes two or three elements, so this is some 40 columns of the longest order.
_MOST_ELEMENTS = 2_000_000
# Styles take far longer to load than cells. Excel allows 65,490 cell formats.
_MOST_STYLE_ELEMENTS = 250_000


def unpacked(raw: bytes, source: Source) -> io.BytesIO:
    """The same archive without compression, so that no reader gets more from an entry than was counted here."""
    copy, elements = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(copy, "w") as plain:
        _check_directory(archive.infolist(), source)
        for entry in archive.infolist():
            with archive.open(entry) as part:
                content = part.read(entry.file_size)
            is_markup = b"<" in content[:8]
            own = content.count(b"<") - content.count(b"</") if is_markup else 0
            elements += own
            if elements > _MOST_ELEMENTS or (entry.filename.endswith("styles.xml") and own > _MOST_STYLE_ELEMENTS):
                raise source.refusal("the workbook has too many cells or styles; copy the list into a new one")
            plain.writestr(entry.filename, content)
    return copy


def _check_directory(entries: list[zipfile.ZipInfo], source: Source) -> None:
    size = sum(entry.file_size for entry in entries) / 2**20
    if size > MOST_UNPACKED_MB:
        raise source.refusal(f"the workbook unpacks to {size:,.0f} MB; the limit is {MOST_UNPACKED_MB} MB")
    if len(entries) > _MOST_ENTRIES:
        raise source.refusal(f"the workbook has {len(entries):,} parts; the limit is {_MOST_ENTRIES:,}")
    # XLSX has no other methods, and zipfile cannot hold them to an entry's declared size.
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise zipfile.BadZipFile
