"""The fields that each kind reads, and the words that cells use for their values."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_FOLDED = str.maketrans({"ø": "dia", "⌀": "dia", "∅": "dia", "φ": "dia", "ı": "i", "ł": "l", "#": "no"})
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)")


def key(text: str) -> str:
    """A word without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text[:200].casefold().translate(_FOLDED)))


def keys(words: str) -> tuple[str, ...]:
    return tuple(key(word) for word in words.split(","))


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The key of each word in a text. `PartLength` and `part_length` have two."""
    return tuple(filter(None, map(key, re.split(r"[\s_.,:;/()\[\]-]+", _CAMEL_CASE.sub(" ", text[:200])))))


LENGTHS = ("length", "width", "height")
COUNTS = ("quantity", "members", "each", "multiplier", "period", "on_hand", "max_extra", "max_above")
AMOUNTS = ("weight", "cost", "value", "stackability", "max_load")
ANGLES = ("start_angle", "end_angle")
TRUTHS = ("rotatable", "remnant", "enabled", "roll")

YES = keys(
    "true, yes, y, 1, x, ja, j, wahr, oui, vrai, sí, sim, verdadero, verdadeiro, evet, doğru, tak, да, истина,"
    "ano, igen, так, 是"
)
NO = keys("false, no, n, 0, nein, falsch, non, faux, não, falso, hayır, yanlış, nie, нет, ложь, nee, ne, nem, ні, 否")
NOTHING = keys("-, none, any, keine, ohne, n/a")
VARYING = keys("var, varies, variable, variável, variabel, değişken")
UNLIMITED = keys("unlimited, unbegrenzt, illimité, ilimitado")
HORIZONTAL, VERTICAL = keys("h, horizontal, waagerecht, poziomo"), keys("v, vertical, vertikal, senkrecht, pionowo")
# Whether the grain runs along the length. None is a piece without grain.
GRAINS: dict[str, bool | None] = {
    **dict.fromkeys(YES + HORIZONTAL + keys("length, l, along, lengthwise, long, längs, länge, longueur, largo"), True),
    **dict.fromkeys(VERTICAL + keys("width, w, across, crosswise, cross, quer, breite, largeur, ancho"), False),
    **dict.fromkeys(NO + NOTHING, None),
}
OTHER_LENGTH_UNITS = keys("dm, km, yd, yard, yards")
STOCK_SHEETS = keys(
    "stock, stocks, stock list, inventory, lager, bestand, estoque, existencias, stok, magazyn, склад, stock sheets,"
    "stock panels, stock lengths, stock bars, available stock, stock material"
)


@dataclass(frozen=True)
class Layout:
    """The columns of one list of an order."""

    name: str
    """The order's field that holds the list."""
    required: tuple[str, ...]
    optional: tuple[str, ...]
    material: str | None = None
    """The field that says which stock a part is cut from."""
    details: tuple[str, ...] = ()
    """What is joined to that field where the lines of one material differ in it."""

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.required, "id", "quantity", *self.optional, "enabled", "unit")

    @property
    def columns_hint(self) -> str:
        return "`stock_columns`" if self.name == "stock" else "`columns`"

    @property
    def skip_hint(self) -> str:
        return "`stock_skip_rows`" if self.name == "stock" else "`skip_rows`"

    def as_stock(self, *optional: str) -> "Layout":
        return Layout("stock", self.required, (*optional, "cost", "remnant", "parent"), self.material, self.details)


_TIMES = ("members", "each", "multiplier", "total")
_BEAMS = Layout(
    "pieces",
    ("length",),
    ("profile", "grade", "on_hand", "max_extra", *_TIMES, *ANGLES, "height", "flips"),
    "profile",
    ("section", "grade"),
)
_REBARS = Layout("marks", ("length", "diameter"), ("grade", "member", *_TIMES, "period", "group", "lap"), "grade")
_PLATES = Layout(
    "pieces",
    ("length", "width"),
    ("material", "thickness", "rotatable", "grain", "value", *_TIMES),
    "material",
    ("grade", "thickness"),
)
_BOXES = Layout(
    "boxes",
    LENGTHS,
    ("weight", "rotatable", "family", "stackability", "up", "max_load", "max_above", "multiplier", "total"),
)

# For each kind the layout of its parts, and of its stock if that is a list.
LAYOUTS: dict[str, tuple[Layout, Layout | None]] = {
    "beams": (_BEAMS, _BEAMS.as_stock("profile", "grade")),
    "rebars": (_REBARS, _REBARS.as_stock("grade")),
    "pallets": (_BOXES, None),
    "plates": (_PLATES, _PLATES.as_stock("material", "thickness", "roll")),
}
