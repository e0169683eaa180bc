"""The font, and how wide text is in it."""

import unicodedata
from functools import lru_cache
from importlib.resources import files

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

# By whether they are bold.
FONTS = {
    bold: TTFont(name, str(files("font_roboto") / "files" / f"{name}.ttf"))
    for bold, name in ((False, "Roboto-Regular"), (True, "Roboto-Bold"))
}
for _font in FONTS.values():
    registerFont(_font)


def _in_font(char: str) -> bool:
    return ord(char) in FONTS[False].face.charToGlyph


@lru_cache(maxsize=4096)
def legible(text: str, font_only: bool) -> str:
    """Spells out what would not show, so that two names never look alike. `font_only` is for the PDF."""
    text = unicodedata.normalize("NFC", text)
    return "".join(
        char
        if char.isprintable() and (not font_only or _in_font(char))
        else " "
        if char.isspace()
        else f"[U+{ord(char):04X}]"
        for char in text
    )


@lru_cache(maxsize=65536)
def em_width(text: str, bold: bool) -> float:
    """A letter that the font lacks is taken to be square."""
    widths = FONTS[bold].face.charWidths
    return float(sum(widths.get(ord(char), 1000) for char in text)) / 1000


def wrap(words: list[str], room: float, bold: bool, joint: str = " ") -> list[str]:
    """Lines of at most `room` ems. Nothing is cut off: a word that is too long is broken."""
    lines: list[str] = []
    used, gap = room, em_width(joint, bold)
    for word in words:
        width = em_width(word, bold)
        if width > room and len(word) > 1:
            parts, inner = (word.split(" "), " ") if " " in word else (list(word), "")
            lines += wrap(parts, room, bold, inner)
            used = em_width(lines[-1], bold)
        elif not lines or used + gap + width > room:
            lines.append(word)
            used = width
        else:
            lines[-1] += joint + word
            used += gap + width
    return lines
