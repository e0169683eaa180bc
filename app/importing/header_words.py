"""The headers that parts lists use for each field, and the words that tell what another column holds."""

from app.importing.vocabulary import key, keys


def _tiers(*tiers: str) -> dict[str, int]:
    return {word: rank for rank, tier in reversed(list(enumerate(tiers))) for word in keys(tier)}


def _in_turn(words: str) -> dict[str, int]:
    return _tiers(*words.split(","))


RAW = keys(
    "raw, rough, over, oversize, cut, cutting, saw, blank, gross, roh, zuschnitt, brut,"
    "brute, bruto, bruta, brutto, débit, de débit, de coupe, de corte, di taglio, crudo, cruda, grezzo, grezza,"
    "onbewerkt, ruw, ruwe, wstępna, surowa, hrubá, nyers, пильная, пильна, заготовки, груба,"
    "komada, sirova, thô, 原始, أولي, חיתוך"
)
FINISHED = keys(
    "finished, finish, final, net, netto, fertig, fini, finie, capable, finita, finito, acabado, acabada, afgewerkt,"
    "фактична, габаритная, dostupna"
)


def _size(plain: str, letters: str = "", raw: str = "") -> dict[str, int]:
    """A raw size ranks before a plain one, and that before a finished one.

    OpenCutList's Russian has the raw word after the size for the raw size, and before it for the finished one.
    """
    words = keys(plain)
    ranks = dict.fromkeys(keys(letters), 4)
    ranks |= {each: 3 for word in words for done in FINISHED for each in (word + done, done + word)}
    ranks |= dict.fromkeys(words, 2)
    ranks |= {rough + word: 1 for word in words for rough in RAW}
    ranks |= {word + rough: 0 for word in words for rough in RAW}
    ranks |= dict.fromkeys(keys(raw), 1)
    return {word: rank for word, rank in ranks.items() if word}


RAW_RANKS = (0, 1)
EIGHTHS = "N° de Barra, No de Barra, Nro de Barra, Número de Barra"
_DESCRIPTIONS = (
    "description, designation, name, part name, item, bezeichnung, benennung, nombre, nome, nom, nazwa, наименование,"
    "names, descripción, descrição, descrizione, designazione, designação, denominación, benaming, omschrijving,"
    "oznaczenie, označení, název, megnevezés, позначення, определение, opis, tên gọi, 名称, 品名, 품명, التسمية, תיאור,"
    "назва, назва деталі, название"
)

