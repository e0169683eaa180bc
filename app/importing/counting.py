"""Settles how many of each part there are, by holding columns of totals against the lines."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from app.importing.columns import Columns
from app.importing.finder import ColumnFinder
from app.importing.header_words import AMOUNT_WORDS
from app.importing.headers import RATE
from app.importing.measures import Measure, Totals, are_multiples, beside_total, distance, measures_of, varies
from app.importing.numbers import UNITS, millimetres, readings
from app.importing.quantities import may_multiply, whole_number
from app.importing.table import MOST_FAULTS, Line, Listing, Row, UnreadableError, as_text
from solvers.core.lengths import UnitName, decimal
from solvers.core.phrasing import printable

_MOST_COLUMNS, _MOST_FACTORS = 40, 12
# A schedule may round the length that it shows and add up the exact ones, so a total this near gets only a warning.
_ROUNDED_LENGTHS = 0.05


def settle_counts(
    listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row], unit: UnitName
) -> set[int]:
    """Multiplies the quantities where a column says so. Returns the columns whose totals agree with the lines."""
    if finder.layout.name == "stock":
        return set()
    is_multiplied = beside_total(columns.header("quantity")) is not None
    for line in listing.lines:
        factor = line.pop("multiplier", 1)
        line["quantity"] *= 1 if is_multiplied else factor
    audit = _Audit(listing, finder, columns, rows, unit)
    explained = {column.index for column in audit.candidates() if audit.holds(column)}
    undecided = [row for row, line in zip(rows, listing.lines, strict=True) if line.pop("members", 1) != 1]
    if undecided and not explained & audit.known_totals:
        message = "this may count one member or all; name it `each`, or `members` null"
        faults = (
            listing.source.fault(message, row.number, columns.name("quantity")) for row in undecided[:MOST_FAULTS]
        )
        raise UnreadableError(faults)
    return explained


class _Audit:
    def __init__(
        self, listing: Listing, finder: ColumnFinder, columns: Columns, rows: list[Row], unit: UnitName
    ) -> None:
        self._listing, self._finder, self._columns, self._rows = listing, finder, columns, rows
        self._scale = float(millimetres(unit))
        self._unread = [at for at in columns.unread(rows) if at not in columns.legs]
        self._has_members = any("members" in line for line in listing.lines)
        self._factors_by_column: dict[int, list[int]] = {}
        self.known_totals: set[int] = set()
        """The columns whose header or unit shows that they are totals, so that they agree by more than chance."""

    def candidates(self) -> list[Totals]:
        """Those under a word for a total come first."""
        if self._columns.matrix or self._finder.named.get("total", "") is None:
            return []
        named = [self._columns.fields["total"]] if "total" in self._columns.fields else []
        indexes = named + sorted(self._unread, key=lambda at: beside_total(self._columns.header_at(at)) is None)
        found = []
        for at in indexes[:_MOST_COLUMNS]:
            cells = [readings(row.cell(at)) for row in self._rows]
            values = [tuple(value for value in each if value > 0) for each, _ in cells]
            if any(values) and sum(map(bool, values)) * 2 >= sum(row.cell(at) != "" for row in self._rows):
                unit = next((suffix for each, suffix in cells if each and suffix), self._columns.header_at(at).note)
                found.append(Totals(at, values, unit))
        return found

    def holds(self, column: Totals) -> bool:
        """Whether the totals agree with the lines, if need be by a multiplier. Raises if they must and do not."""
        header, is_named = self._columns.header_at(column.index), column.index == self._columns.fields.get("total")
        measures, stated = measures_of(column, header, is_named, self._listing.lines, self._scale)
        self.known_totals |= {column.index} if stated or column.unit in UNITS else set()
        if any(column.matches(measure) for measure in measures):
            return True
        if any(self._multiply(column, measure, stated) for measure in measures):
            return True
        is_likely = stated or column.unit in UNITS or beside_total(header) == ""
        if not is_likely and not any(column.begins_like(measure) for measure in measures):
            return False
        if any(column.matches(measure, rounded=True) or self._sums_groups(column, measure) for measure in measures):
            return stated
        for measure in measures:
            self._judge_mismatch(column, measure, stated)
        return False

    def _factors(self, column: Totals) -> Iterator[tuple[int, list[int]]]:
        """The columns of whole numbers that may multiply the quantity, with those numbers."""
        if self._finder.named.get("multiplier", "") is None:
            return
        members = [self._columns.fields["members"]] if self._has_members else []
        indexes = [at for at in self._unread if at != column.index and may_multiply(self._columns.header_at(at))]
        for at in (members + indexes)[:_MOST_FACTORS]:
            if at not in self._factors_by_column:
                factors = [whole_number(row.cell(at)) if row.cell(at) != "" else 1 for row in self._rows]
                self._factors_by_column[at] = factors if all(factors) and max(factors) > 1 else []
            if self._factors_by_column[at]:
                yield at, self._factors_by_column[at]

    def _multiply(self, column: Totals, measure: Measure, stated: bool) -> bool:
        """Where the header leaves it open, the totals may as well be prices or weights, so a person must say."""
        at, factors = next((each for each in self._factors(column) if column.matches(measure, each[1])), (0, []))
        header, totals = self._columns.header_at(column.index), self._columns.name_at(column.index)
        sure = stated or column.unit in UNITS or at == self._columns.fields.get("members")
        if not factors or not (sure or beside_total(header) == "" or (len(factors) > 1 and measure.name == "length")):
            return False
        if not sure:
            message = f"by column {totals} this may multiply the quantity; in {self._finder.hint} name it multiplier"
            raise self._listing.source.refusal(
                f"{message}, or set that null", self._rows[0].number, self._columns.name_at(at)
            )
        for line, factor in zip(self._listing.lines, factors, strict=True):
            line["quantity"] *= factor
            line.pop("members", None)
        self._has_members = False
        if at in self._unread:
            self._unread.remove(at)
            self._columns.fields["multiplier"] = at
        place = self._listing.source.place(column=self._columns.name_at(at))
        self._listing.warnings.append(f"{place}: multiplies the quantity, as the totals in column {totals} show")
        return True

    def _sums_groups(self, column: Totals, measure: Measure) -> bool:
        """Whether the cells are running totals, or those of all lines, or of the lines of one material."""
        groups = [_stock_of(line) for line in self._listing.lines]
        sums: defaultdict[object, float] = defaultdict(float)
        for group, amount in zip(groups, measure.amounts, strict=True):
            sums[group] += amount
        whole = [sum(measure.amounts)] * len(groups)
        kinds = ([sums[group] for group in groups], list(accumulate(measure.amounts)), whole)
        return any(column.matches(measure._replace(amounts=amounts)) for amounts in kinds)

    def _judge_mismatch(self, column: Totals, measure: Measure, stated: bool) -> None:
        """Areas and weights may be those of finished parts, so only a multiple of them speaks against the lines."""
        lines = self._listing.lines
        of_one = [each / (line["quantity"] or 1) for each, line in zip(measure.amounts, lines, strict=True)]
        if column.matches(measure._replace(amounts=of_one)):
            if stated and measure.name == "length":
                place_of_column = self._listing.source.place(column=self._columns.name_at(column.index))
                self._listing.warnings.append(
                    f"{place_of_column}: equals the length, which was read as that of one part"
                )
            return
        misses = {scale: list(column.misses(measure, scale, rounded=True)) for scale in measure.scales}
        multiples = [scale for scale in measure.scales if are_multiples(column, measure, scale, misses[scale])]
        scale = min(multiples or measure.scales, key=lambda each: (len(misses[each]), distance(column, measure, each)))
        exact, first = measure.name in ("length", "quantity"), misses[scale][0]
        wrong = f"{printable(as_text(self._rows[first].cell(column.index)))} is not the {measure.name} of the row's "
        wrong += f"{lines[first]['quantity']} parts, which is {decimal(round(measure.amounts[first] / scale, 3))}"
        place = self._rows[first].number, self._columns.name_at(column.index)
        near = measure._replace(tolerance=_ROUNDED_LENGTHS)
        if measure.name == "length" and stated and column.matches(near):
            self._listing.warnings.append(f"{self._listing.source.place(*place)}: {wrong}; a length may be rounded")
            return
        is_bare = self._is_bare_total(column) and measure.name != "quantity"
        must_agree = (stated and exact) or ((stated or is_bare) and multiples)
        if must_agree or (measure.name == "length" and self._shows_totals(column, measure, scale, bool(multiples))):
            advice = f"mend the row, set `file_unit`, or in {self._finder.hint} name a multiplier or set total null"
            raise self._listing.source.refusal(f"{wrong}; {advice}", *place)
        if is_bare:
            self._listing.warnings.append(f"{self._listing.source.place(*place)}: {wrong}; the column was NOT read")

    def _is_bare_total(self, column: Totals) -> bool:
        """Whether its header is `Total` alone, in a list that has no prices or weights for it to add up."""
        headers = [self._columns.header_at(at) for at in range(len(self._columns.headers))]
        priced = any(RATE.search(each.text.casefold()) or not AMOUNT_WORDS.isdisjoint(each.words) for each in headers)
        return beside_total(self._columns.header_at(column.index)) == "" and not priced

    def _shows_totals(self, column: Totals, measure: Measure, scale: float, multiplied: bool) -> bool:
        """Whether the cells alone show totals: most agree with their lines, or all are multiples of them."""
        filled = [line for line, values in enumerate(column.values) if values]
        misses = set(column.misses(measure._replace(tolerance=0), scale))
        agreeing = [line for line in filled if line not in misses and self._listing.lines[line]["quantity"] > 1]
        by_chance = all(column.values[line][0] in range(10) for line in agreeing)
        if len(agreeing) >= max(2, len(misses)) and varies(column, agreeing) and not by_chance:
            return True
        return multiplied and column.unit in UNITS and varies(column, filled)


def _stock_of(line: Line) -> tuple[object, ...]:
    return tuple(line.get(field) for field in ("profile", "material", "diameter"))
