"""The sheet as a CSV file: writing it, and reading it however a spreadsheet has saved it.

This module deals in text alone. `sheet_merge` decides what the cells mean.
"""

import csv
import io
import re
from dataclasses import dataclass

from ..text import decoded, printable
from .columns import DESCRIPTIVE, ONE_ANSWER, REVISION, ROW_ID, ColumnKinds, is_computed, row_id

# These columns, like the comments, may hold text from students or markers, which must stay text.
TEXT = ("student", "details", "file", "platform id")
_MONTHS = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|"
    "mär|mrz|mai|okt|dez|mrt|mei|ene|abr|ago|set|dic|fev|fév|avr|out|gen|mag|giu|lug|ott"
)
_ENDINGS = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember"
# A spreadsheet would run such a cell as a formula, or turn it into a number or a date.
_UNSAFE = re.compile(
    rf"(?i)\s*[-=+@\d'.$(＝＋－＠]|[\t\r]|(true|false)$|({_MONTHS})({_ENDINGS})?[- /.]?\d{{1,4}}$"
)
# Stray byte order marks, zero-width and direction marks, and DOS's end of file.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
# Added as a last line. If it does not come back as a row, a quotation mark was left open.
_END = "end of the sheet"
_OPEN_QUOTE = "a quotation mark that is never closed; close it or remove it, in a text editor"


@dataclass(frozen=True)
class Line:
    """A row of the sheet. `number` is its row in a spreadsheet, counting from 1."""

    number: int
    id: str  # its own, or one made from the name if the lecturer added the row
    cells: dict[str, str]  # by heading
    kinds: ColumnKinds  # those of its sheet

    def cell(self, column: str) -> str:
        """Return a cell's text, which is empty if the sheet has no such column."""
        return self.cells.get(column, "")


@dataclass(frozen=True)
class Sheet:
    """The headings and rows of a sheet. `guessed` is true if its code page had to be assumed."""

    columns: list[str]
    lines: list[Line]
    guessed: bool


def normalised(text: str) -> str:
    """Return text as reading a sheet leaves it: with plain line ends and nothing invisible."""
    return re.sub(r"\r+\n?", "\n", _INVISIBLE.sub("", printable(text)))


def parse(content: bytes, encoding: str | None = None, kinds: ColumnKinds = ONE_ANSWER) -> Sheet:
    """Return the sheet in a file's bytes, or raise ValueError with the cause and the remedy."""
    saved = decoded(content, encoding)
    text = normalised(saved.text)
    table, place, delimiter = _table_and_header(text, kinds.required)
    header = [_heading(cell) for cell in table[place]]
    if twice := {name for name in header if name and header.count(name) > 1}:
        raise ValueError(f"two columns are headed {twice.pop()!r}; rename one")
    _refuse_open_quote(table)

    lines: dict[str, Line] = {}
    for index, cells in enumerate(table[:-1]):
        is_header = [_heading(cell) for cell in cells] == header
        if is_header or not any(cells) or index < place and _is_title(cells, header, kinds):
            continue
        try:
            line = _line(index + 1, cells, header, kinds)
        except ValueError:
            _refuse_stray_quote(text, delimiter)  # which would have moved the cells that follow it
            raise
        if line.id in lines:
            raise ValueError(
                f"line {line.number} has the same id or name as line {lines[line.id].number}. "
                "Keep one of them. In a row of your own, leave id and file empty"
            )
        lines[line.id] = line
    return Sheet(list(filter(None, header)), list(lines.values()), saved.guessed)


