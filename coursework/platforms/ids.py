"""Reading the students' IDs from a text file, a class list or a platform's gradebook."""

import re
from pathlib import Path
from typing import NamedTuple

from ..assignments.signature import SHORTEST_ID
from ..checks.own_data import plain_id
from ..text import decoded
from .classlist import first_line_below_titles
from .gradebooks import platform_table
from .layout import Roster
from .names import is_heading
from .table import DELIMITERS, Table

ID_HEADING = re.compile(r"(?i)\b(?:(?:student|user)?id|number|no|user ?name|login|candidate)\b")
PHONE_HEADING = re.compile(r"(?i)phone|mobile|tel[eé]fon")
# What a spreadsheet or pandas makes of an ID that it takes for a number. The first has lost digits.
SCIENTIFIC = re.compile(r"(?i)\d+(?:[.,]\d+)?E\+\d+")
WITH_DECIMALS = re.compile(r"(?P<whole>\d+)[.,]00?")
MARK_OR_DATE = re.compile(r"\d{1,3}[.,]\d+%?|\d{1,4}([-./])\d\d?\1\d{1,4}|.*\d:\d\d.*")
MOST_ROWS_NAMED = 10


class ClassIds(NamedTuple):
    """The IDs, each once, and `notes` that say where they were read and what was left out."""

    ids: list[str]
    notes: list[str]


class Column(NamedTuple):
    """One column of a list of people: its `place` from 1, and its `cells` by row, also from 1."""

    place: int
    heading: str
    cells: dict[int, str]

    @property
    def called(self) -> str:
        """What --column calls it: its heading, or its place if it has none."""
        return f'"{self.heading}"' if self.heading else str(self.place)

    @property
    def ids(self) -> dict[int, str]:
        """The ID in each row that has one."""
        found = {row: id_in(cell) for row, cell in self.cells.items()}
        return {row: id for row, id in found.items() if plain_id(id)}


def id_in(cell: str) -> str:
    """Return the ID that a cell holds. An email address counts as far as its @.

    >>> id_in("s123@example.org"), id_in("1234.0"), id_in('="00123"')
    ('s123', '1234', '00123')
    """
    text = cell.partition("@")[0].strip("='\" ")
    return found["whole"] if (found := WITH_DECIMALS.fullmatch(text)) else text


def read_ids(path: Path, encoding: str | None, column: str | None = None) -> ClassIds:
    """Return the IDs in a file, or raise ValueError with the cause and the remedy.

    `encoding` and `column` are the values of --encoding and --column. Without the latter, just one
    column must look like IDs, since a handout made for the wrong one is of no use to anybody.
    """
    try:
        columns, likely = _columns(decoded(path.read_bytes(), encoding).text)
        chosen = _named(column, columns) if column else _only(likely, columns)
        _refuse_lost_digits(chosen)
        if not chosen.ids:
            raise ValueError(f"its column {chosen.called} is empty; name another with --column")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None

    first_rows: dict[str, int] = {}
    for row, id in chosen.ids.items():
        first_rows.setdefault(plain_id(id), row)
    ids = [chosen.cells[row] for row in first_rows.values()]
    count = "1 ID" if len(ids) == 1 else f"{len(ids)} IDs"
    notes = [f"Read {count}, such as {id_in(ids[0])}, from column {chosen.called} of {path}."]
    if any("@" in id for id in ids):
        notes.append("Tell students to type only what comes before the @ of their address.")
    if blank := chosen.cells.keys() - chosen.ids.keys():
        notes.append(f"Left out, for having no ID there: {_rows(blank)}.")
    if repeated := chosen.ids.keys() - first_rows.values():
        notes.append(
            f"Left out, for repeating an earlier ID: {_rows(repeated)}. Two students with one ID "
            "would get the same data."
        )
    return ClassIds(list(map(id_in, ids)), notes)


def _columns(text: str) -> tuple[list[Column], list[Column]]:
    """Return all the columns of a table, and those that could hold the ID that students know."""
    if found := platform_table(text):
        table, header = found.table, found.table.texts(found.header_line)
        roster = found.kind.roster(table, found.header_line)
    else:
        table = _plain_table(text)
        header, roster = _plain_roster(table)
    if not roster.lines:
        raise ValueError("it lists nobody")
    width = max(len(table.rows[line]) for line in roster.lines)
    columns = [
        Column(k + 1, heading, {line + 1: table.text(line, k) for line in roster.lines})
        for k, heading in enumerate(header + [""] * (width - len(header)))
    ]
    filled = [column for column in columns if column.ids]
    if not found and len(filled) == 1 and not _mostly_names(filled[0]):
        return columns, filled  # one ID on each line, which may be of any form
    return columns, [
        column
        for k, column in enumerate(columns)
        if k in roster.columns and (k == roster.usernames or _could_be_ids(column))
    ]