# For each field its headers with their ranks. The lowest rank is read, and two columns of that rank are a fault.
HEADERS: dict[str, dict[str, int]] = {
    "id": _in_turn(
        "id, bar mark, mark, piece mark, part mark, rebar number, part number, part no, part id, part pos, sku, pos,"
        "position, posição, posición, poz, poz no, pozycja, поз, позиция, marca, repère, label, designation, name,"
        "part name, part, piece, box, item, article, artikel, code, código, ref, reference, bezeichnung, benennung,"
        "nombre, nome, nom, nazwa, наименование, description, no, nr, referencia, item id, box id, piece id, item code,"
        f"item name, product, product id, product name, bar id, posnr, merk, {_DESCRIPTIONS}, item no, 编号, 符号, 부호"
    ),
    "member": _in_turn("member, bauteil, elemento, eleman, element, host mark"),
    "length": _size(
        "length, len, länge, laenge, longueur, longitud, largo, comprimento, lunghezza, lengte, boy, uzunluk,"
        "długość, délka, длина, довжина, дължина, dĺžka, dužina, duljina, dolžina, hosszúság, hossz, lungime, längd,"
        "lengde, længde, pituus, chiều dài, panjang, μήκος, 长度, 長度, 長さ, 길이, الطول, אורך",
        "l, long, lg, lgth, lenght, compr, 长",
        "schnittlänge, length of each bar, bar length, einzellänge, c.unit, comprimento unitário, longitud unitaria,"
        "unit length, length of each, length each, zuschnitt l, longueur développée, développé, cutting l",
    ),
    "width": _size(
        "width, breite, largeur, ancho, anchura, largura, larghezza, breedte, en, genişlik, szerokość, šířka, ширина,"
        "širina, szélesség, lățime, bredd, bredde, leveys, breadth, chiều rộng, lebar, πλάτος,"
        "宽度, 幅, 폭, العرض, רוחב",
        "w, larg, 宽",
        "zuschnitt b, cutting w",
    ),
    "height": _tiers(
        "height, höhe, hoehe, hauteur, alto, altura, altezza, hoogte, yükseklik, wysokość, высота",
        "h",
        "висота, výška, visina, magasság, înălțime, höjd, høyde, højde, korkeus,"
        "tinggi, 高度, 高さ, 높이, section height",
    ),
    "side": _tiers("b, t"),
    "depth": _tiers("depth, tiefe, profondeur, profundidad, profundidade, profondità, diepte, głębokość, глубина", "d"),
    "thickness": _size(
        "thickness, thk, dicke, stärke, épaisseur, espesor, espessura, spessore, kalınlık, grubość, толщина, dikte,"
        "товщина, дебелина, tloušťka, hrúbka, debljina, vastagság, grosime, tjocklek, tykkelse, paksuus, độ dày, 厚度,"
        "厚さ, 板厚, 두께, السمك, עובי",
        "thick, épais, ép, esp, grosor",
    ),
    "quantity": _tiers(
        "total no, total number, total no of bars, total quantity, total qty, gesamtanzahl",
        "quantity, qty, anzahl, menge, stück, stückzahl, stk, quantité, qté, cantidad, cant, quant, quantidade, qtd,"
        "qtde, quantità, aantal, adet, miktar, ilość, liczba, počet, количество, кол-во",
        "count, pcs, pieces, no of bars, no off, szt",
        "copies, qnty, anz, qtà, hoeveelheid, množství, mennyiség, darab,"
        "кількість, količina, cantitate, antal, antall, määrä, kpl, số lượng, jumlah, 数量, 根数, 本数, 枚数,"
        "수량, العدد, כמות, no pcs, no of pcs, no of pieces, nos, number of pieces, number of bars, no bars,"
        "no req, no reqd, no required, num pieces, demand, к-ть, к-во, repetition, repetitions",
        "cartons, boxes, cases, colli, kartons, colis, cajas, caixas",
    ),
    "members": _tiers(
        "no of mbrs, no of members, number of members, members, mbrs, sets, no of sets, benzer", "no mbrs"
    ),
    "each": _tiers("no of bars in each, no in each, number in each, bars in each", "no each, bars per member"),
    "multiplier": _tiers("multiplier, multiplikator, multiplicador, multiplicateur, moltiplicatore, mnożnik, veces"),
    "total": {},
    "diameter": _tiers(
        "diameter, bar diameter, dia, diam, durchmesser, diamètre, diámetro, bitola, çap, średnica, диаметр",
        f"type and size, type & size, bar size, {EIGHTHS}",
        "bar dia, dia of bar, diameter of bar, діаметр, průměr, átmérő, 直径, 径, 직경",
        "size, d, ds",
    ),
    "profile": _in_turn(
        "profile, profil, perfil, profilo, section, querschnitt, профиль, size, material name, material, profiel"
    ),
    "grade": _in_turn(
        "grade, steel grade, güte, stahlgüte, stahlsorte, nuance, aço, acero, calidad, kalite, gatunek, класс,"
        "werkstoff, material"
    ),
    "material": _in_turn(
        "material name, material, werkstoff, matériau, matière, materiale, materiaal, malzeme, материал, grade,"
        "nom de la matière, nazwa materiału, nombre del material, nome del materiale, nome do material,"
        "naam van materiaal, název materiálu, naziv materijala, имя материала, назва матеріалу, anyag, tên vật liệu,"
        "材质名称, اسم الخامة, שם החומר, materijal, матеріал, 材质, 材質, 材料, 재질"
    ),
    "weight": _tiers(
        "gross weight, gross kg, bruttogewicht, poids brut, peso bruto",
        "unit weight, weight each, box weight, stückgewicht, einzelgewicht",
        "weight, wt, mass, gewicht, poids, peso, ağırlık, waga, masa, вес, масса",
        "kg, lb, lbs",
        "vikt, vekt, vægt, paino, hmotnost, 重量, 중량",
    ),
    "cost": _tiers("cost, unit cost, price, unit price, preis, kosten, prix, precio, preço, fiyat, cena, цена"),
    "value": _tiers("value, wert, valeur, valor"),
    "rotatable": _tiers("rotatable, can rotate, rotate, rotation, allow rotation, drehbar, drehen, girar"),
    "remnant": _tiers("remnant, offcut, rest, reststück, chute, retal, retalho"),
    "parent": _tiers("parent"),
    "roll": _tiers("roll, coil, is roll, rolle"),
    "grain": _tiers("grain, grain direction, maserung, faserrichtung, fil, veta, veio, słoje, текстура"),
    "enabled": _tiers("enabled, active, aktiv"),
    "family": _tiers("family, familie, famille, familia"),
    "stackability": _tiers("stackability, stapelbarkeit"),
    "up": _tiers("up, side up, sides up, upright, upright sides"),
    "max_load": _tiers("max load, maximum load, load limit, max load on top, max weight on top, auflast"),
    "max_above": _tiers("max above, maximum above, max boxes above, max on top"),
    "period": _tiers("period, due period, periode, periodo"),
    "group": _tiers("group, diameter group"),
    "lap": _tiers("lap, lap length, lap splice, übergreifungslänge, traslape, traspasse"),
    "start_angle": _tiers("start angle, angle start"),
    "end_angle": _tiers("end angle, angle end"),
    "flips": _tiers("flips, flip"),
    "on_hand": _tiers("on hand"),
    "max_extra": _tiers("max extra"),
    "unit": _tiers("unit, units, length unit, uom, einheit, unité, unidad, unidade, birim"),
}  # fmt: skip

