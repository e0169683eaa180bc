"""What a cell shows itself to be, whatever its header: a section, a grade, a material, a bar size or several sizes."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from app.importing.vocabulary import key, keys, words_of

_FIGURE = r"\d+(?:[.,]\d+)?(?:[ -]\d+/\d+|/\d+)?(?: ?(?:mm|cm|in)\b|\")?"
_BY = r" ?[x×*х] ?"
_SERIES = (
    "ipe|ipn|inp|hea|heb|hem|hd|hp|upn|unp|upe|uap|ub|uc|ukb|ukc|pfc|rhs|shs|chs|hss|rsa|rsj|ismb|ismc|islb|isa|npi|npu"
    "|cfrhs|cfshs|cfchs|qro|rro|msh|kkr|vkr"
)
_NAMED_SECTION = (
    rf"(?:(?:{_SERIES})[ -]?\d{{2,4}}(?:[.,]\d+)?|he[ -]?\d{{3,4}} ?(?:aa|a|b|m)|\d{{3}} ?(?:ub|uc|pfc)[ \d.]*)"
    rf"(?:{_BY}{_FIGURE})*"
    rf"|(?:{_SERIES}|[a-z]{{1,3}}|[□ø⌀∅])-?{_FIGURE}(?:{_BY}{_FIGURE})+"
)
NAMED_SECTION = re.compile(rf"(?<!\w)(?!m\d)(?:{_NAMED_SECTION})(?!\w)", re.IGNORECASE)
_BARE_SECTION = rf"{_FIGURE}(?:(?:{_BY}|/(?=\d\d)){_FIGURE})+|[ø⌀∅] ?{_FIGURE}"
_SECTION = re.compile(rf"(?<![\w.,/])(?!m\d)(?:{_NAMED_SECTION}|{_BARE_SECTION})(?!\w)", re.IGNORECASE)
_GRADE = re.compile(
    r"(?<!\w)(?:[sspqс] ?(?:195|235|245|255|275|345|355|420|450|460|690)[a-z\d+]{0,6}|r?st ?(?:37|44|52)(?:[-.]\d)?"
    r"|(?:astm )?a(?:36|53|500|572|615|706|992)(?:[ -]?(?:gr\.? ?)?(?:\d\d|[bc]))?|b(?:st ?)?(?:450|500|550) ?[a-c]?"
    r"|c(?:14|16|18|24|27|30)|gl ?(?:24|28|30|32)[ch]?|(?:aw-?)?(?:5083|5754|6060|6061|6063|6082)[ -]?[th]\d+"
    r"|1\.4[3-5]\d\d|(?:aisi|ss) ?(?:304|316|400)l?|3[05]0w|fe ?\d{3}d?|ca-?[256][05]|sd ?\d{3}|h[rp]b ?\d{3}e?"
    r"|gr(?:ade|\.)? ?\d{2,3})(?!\w)",
    re.IGNORECASE,
)
_DIAMETERS = "6|8|9|10|12|13|14|15|16|18|19|20|22|24|25|26|28|29|30|32|35|36|38|40|41|50"
BAR_SIZE = re.compile(
    rf"(?<![^\W\d])(?:(?:db|rb|hd|ha|[dhtyn])-?(?:{_DIAMETERS})|(?:[øφф⌀∅]|fi) ?\d\d?(?:[.,]\d)?|# ?\d\d?)(?![\w.,])"
    r"|(?<![\w.,])(?-i:[1-5][05]M)(?!\w)",
    re.IGNORECASE,
)
_SIZES = re.compile(r"\s*[x×*х]\s*", re.IGNORECASE)

_SHAPES = frozenset(
    keys(
        "tube, tubing, pipe, angle, channel, flat, round, square, rect, rectangular, rod,"
        "tee, rhs, shs, chs, hss, rohr, winkel, flach, rund, quadratrohr, rechteckrohr, cornière,"
        "plat, rond, tubo, ángulo, cantoneira, koker, buis, rura, kątownik, ceownik, труба, уголок, швеллер"
    )
)
_MATERIALS = frozenset(
    keys(
        "oak, birch, pine, spruce, beech, maple, walnut, ash, cherry, cedar, larch, fir, poplar, teak, mdf, hdf, osb,"
        "mfc, ply, plywood, chipboard, particleboard, melamine, hardboard, acrylic, glass, steel, stainless, aluminium,"
        "aluminum, brass, copper, eiche, birke, buche, fichte, kiefer, multiplex, spanplatte, sperrholz, stahl,"
        "edelstahl, chêne, hêtre, bouleau, sapin, contreplaqué, acier, inox, roble, pino, haya, nogal, rovere, faggio,"
        "eiken, berken, vuren, dąb, brzoza, sosna, buk, sklejka, дуб, береза, сосна, фанера, лдсп, мдф"
    )
)
_STOCK_WORDS = _SHAPES | _MATERIALS
_HARDWARE = frozenset(
    keys(
        "hardware, accessory, accessories, fitting, fittings, fastener, hinge, hinges, screw, screws, bolt, bolts, nut,"
        "nuts, washer, washers, handle, handles, knob, dowel, dowels, rivet, nail, nails, anchor, glue, slide, slides,"
        "coupler, couplers, spacer, spacers, beschlag, beschläge, zubehör, scharnier, schraube, schrauben, mutter,"
        "griff, dübel, quincaillerie, accessoire, charnière, vis, boulon, écrou, poignée, herraje, herrajes, accesorio,"
        "bisagra, tornillo, ferragem, acessório, parafuso, ferramenta, accessorio, cerniera, beslag, okucia, zawias,"
        "śruba, kování, фурнитура, петля, болт, 配件"
    )
)
_THREAD = re.compile(r"(?<!\w)m\d{1,2} ?[x×*] ?\d", re.IGNORECASE)
# No bar has a section whose smallest side is larger, in millimetres; a pair such as 600x900 is something else.
_THICKEST_SECTION = 400
_LONGEST_TEXT = 120
_MOST = 0.6


@lru_cache(maxsize=4096)
def section_in(text: str) -> str:
    """Such as `IPE200` or `45x145`; empty if the text has none."""
    found = _SECTION.search(text[:_LONGEST_TEXT])
    if not found:
        return ""
    return found[0] if min(map(float, re.findall(r"\d+(?:\.\d+)?", found[0]))) <= _THICKEST_SECTION else ""


def is_named_section(text: str) -> bool:
    return bool(NAMED_SECTION.fullmatch(text[:_LONGEST_TEXT]))


def names_section(text: str) -> bool:
    """As `section_in`, but not for a mark such as 12/14."""
    return not re.fullmatch(r"[\d/]*", section_in(text))


def names_material(text: str) -> bool:
    return not _MATERIALS.isdisjoint(words_of(text))


def is_diameter(text: str) -> bool:
    """Whether a bare figure, or one in mm, is the diameter of a usual bar."""
    return bool(re.fullmatch(rf"(?:{_DIAMETERS})(?: ?mm)?", text))


def is_shape(text: str) -> bool:
    """Such as `Square tube`."""
    return bool(words := words_of(text)) and _SHAPES.issuperset(words)


def is_grade(text: str) -> bool:
    return bool(_GRADE.fullmatch(text[:_LONGEST_TEXT]))


def is_material(text: str) -> bool:
    """Such as `Oak` or `MDF 18 mm`."""
    words = words_of(text)
    return not _MATERIALS.isdisjoint(words) and len([word for word in words if word.isalpha() and word != "mm"]) <= 2


def is_bar_size(text: str) -> bool:
    return bool(BAR_SIZE.fullmatch(text[:_LONGEST_TEXT]))


def names_hardware(text: str) -> bool:
    return not _HARDWARE.isdisjoint(words_of(text)) or bool(_THREAD.search(text[:_LONGEST_TEXT]))


def is_hardware(text: str) -> bool:
    return key(text) in _HARDWARE


@lru_cache(maxsize=4096)
def stock_terms(text: str) -> str:
    """The part of a description from its first to its last word about the stock: `TUBE 40x40` of `Leg, TUBE 40x40`."""
    text = text[:_LONGEST_TEXT]
    spans = [found.span() for found in _GRADE.finditer(text) if len(found[0]) > 3]
    spans += [found.span() for found in _SECTION.finditer(text) if section_in(found[0])]
    spans += [found.span() for found in re.finditer(r"[^\W\d]+", text) if key(found[0]) in _STOCK_WORDS]
    start, end = min((start for start, _ in spans), default=0), max((end for _, end in spans), default=0)
    return text[start if start > 2 else 0 : end]  # a letter in front, as in L ANGLE, belongs to it


def sizes_in(text: str) -> list[str]:
    """The sizes of `400 x 300 x 200 mm`, each with the unit. Empty if the text is not several sizes."""
    sizes = _SIZES.split(text[:_LONGEST_TEXT])
    if len(sizes) < 2 or not all(size[:1].isdigit() for size in sizes):
        return []
    unit = re.search(r"[^\d\s¼-¾⅐-⅞]*$", sizes[-1])
    bare = all(size[-1].isdigit() for size in sizes[:-1])
    return [*(f"{size} {unit[0]}".strip() for size in sizes[:-1]), sizes[-1]] if unit and bare else sizes


def mostly(test: Callable[[str], object], texts: Iterable[str]) -> bool:
    """Whether most of the texts pass the test. Empty ones count against it by half."""
    marks = [(bool(test(text)), 1.0) if text else (False, 0.5) for text in texts]
    return bool(marks) and sum(passed for passed, _ in marks) >= _MOST * sum(weight for _, weight in marks)
