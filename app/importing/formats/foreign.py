"""Names the formats that are not read, so that a refusal gives the true cause."""

import re

from app.importing.table import Source

_EXPORT = "export the parts list as CSV or XLSX"
_BYTES = {
    rb"\s{0,8}%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture",
    rb"AC10\d\d\0": "a DWG drawing",
    rb"AutoCAD Binary DXF": "a DXF drawing",
    rb"Rar!\x1a|7z\xbc\xaf|\x1f\x8b\x08": "a RAR, 7z or gzip archive",
    rb"\{\\rtf": "an RTF document",
}
_TEXTS = {
    r"ISO-10303-21;(?s:.*)FILE_SCHEMA\s*\(\s*\(\s*'IFC": "an IFC model",
    r"ISO-10303-21;": "a STEP or IFC model",
    r"\"?HEADER\"?\s*,\s*\"?\d|(?s:.*\n)?\"?(?:PARTS_REQ|JOBS)\"?\s*,\s*\d": "PTX, a panel saw's file",
    r"(?:999\s+[^\r\n]*\s+)?0\s+SECTION\s": "a DXF drawing",
    r"(?i:<!doctype html|<html|<table)": "an HTML page, though its name may end in .xls",
    r"<\?xml|<[A-Za-z][\w:]*(?: xmlns|>\s*<)": "XML",
    r"\{\s*\"[^\"\r\n]*\"\s*:|\[\s*\{": "JSON",
}


def refuse_foreign_bytes(raw: bytes, source: Source) -> None:
    for start, name in _BYTES.items():
        if re.match(start, raw[:100]):
            raise source.refusal(f"this is {name}, which is not read; {_EXPORT}")


def refuse_foreign_text(text: str, source: Source) -> None:
    for start, name in _TEXTS.items():
        if re.match(start, text[:5000].lstrip()):
            advice = "post an order as it is, without importing it" if name == "JSON" else _EXPORT
            raise source.refusal(f"this is {name}, which is not read; {advice}")