# OpenCutList's Hebrew gives the raw and the finished size one header, and writes the raw one first.
WRITTEN_TWICE = keys("אורך חיתוך, רוחב חיתוך, עובי חיתוך")
DESCRIPTIONS = keys(_DESCRIPTIONS)
UNNAMED_SIZES = keys("size, bar size")
# These head the rows' numbers in one list and their quantities in another.
NUMBERING = keys("no, nr, piece, box, n, number, num, nb, nbr, nombre")
# Words beside a size or a count that leave its meaning as it is, as in `Rebar length` and `Qty required`.
NEUTRAL = frozenset(
    keys(
        "rebar, bar, bars, piece, part, member, item, box, carton, case, package, panel, product, sku, required, req,"
        "reqd, req'd, needed, order, ordered, of, the, de, du, des, la, del, da, barre, barra, pieza, peça, teil, stab"
    )
)
TOTAL = keys(
    "total, totals, tot, gesamt, ges, toplam, totale, totaal, totalt, razem, sum, summe, suma, łączna, całkowita,"
    "celková, celkem, teljes, общая, всего, суммарная, сумарна, tổng, 总, 合計, 합계"
)
# A column under one of these words may say what a part is made of.
MATERIAL_WORDS = frozenset(
    keys("species, timber, wood, holzart, holz, essence, decor, dekor, board, sheet, substrate, płyta, plaat, panneau")
)
COLOUR_WORDS = frozenset(
    keys("color, colour, kolor, farbe, couleur, colore, cor, kleur, barva, szín, цвет, renk, 颜色")
)
GRADE_WORDS = frozenset(keys("quality, qualité, qualität, qualità, qualidade, kwaliteit, jakość, alloy, grade"))

AMOUNT_WORDS = frozenset(
    (*HEADERS["weight"], *HEADERS["cost"], *HEADERS["value"], *keys("prijs, prezzo, pris, hinta, rate, stückpreis"))
)
# Under these words stands a figure that neither counts parts nor sizes them.
OTHER_FIGURES = AMOUNT_WORDS | frozenset(
    keys(
        "area, fläche, surface, superficie, oppervlakte, powierzchnia, площадь, volume, volumen, density, angle,"
        "winkel, holes, radius, date, datum, fecha, year, priority"
    )
)
# Under these words stands something that has no bearing on the stock that a part is cut from.
REMARKS = OTHER_FIGURES | frozenset(
    keys(
        "note, notes, comment, comments, remark, remarks, bemerkung, kommentar, remarque, observaciones, obs, uwagi,"
        "примечание, room, raum, cabinet, location, floor, level, storey, zone, phase, assembly, drawing, dwg, rev,"
        "revision, project, job, order, customer, client, supplier, status, url, barcode, tag, tags, badges, heat,"
        "edge, edges, edging, band, banding, kante, kanten, chant, canto, borde,"
        "borda, bordo, obrzeże, кромка, instance"
    )
)
# With one of these words a header may still name the stock, as `Order material` does.
_STOCK_WORDS = frozenset(
    (*HEADERS["profile"], *HEADERS["material"], *MATERIAL_WORDS, *GRADE_WORDS, *keys("stock, type, shape, thickness"))
)
_EDGING = ("edge", "edging", "kant", "band", "chant", "cant", "bord", "obrzez", "кром")
SIZE_WORDS = frozenset(keys("size, sizes, dimension, dimensions, dims, maße, abmessung, abmessungen, medidas, wymiary"))


def is_edging(words: tuple[str, ...]) -> bool:
    """The edge banding has a material and a size of its own, which are not the part's."""
    return any(word.startswith(_EDGING) for word in words)


def is_remark(words: tuple[str, ...]) -> bool:
    """Whether a header's words say that its column has no bearing on the stock."""
    return not REMARKS.isdisjoint(words) and (_STOCK_WORDS.isdisjoint(words) or is_edging(words))


def is_total(word: str) -> str | None:
    """What a header's key says beside a word for a total, or None if it has no such word."""
    for total in sorted(TOTAL, key=len, reverse=True):
        if word.startswith(total):
            return word.removeprefix(total)
        if word.endswith(total):
            return word.removesuffix(total)
    return None


IN_EIGHTHS = tuple(map(key, EIGHTHS.split(",")))