def _table_and_header(text: str, required: list[str]) -> tuple[list[list[str]], int, str]:
    """Return the cells, the header's index, and the delimiter, which is the one that reveals it.

    The header may be anywhere, since a spreadsheet will sort it among the rows if asked to.
    """
    missing = required  # from the line that is most like a header
    for delimiter in ",;\t":
        source = io.StringIO(f"{text}\n{_END}")
        try:
            rows = list(csv.reader(source, delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"{error}; is a quotation mark left open?") from None
        table = [[cell.strip() for cell in row] for row in rows]
        for index, cells in enumerate(table):
            headings = set(map(_heading, cells))
            absent = [column for column in required if column not in headings]
            if not absent:
                return table, index, delimiter
            missing = min(missing, absent, key=len)
    raise ValueError(
        f"found no header with {' and '.join(map(repr, missing))}. The columns "
        f"{', '.join(required)} must keep their headings, all in one row"
    )


def _heading(cell: str) -> str:
    """Return a column's name. Those that are always ours are known in any case and spacing."""
    name = " ".join(cell.split())
    return name if ONE_ANSWER.is_added(name.lower()) else name.lower()


def _refuse_open_quote(table: list[list[str]]) -> None:
    """Raise ValueError if a cell has run on over the cells or rows that follow it.

    Such a cell reaches the end of the file, or holds a delimiter and then some row's id.
    """
    swallowed_id = re.compile(rf'[,;\t]"*{ROW_ID.pattern}"*([,;\t\n]|$)')
    for index, cells in enumerate(table):
        is_last = index == len(table) - 1
        for cell in cells:
            if swallowed_id.search(cell) or is_last and cell != _END and cell.endswith(_END):
                raise ValueError(f"line {index + 1} has {_OPEN_QUOTE}. It is at {cell[:30]!r}")


def _refuse_stray_quote(text: str, delimiter: str) -> None:
    """Raise ValueError if text follows a closing quote, as it does after one that was left open."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for _ in reader:
            number += 1
    except csv.Error:
        raise ValueError(f"line {number} has {_OPEN_QUOTE}") from None


def _is_title(cells: list[str], header: list[str], kinds: ColumnKinds) -> bool:
    """Return whether a line above the header is a title, and not a row that a sort put there."""
    named = dict(zip(header, cells, strict=False))
    if ROW_ID.fullmatch(named.get("id", "").lower()):
        return False
    entered = [text for name, text in named.items() if kinds.is_entered(name) or is_computed(name)]
    return not (named.get("student") and any(entered))


def _is_text(column: str, kinds: ColumnKinds) -> bool:
    """Return whether a column is one whose text is kept from being taken for a formula."""
    return column in TEXT or kinds.is_comment(column)


def _line(number: int, cells: list[str], header: list[str], kinds: ColumnKinds) -> Line:
    """Return one row, with its id. A row that the lecturer added is given one."""
    if any(cell for k, cell in enumerate(cells) if k >= len(header) or not header[k]):
        raise ValueError(f"line {number} has a cell with no heading; give its column one")
    named = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
    named.pop("", None)
    for column in named:
        if _is_text(column, kinds):
            named[column] = named[column].removeprefix("'")
    for column in named.keys() & {"id", REVISION}:
        named[column] = named[column].lower()

    if not named["id"] and named.get("student") and not named.get("file"):
        # The row may have begun as a copy of another, whose description does not apply.
        kept = {"student", "platform id"}
        named |= {column: "" for column in DESCRIPTIVE if column in named and column not in kept}
        id = row_id(f"{named['student']} {named.get('platform id', '')}")
        return Line(number, id, named, kinds)
    if not ROW_ID.fullmatch(named["id"]):
        raise ValueError(
            f"line {number} has the id {named['id']!r}; each row needs the id that it was given. "
            "In a row of your own, fill in student, and leave id and file empty"
        )
    return Line(number, named["id"], named, kinds)


def to_bytes(
    columns: list[str], rows: list[dict[str, str]], kinds: ColumnKinds = ONE_ANSWER
) -> bytes:
    """Return the file for a sheet, in UTF-8 with the byte order mark that Excel needs."""

    def guarded(column: str, text: str) -> str:
        """Return a cell, with an apostrophe in front if a spreadsheet would interpret it."""
        return f"'{text}" if _is_text(column, kinds) and _UNSAFE.match(text) else text

    file = io.StringIO()
    # Quoted throughout, so that a semicolon in a name never starts a cell of its own.
    writer = csv.writer(file, quoting=csv.QUOTE_ALL)
    writer.writerow(columns)
    writer.writerows([guarded(name, row.get(name, "")) for name in columns] for row in rows)
    return file.getvalue().encode("utf-8-sig")
