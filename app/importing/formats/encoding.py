"""From a text file's bytes to its text."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress

from app.importing.table import Source
from solvers.core.phrasing import printable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8",
}  # fmt: skip
_SIGNS = "øØ°º²³×½¼¾€£–—‘’“”„…·№\xa0"
_WESTERN = ("äöüßé", "àâæçéèêëîïôœùûü", "áéíóúüñ¿¡ª", "áàâãçéêíóôõúª", "àèéìòù", "åäöæé")
# The code pages in which spreadsheets save text, each with the alphabets that it serves.
_CODE_PAGES = {
    "windows-1252": _WESTERN,
    "windows-1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "windows-1254": ("çğıöşüİâ",),
    "windows-1251": ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",),
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
}
_NOT_ASCII = re.compile(r"[^\0-\x7f]")
# A wrong code page leaves signs inside words, two scripts in one word, or words of accented letters alone.
_GARBLED = re.compile(r"[^\W\d][²³×½¼¾£„…·][^\W\d]|[a-zA-Z][а-яА-Я]|[а-яА-Я][a-zA-Z]|[À-ž]{5}|\b[À-ÿ]{3,}\b|³[a-z]")
_BINARY = re.compile(r"[\0-\x08\x0e-\x19]")
_SAMPLE = 200_000


def decode(raw: bytes, source: Source, named: str | None, score: Callable[[str], int]) -> tuple[str, list[str]]:
    """The text, and a warning if its code page was inferred. `score` counts the headers that a text makes sense of."""
    encoding = _unicode_encoding(raw) or named
    warnings = []
    if encoding is None:
        encoding = _code_page(raw[:_SAMPLE], source, score)
        warnings = [f"the text is not Unicode and was read as {encoding}; if names look wrong, set `encoding`"]
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        row = raw.count(b"\n", 0, error.start) + 1
        raise source.refusal(f"the text is not {printable(encoding)}; save it as UTF-8", row) from None
    except (LookupError, ValueError):
        raise source.refusal(f"there is no encoding {printable(encoding)}") from None
    if _BINARY.search(text) or re.search("[\ud800-\udfff]", text):
        raise source.refusal("this is neither text nor an XLSX workbook; save it as CSV or XLSX")
    return text.replace("\ufeff", "").rstrip("\x1a"), warnings


def _unicode_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    if start.count(0) * 8 > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        raw.decode()
        return "utf-8"
    return None


def _code_page(raw: bytes, source: Source, score: Callable[[str], int]) -> str:
    texts = {name: raw.decode(name, "replace") for name in _CODE_PAGES}
    ranks = {name: (score(text), -_oddities(text, _CODE_PAGES[name])) for name, text in texts.items()}
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    best = [name for name in best if name.startswith("windows")] or best
    if best[0] == "windows-1252" or len({texts[name] for name in best}) == 1:
        return best[0]
    at = next(index for index in range(len(raw)) if len({texts[name][index] for name in best}) > 1)
    readings = " or ".join(f"{printable(texts[name][max(0, at - 6) : at + 6])} ({name})" for name in best)
    message = f"the text may read {readings}; set `encoding`, or save the file as UTF-8"
    raise source.refusal(message, raw.count(b"\n", 0, at) + 1)


def _oddities(text: str, alphabets: tuple[str, ...]) -> int:
    used = set(_NOT_ASCII.findall(text)) - set(_SIGNS)
    strangers = min(len(used - set(alphabet + alphabet.upper())) for alphabet in alphabets)
    return strangers + len(set(_GARBLED.findall(text)))
