"""The words that parts lists use for each field, and the fields that each kind reads."""

import re
import unicodedata
from dataclasses import dataclass

_FOLDED = str.maketrans({"ø": "dia", "⌀": "dia", "∅": "dia", "φ": "dia", "ı": "i", "ł": "l", "#": "no"})


def key(text: str) -> str:
    """A word without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text[:200].casefold().translate(_FOLDED)))


def keys(words: str) -> tuple[str, ...]:
    return tuple(key(word) for word in words.split(","))


def _tiers(*tiers: str) -> dict[str, int]:
    return {word: rank for rank, tier in enumerate(tiers) for word in keys(tier)}


def _in_turn(words: str) -> dict[str, int]:
    return _tiers(*words.split(","))


EIGHTHS = "N° de Barra, No de Barra, Nro de Barra, Número de Barra"

# For each field its headers with their ranks. The lowest rank is read, and two columns of that rank are a fault.
HEADERS: dict[str, dict[str, int]] = {
    "id": _in_turn(
        "id, bar mark, mark, piece mark, part mark, rebar number, part number, part no, part id, part pos, sku, pos,"
        "position, posição, posición, poz, poz no, pozycja, поз, позиция, marca, repère, label, designation, name,"
        "part name, part, piece, box, item, article, artikel, code, código, ref, reference, bezeichnung, benennung,"
        "nombre, nome, nom, nazwa, наименование, description, no, nr"
    ),
    "member": _in_turn("member, bauteil, elemento, eleman, element, host mark"),
    "length": _tiers(
        "length raw, raw length, cut length, cutting length, länge roh, zuschnittlänge, schnittlänge, longueur brute,"
        "length of each bar, bar length, einzellänge, c.unit, comprimento unitário, longitud unitaria, unit length",
        "length, len, länge, laenge, longueur, longitud, largo, comprimento, lunghezza, lengte, boy, uzunluk,"
        "długość, délka, длина",
        "l",
    ),
    "width": _tiers(
        "width raw, raw width, cut width, cutting width, breite roh, largeur brute",
        "width, breite, largeur, ancho, largura, larghezza, breedte, en, genişlik, szerokość, šířka, ширина",
        "w",
    ),
    "height": _tiers("height, höhe, hoehe, hauteur, alto, altura, altezza, hoogte, yükseklik, wysokość, высота", "h"),
    "thickness": _in_turn(
        "thickness raw, dicke roh, stärke roh, thickness, thk, dicke, stärke, épaisseur, espesor, espessura, spessore,"
        "kalınlık, grubość, толщина"
    ),
    "quantity": _tiers(
        "total no, total number, total no of bars, total quantity, total qty, gesamtanzahl",
        "quantity, qty, anzahl, menge, stück, stückzahl, stk, quantité, qté, cantidad, cant, quant, quantidade, qtd,"
        "qtde, quantità, aantal, adet, miktar, ilość, liczba, počet, количество, кол-во",
        "count, pcs, pieces, no of bars, no off, szt",
    ),
    "members": _tiers("no of mbrs, no of members, number of members, members, mbrs, sets, no of sets, benzer"),
    "each": _tiers("no of bars in each, no in each, number in each, bars in each"),
    "diameter": _tiers(
        "diameter, bar diameter, dia, diam, durchmesser, diamètre, diámetro, bitola, çap, średnica, диаметр",
        f"type and size, type & size, bar size, {EIGHTHS}",
        "size, d, ds",
    ),
    "profile": _in_turn(
        "profile, profil, perfil, profilo, section, querschnitt, профиль, size, material name, material"
    ),
    "grade": _in_turn(
        "grade, steel grade, güte, stahlgüte, stahlsorte, nuance, aço, acero, calidad, kalite, gatunek, класс,"
        "werkstoff, material"
    ),
    "material": _in_turn(
        "material name, material, werkstoff, matériau, matière, materiale, materiaal, malzeme, материал, grade"
    ),
    "weight": _tiers(
        "gross weight, bruttogewicht, poids brut, peso bruto",
        "unit weight, weight each, box weight, stückgewicht, einzelgewicht",
        "weight, wt, mass, gewicht, poids, peso, ağırlık, waga, masa, вес, масса",
        "kg, lb, lbs",
    ),
    "cost": _tiers("cost, unit cost, price, unit price, preis, kosten, prix, precio, preço, fiyat, cena, цена"),
    "value": _tiers("value, wert, valeur, valor"),
    "rotatable": _tiers("rotatable, can rotate, rotate, rotation, allow rotation, drehbar, drehen, girar"),
    "remnant": _tiers("remnant, offcut, rest, reststück, chute, retal, retalho"),
    "grain": _tiers("grain, grain direction, maserung, faserrichtung, fil, veta, veio, słoje, текстура"),
    "enabled": _tiers("enabled, active, aktiv"),
    "family": _tiers("family, familie, famille, familia"),
    "stackability": _tiers("stackability, stapelbarkeit"),
    "period": _tiers("period, due period, periode, periodo"),
    "on_hand": _tiers("on hand"),
    "max_extra": _tiers("max extra"),
    "unit": _tiers("unit, units, length unit, uom, einheit, unité, unidad, unidade, birim"),
}  # fmt: skip

LENGTHS = ("length", "width", "height")
COUNTS = ("quantity", "members", "each", "period", "on_hand", "max_extra")
AMOUNTS = ("weight", "cost", "value", "stackability")
TRUTHS = ("rotatable", "remnant", "enabled")

YES = keys("true, yes, y, 1, x, ja, j, wahr, oui, vrai, sí, sim, verdadero, verdadeiro, evet, doğru, tak, да, истина")
NO = keys("false, no, n, 0, nein, falsch, non, faux, não, falso, hayır, yanlış, nie, нет, ложь")
VARYING = keys("var, varies, variable, variável, variabel, değişken")
UNLIMITED = keys("unlimited, unbegrenzt, illimité, ilimitado")
# Whether the grain runs along the length. None is a piece without grain.
GRAINS: dict[str, bool | None] = {
    **dict.fromkeys(YES + keys("length, l, along, lengthwise, längs, länge"), True),
    **dict.fromkeys(keys("width, w, across, crosswise, quer, breite"), False),
    **dict.fromkeys(NO + keys("none, any, keine, ohne"), None),
}
TOTAL = keys("total, gesamt, toplam, totale, razem")
OTHER_LENGTH_UNITS = keys("dm, km, yd, yard, yards")
NUMBERING = keys("no, nr, piece, box")
UNNAMED_SIZES = keys("size, bar size")
STOCK_SHEETS = keys("stock, stocks, stock list, inventory, lager, bestand, estoque, existencias, stok, magazyn, склад")


@dataclass(frozen=True)
class Layout:
    """The columns of one list of an order."""

    name: str
    """The order's field that holds the list."""
    required: tuple[str, ...]
    optional: tuple[str, ...]
    material: tuple[str, str | None] | None = None
    """The field that says which stock a part is cut from, and the column that may split it further."""

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.required, "id", "quantity", *self.optional, "enabled", "unit")

    def as_stock(self, *optional: str) -> "Layout":
        return Layout("stock", self.required, (*optional, "cost", "remnant"), self.material)


_TIMES = ("members", "each")
_BEAMS = Layout("pieces", ("length",), ("profile", "grade", "on_hand", "max_extra", *_TIMES), ("profile", "grade"))
_REBARS = Layout("marks", ("length", "diameter"), ("grade", "member", *_TIMES, "period"), ("grade", None))
_PLATES = Layout(
    "pieces",
    ("length", "width"),
    ("material", "thickness", "rotatable", "grain", "value", *_TIMES),
    ("material", "thickness"),
)

# For each kind the layout of its parts, and of its stock if that is a list.
LAYOUTS: dict[str, tuple[Layout, Layout | None]] = {
    "beams": (_BEAMS, _BEAMS.as_stock("profile", "grade")),
    "rebars": (_REBARS, _REBARS.as_stock("grade")),
    "pallets": (Layout("boxes", LENGTHS, ("weight", "rotatable", "family", "stackability")), None),
    "plates": (_PLATES, _PLATES.as_stock("material", "thickness")),
}
