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
# The code pages of two bytes a character, each with the ranges of first bytes of its punctuation and usual characters.
_EAST_ASIAN = {
    "gbk": (b"\xa1\xa3", b"\xa6\xa6", b"\xb0\xd7"),
    "cp949": (b"\xa1\xa3", b"\xa5\xa5", b"\xa7\xa8", b"\xb0\xc8"),
    "cp932": (b"\x81\x83", b"\x87\x98"),
    "big5": (b"\xa1\xc6",),
}
# Hangul reads as usual Chinese too, but so many Chinese characters hardly all read as Hangul.
_SURELY_KOREAN = 8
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
        raise source.refusal("this is neither text nor an XLSX workbook, XLS or ODS; save it as CSV or XLSX")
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
    best = best[:1] if best[0] == "windows-1252" or len({texts[name] for name in best}) == 1 else best
    wide = {name: text for name in _EAST_ASIAN if (text := _as_east_asian(raw, name))}
    best = _with_east_asian(best, texts[best[0]], ranks[best[0]], wide, score)
    if len(best) == 1:
        return best[0]
    at = next((index for index, byte in enumerate(raw) if byte > 127 and _differs(raw, index, best)), 0)
    start = max(raw.rfind(b"\n", 0, at) + 1, len(raw[:at].rstrip(bytes(range(128, 256)))) - 6)
    readings = " or ".join(f"{printable(raw[start : at + 12].decode(name, 'ignore'))} ({name})" for name in best)
    message = f"the text may read {readings}; set `encoding`, or save the file as UTF-8"
    raise source.refusal(message, raw.count(b"\n", 0, at) + 1)


def _differs(raw: bytes, index: int, names: list[str]) -> bool:
    return len({raw[index : index + 2].decode(name, "replace")[0] for name in names}) > 1


def _as_east_asian(raw: bytes, name: str) -> str:
    """Empty unless all of it decodes, and not merely to single characters within Latin words."""
    try:
        text = codecs.getincrementaldecoder(name)().decode(raw)  # the sample may end within a character
    except UnicodeDecodeError:
        return ""
    return text if re.search(r"[^\0-\x7f]{2}|(?<![A-Za-z])[\u3000-\ud7ff](?![A-Za-z])", text) else ""


def _with_east_asian(
    narrow: list[str], text: str, rank: tuple[int, int], wide: dict[str, str], score: Callable[[str], int]
) -> list[str]:
    """The code pages that remain. `text` and `rank` are those of the best ones of one byte a character, `narrow`."""
    scores = {name: score(each) for name, each in wide.items()}
    if not wide or max(scores.values()) < rank[0]:
        return narrow
    known = [name for name in wide if scores[name] == max(scores.values())]
    likely = [name for name in known if _usual_share(wide[name], name) >= 0.9]
    if "cp949" in likely and len(set(re.findall("[가-힣]", wide["cp949"]))) >= _SURELY_KOREAN:
        likely = ["cp949"]
    if "big5" in likely and len(likely) > 1:
        likely.remove("big5")
    if scores[known[0]] > rank[0]:
        return likely or known
    words = [word for word in re.findall(r"[^\0-@\[-`{-\x7f]+", text) if not word.isascii()]
    spelled = rank[1] == 0 and all(len(word) == 1 or (word.isalpha() and _has_one_case(word)) for word in words)
    if spelled:
        return narrow + likely
    return likely or ([*known, *narrow] if narrow == ["windows-1251"] else narrow)


def _has_one_case(word: str) -> bool:
    return word.isupper() or word[1:].islower()


def _usual_share(text: str, name: str) -> float:
    """Big5 and cp932 may end a usual character in an ASCII byte; the others keep that for rare ones."""
    codes = [char.encode(name, "replace") for char in set(_NOT_ASCII.findall(text))]
    pairs = [code for code in codes if len(code) == 2 and (code[1] > 0xA0 or name in ("big5", "cp932"))]
    return sum(any(first <= code[0] <= last for first, last in _EAST_ASIAN[name]) for code in pairs) / len(codes)


def _oddities(text: str, alphabets: tuple[str, ...]) -> int:
    used = set(_NOT_ASCII.findall(text)) - set(_SIGNS)
    strangers = min(len(used - set(alphabet + alphabet.upper())) for alphabet in alphabets)
    return strangers + len(set(_GARBLED.findall(text)))
