"""Filling a sheet's cells, and repeating the rows that hold a list's fields."""

import datetime
from typing import NamedTuple

from lotsched_xl.files.reports.book import Book
from lotsched_xl.files.reports.fields import JOIN, Entry, Filler, Missing, ReportField
from lotsched_xl.files.reports.formats import default_date_format
from lotsched_xl.files.reports.moving import FormulaSite, Mover, Repeat, RowMap
from lotsched_xl.files.reports.references import COLUMNS, ROWS, reference_of, tokens_of
from lotsched_xl.files.reports.sheets import Row, StoredCell, StoredSheet, TextRun
from lotsched_xl.files.reports.styles import Styles
from lotsched_xl.tables.cells import Area, cell_address

# These have an entry for each row of Items, in its order, so they count as one list.
_ITEM_LISTS = ("inputs.items", "economic.items", "plan.items")


class _CellWithFields(NamedTuple):
    """One cell with fields."""

    fields: list[ReportField]
    stands_alone: bool


class SheetFiller:
    """Fills one sheet. Its fields are found and checked at once, and `fill` does the rest."""

    def __init__(self, book: Book, sheet: StoredSheet, filler: Filler, styles: Styles) -> None:
        self._book, self.sheet, self._filler, self._styles = book, sheet, filler, styles
        self.sources = {number: self._sources(number, row) for number, row in sheet.rows.items()}
        repeats = {number: self._repeat(number) for number in sheet.rows}
        self.map = RowMap({number: repeat for number, repeat in repeats.items() if repeat})
        self._check_arrays()
        self._check_size()

    def complain(self, row: int, column: int, fault: str) -> None:
        """Record a fault at a cell of the template."""
        self._filler.complain(self._book.place(self.sheet.title, row, column), fault)

    def repeating_row_in(self, area: Area) -> int | None:
        """A row of the area that repeats for a list, if there is one."""
        return next((r for r in self.map.repeats if area.first_row <= r <= area.last_row), None)

    def fill(self, mover: Mover) -> None:
        """Replace the sheet's rows by filled ones, with a copy for each entry of a list."""
        rows = {}
        for number, row in self.sheet.rows.items():
            repeat = self.map.repeats.get(number)
            first = self.map.first(number)
            if repeat and not repeat.entries:
                rows[first] = self._empty_row(number, row)
            elif first < ROWS:  # past that are only formats, as _check_size has made sure
                for copy, entry in enumerate(repeat.entries if repeat else [()]):
                    place = FormulaSite(self.sheet.title, number, copy)
                    rows[first + copy] = self._filled_row(number, row, entry, mover, place)
        arrays = _arrays(self.sheet)
        self.sheet.rows = rows
        for _, _, cell, area in arrays:
            self._forget_array(cell, area)

    # Looking the template over

    def _sources(self, number: int, row: Row) -> dict[int, _CellWithFields]:
        sources = {}
        for column, cell in row.cells.items():
            if cell.formula is not None:
                texts = (token.text for token in tokens_of(cell.formula) if token.kind == "text")
                if any("{{" in text and "}}" in text for text in texts):
                    fault = "a field cannot be inside a formula. Give it a cell, and refer to that."
                    self.complain(number, column, fault)
            elif isinstance(cell.value, str) and "{{" in cell.value:
                place = self._book.place(self.sheet.title, number, column)
                if fields := self._filler.fields_in(cell.value, place):
                    around = cell.value[: fields[0].start] + cell.value[fields[0].end :]
                    sources[column] = _CellWithFields(fields, not around.strip())
        return sources

    def _repeat(self, number: int) -> Repeat | None:
        sources = self.sources[number].items()
        listed = [(column, x) for column, source in sources for x in source.fields if x.lists]
        if not listed:
            return None
        first_column, deepest = max(listed, key=lambda pair: len(pair[1].lists))
        kinds = _kinds(deepest)
        for column, field in listed:
            if _kinds(field) != kinds[: len(field.lists)]:
                self.complain(
                    number,
                    column,
                    f"{field.name} is of the list {field.lists[-1]}, but"
                    f" {cell_address(number, first_column)} makes this row repeat for"
                    f" {deepest.lists[-1]}. Give each list a row of its own.",
                )
        # Of the lists of items, that of a missing answer is empty.
        alike = {field.lists for _, field in listed if _kinds(field) == kinds}
        return Repeat(kinds, max(map(self._filler.entries, alike), key=len))

    def _check_arrays(self) -> None:
        for number, column, _, area in _arrays(self.sheet):
            repeating = self.repeating_row_in(area)
            if area.first_row < area.last_row and repeating is not None:
                fault = f"this array formula also fills other rows than row {repeating + 1}, which"
                self.complain(number, column, f"{fault} repeats. Move it above or below the list.")

    def _check_size(self) -> None:
        for number in reversed(self.sheet.rows):
            for column, cell in self.sheet.rows[number].cells.items():
                if cell.value is None and cell.formula is None:
                    continue
                if self.map.last(number) >= ROWS:
                    self.complain(
                        number,
                        column,
                        f"with the lists filled in, this would reach row"
                        f" {self.map.last(number) + 1:,}, and a sheet has {ROWS:,}. Move it up, or"
                        " put the lists on sheets of their own.",
                    )
                return

    # Filling it

    def _filled_row(
        self, number: int, row: Row, entry: Entry, mover: Mover, place: FormulaSite
    ) -> Row:
        cells = dict(row.cells)
        for column, source in self.sources[number].items():
            cells[column] = self._filled(cells[column], source, entry)
        for column, cell in row.cells.items():
            if cell.formula is not None:
                cells[column] = _moved(cell, cell.formula, mover, place)
        return Row(row.attributes, cells)

    def _empty_row(self, number: int, row: Row) -> Row:
        """The row for a list with no entries: hidden, or saying that its answer is missing."""
        cells = {column: StoredCell(cell.style) for column, cell in row.cells.items()}
        sources = self.sources[number]
        for column, source in sources.items():  # formulas elsewhere may read a single figure
            if not any(field.lists for field in source.fields):
                cells[column] = self._filled(row.cells[column], source, ())
        listed = {column: x for column, source in sources.items() for x in source.fields if x.lists}
        values = {column: self._filler.value(field, ()) for column, field in listed.items()}
        missing = next((value for value in values.values() if isinstance(value, Missing)), None)
        if missing is None:
            return Row(row.attributes | {"hidden": "1"}, cells)
        for column, cell in row.cells.items():
            if column in listed or cell.formula is not None:
                cells[column] = StoredCell(cell.style, values.get(column, missing))
        return Row(row.attributes, cells)

    def _filled(self, cell: StoredCell, source: _CellWithFields, entry: Entry) -> StoredCell:
        if not source.stands_alone:
            runs = cell.runs or (TextRun(str(cell.value)),)
            texts = self._filler.filled([run.text for run in runs], source.fields, entry)
            filled = tuple(TextRun(x, run.font) for x, run in zip(texts, runs, strict=True) if x)
            return StoredCell(cell.style, "".join(texts) or None, runs=filled)
        field = source.fields[0]
        value, code = self._filler.value(field, entry), field.format
        if isinstance(value, datetime.date):
            if not (code or self._styles.has_number_format(cell.style)):
                code = default_date_format(value)
            value = _serial_day(value, self._book.package.day_zero)
        if code in ("", JOIN):
            return StoredCell(cell.style, None if value == "" else value)
        return StoredCell(self._styles.with_number_format(cell.style, code), value)

    def _forget_array(self, cell: StoredCell, area: Area) -> None:
        first, last = self.map.first(area.first_row), self.map.last(area.last_row)
        moved = area._replace(first_row=first, last_row=last)
        if area[:2] != area[2:]:
            self.sheet.forget_values(moved)
        if "cm" in dict(cell.marks):  # a dynamic array, which may now spill any distance
            self.sheet.unknown_areas.append(moved._replace(last_row=ROWS, last_column=COLUMNS))


def _serial_day(date: datetime.date, day_zero: datetime.date) -> float:
    if isinstance(date, datetime.datetime):
        midnight = datetime.datetime.combine(day_zero, datetime.time())
        return (date - midnight) / datetime.timedelta(days=1)
    return (date - day_zero).days


def _kinds(field: ReportField) -> tuple[str, ...]:
    return tuple("items" if name in _ITEM_LISTS else name for name in field.lists)


def _arrays(sheet: StoredSheet) -> list[tuple[int, int, StoredCell, Area]]:
    return [
        (number, column, cell, reference.area)
        for number, row in sheet.rows.items()
        for column, cell in row.cells.items()
        if cell.options and (reference := reference_of(dict(cell.options).get("ref", "")))
    ]


def _moved(cell: StoredCell, formula: str, mover: Mover, place: FormulaSite) -> StoredCell:
    options = tuple(
        (name, mover.formula(value, place) if name in ("ref", "r1", "r2") else value)
        for name, value in cell.options
    )
    formula = mover.formula(formula, place, array=("t", "array") in options)
    marks = tuple(mark for mark in cell.marks if mark[0] != "vm")  # that is of the old result
    return StoredCell(cell.style, None, formula, options, marks)