def _plain_table(text: str) -> Table:
    """Return text as a table, of one column if its only commas are in numbers such as 1234,0."""
    divided = [line.strip() for line in text.splitlines() if set(line) & set(DELIMITERS)]
    are_numbers = all(SCIENTIFIC.fullmatch(k) or WITH_DECIMALS.fullmatch(k) for k in divided)
    return Table(text, "\t" if are_numbers else None)


def _plain_roster(table: Table) -> tuple[list[str], Roster]:
    """Return the headings, which may be none, and the people of a list that no platform wrote.

    Headings in any language are known by a cell with no digit that stands over long numbers.
    """
    first = first_line_below_titles(table)
    header = table.texts(first)
    below = [line for line in table.lines if line > first]
    has_word_over_numbers = bool(below) and any(
        re.fullmatch(r"\D+", heading)
        and all(re.search(r"\d{4}", table.text(line, k)) for line in below)
        for k, heading in enumerate(header)
    )
    has_number = any(map(_looks_like_id, header))
    columns = range(max(map(len, table.rows)))
    if is_heading(header) or (has_word_over_numbers and not has_number):
        return header, Roster(below, columns)
    return [], Roster([first, *below], columns)


def _mostly_names(column: Column) -> bool:
    """Return whether most of a column's cells have a word and a space in them, as no ID has."""
    names = [id for id in column.ids.values() if _has_words(id)]
    return 2 * len(names) > len(column.ids)


def _has_words(text: str) -> bool:
    """Return whether text is like "Ann Lee" or "Group 1", and unlike "AB 123" or "alee"."""
    return " " in text and bool(re.search(r"[^\W\d]{4}", text) or not re.search(r"\d", text))


def _looks_like_id(text: str) -> bool:
    """Return whether text is a code with a digit in it, and not a mark, a date or a name."""
    is_code = len(text) >= SHORTEST_ID and bool(re.search(r"\d", text))
    return is_code and not _has_words(text) and not MARK_OR_DATE.fullmatch(text)


def _could_be_ids(column: Column) -> bool:
    """Return whether a column tells people apart, and its heading or its cells suggest IDs."""
    ids = list(column.ids.values())
    if PHONE_HEADING.search(column.heading):
        return False
    if any(map(SCIENTIFIC.fullmatch, ids)):  # rounding has made different IDs equal
        return True
    if 2 * len(set(map(plain_id, ids))) < len(ids) or not ids or _mostly_names(column):
        return False
    has_id_heading = bool(ID_HEADING.search(column.heading.replace("_", " ")))
    return has_id_heading or 2 * sum(map(_looks_like_id, ids)) > len(ids)


def _only(likely: list[Column], columns: list[Column]) -> Column:
    """Return the one likely column. Several that give the same IDs count as one."""
    different: dict[tuple[str, ...], Column] = {}
    for column in likely:
        different.setdefault(tuple(map(plain_id, column.ids.values())), column)
    if len(different) == 1:
        return likely[0]
    if different:
        raise ValueError(
            "say with --column which of these holds the ID that students will type: "
            + _listed(list(different.values()))
        )
    raise ValueError(
        "no column looks like students' IDs. Give a list that has them, or name one of these "
        f"with --column: {_listed(columns)}"
    )


def _named(wanted: str, columns: list[Column]) -> Column:
    """Return the column that has this heading, this place, or these words in its heading."""
    wanted = wanted.strip().casefold()
    part = re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)")
    found = (
        [column for column in columns if column.heading.casefold() == wanted]
        or [column for column in columns if str(column.place) == wanted]
        or [column for column in columns if part.search(column.heading.casefold())]
    )
    if len(found) != 1:
        raise ValueError(
            "--column must be the heading or the number of just one of these: "
            + _listed(found or columns)
        )
    return found[0]


def _refuse_lost_digits(column: Column) -> None:
    """Raise ValueError if a spreadsheet has rounded any of the IDs."""
    if spoiled := {row: id for row, id in column.ids.items() if SCIENTIFIC.fullmatch(id)}:
        raise ValueError(
            f"a spreadsheet has rounded the IDs in {_rows(set(spoiled))} of column "
            f"{column.called}, as in {spoiled[min(spoiled)]}. Download the list again, and give "
            "it here without saving it from a spreadsheet"
        )


def _listed(columns: list[Column]) -> str:
    """Return the columns for a message, each with its first ID."""
    return "; ".join(
        f"{column.called} ({next(iter(column.ids.values()), 'empty')[:30]})" for column in columns
    )


def _rows(rows: set[int]) -> str:
    """Return the numbers of rows for a message."""
    named = ", ".join(map(str, sorted(rows)[:MOST_ROWS_NAMED]))
    others = f" and {len(rows) - MOST_ROWS_NAMED} more" if len(rows) > MOST_ROWS_NAMED else ""
    return f"{'row' if len(rows) == 1 else 'rows'} {named}{others}"
