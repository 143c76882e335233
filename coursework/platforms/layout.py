"""What a gradebook of any kind must tell: who is in it, where marks go, and on what scale."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from ..text import printable
from .names import agree, name_parts, words
from .records import Mark
from .table import Table

# People are described in the first few columns. The rest hold marks, which identify nobody.
PLATFORM_CELLS, NAMING_CELLS = 6, 8
NOT_LISTED, AMBIGUOUS = "is not on the list", "could be more than one person on the list"
WEIGHT = re.compile(r"[\d.,]+\s*%")  # in a column's title, as in "Essay (25%)"


@dataclass(frozen=True)
class Request:
    """Which column the marks are for."""

    column: str | None  # the value of --column
    number: int | None  # the assignment's, as in "Assignment 3"; a lecturer's own has none
    new_heading: str  # for a column that is added to a class list
    names: tuple[str, ...] = ()  # what a lecturer's own assignment is called

    def named_in(self, titles: dict[int, str]) -> list[int]:
        """Return the columns whose whole title is one of the `names`.

        A part of a title is not enough, since "Midterm resit" is not the column for "midterm".
        """
        wanted = set(map(_plain_title, self.names)) - {""}
        return [column for column, title in titles.items() if _plain_title(title) in wanted]


class Roster(NamedTuple):
    """The `lines` of a table that are students', and the `columns` that may have IDs they know."""

    lines: list[int]
    columns: Collection[int]
    usernames: int | None = None  # the column that is known to hold them, whatever its heading


@dataclass(frozen=True, eq=False)
class Person:
    """One person's line in a gradebook."""

    line: int
    id: str  # the platform's number or username, or nothing in a class list
    name: str  # nothing if the gradebook does not give it
    cells: list[str]  # those that may identify them
    name_parts: list[str]  # the cells that hold only a part of their name

    @property
    def label(self) -> str:
        """The first few cells, by which the lecturer will know them."""
        telling = [cell for cell in self.cells if cell and not re.fullmatch(r"\d+[.,]\d+", cell)]
        return " ".join(", ".join(telling[:3]).split())

    def aliases(self) -> set[tuple[str, ...]]:
        """Return the `words` of all that they may be called: their name, one cell, or two together.

        An email address counts as far as its @. A part of a name does not count alone.
        """
        cells = [cell for cell in self.cells[:NAMING_CELLS] if cell]
        texts = [cell.partition("@")[0] for cell in cells if cell not in self.name_parts]
        texts.append(self.name)
        for first, second in combinations([cell.partition("@")[0] for cell in cells], 2):
            if not re.search(r"\d", first + second):
                texts += [f"{first} {second}", first + second, second + first]
        return set(map(words, texts)) - {()}


@dataclass(frozen=True)
class Claim:
    """Who a mark is for: one person, or a group's members.

    If there is a `doubt`, which reads on from "who", the `people` are only those it may be for.
    """

    people: list[Person]
    doubt: str = ""

    @classmethod
    def one_of(cls, candidates: list[Person]) -> "Claim":
        """Return the claim of one person's work, which is in doubt unless there is just one."""
        if len(candidates) == 1:
            return cls(candidates)
        return cls(candidates, AMBIGUOUS if candidates else NOT_LISTED)


class Layout:
    """One kind of gradebook. Each platform's module has a subclass, as has `classlist`.

    A subclass sets the attributes below, or raises ValueError if the table cannot take marks.
    """

    platform = ""  # as in `Origin.platform`
    allows_extra_credit = True
    column: int  # where the marks go
    people: list[Person]
    maximum: float | None = None  # what full marks are written as, if the gradebook says

    def __init__(self, table: Table, header_line: int) -> None:
        """Take the headings from `header_line`, and look for people in the lines below it."""
        self.table = table
        self.header = table.texts(header_line)
        self.body = [line for line in table.lines if line > header_line]
        self.decimal_sign = "," if table.delimiter == ";" else "."
        self.notes: list[str] = []  # what the lecturer should know before uploading it

    @staticmethod
    def find_header(table: Table) -> int | None:
        """Return the line of headings if the table is of this kind, and otherwise None."""
        raise NotImplementedError

    @staticmethod
    def roster(table: Table, header_line: int) -> Roster:
        """Return where a table of this kind lists its students, even if it can take no marks."""
        raise NotImplementedError

    def is_student(self, person: Person) -> bool:
        """Return whether work is expected of a person, as it is not of a platform's test user."""
        return True

    def person(self, line: int, name: str, id: str = "") -> Person:
        """Return the person on a line, whose `name` and `id` the subclass has found."""
        cells = self.table.texts(line) + [""] * len(self.header)
        others = [cell for column, cell in enumerate(cells) if column != self.column]
        identifying = others[:PLATFORM_CELLS] if self.platform else others
        return Person(line, id, name, identifying, name_parts(self.header, cells))

    def identify(self, marks: list[Mark]) -> list[Claim]:
        """Return who each mark is for, given that all of them came from this same platform."""
        return [self.numbered(mark.id, mark.student) for mark in marks]

    def numbered(self, id: str, name: str) -> Claim:
        """Return the person with this id, unless their name is plainly not this one.

        A number in a file's name may be a group's, or may not be the platform's at all.
        """
        claim = Claim.one_of([person for person in self.people if person.id == id])
        if claim.doubt or agree(name, claim.people[0].name):
            return claim
        return Claim([], f"has the number that the list gives to {claim.people[0].name}")

    def refusal(self, person: Person) -> str:
        """Return why this person's cell is left alone, to follow their name; usually nothing."""
        is_excused = self.table.text(person.line, self.column).upper() == "EX"
        return "is excused in the gradebook" if is_excused else ""

    def enter_comment(self, person: Person, comment: str) -> None:
        """Write the lecturer's comment, if this kind of gradebook has a place for one."""

    def choose_column(self, request: Request, titles: dict[int, str]) -> int:
        """Return the column that is asked for, or raise ValueError to list those it may be.

        `titles` has each column that could take marks, and its heading without what the platform
        adds to it. Those additions hold numbers that are not the assignment's.
        """
        if not titles:
            raise ValueError("it has no column for an assignment; add one, and download it again")
        if request.column:
            headings = {column: self.header[column] for column in titles}
            whole = rf"^{re.escape(request.column.strip())}$"
            part = rf"(?<!\w){re.escape(request.column.strip())}(?!\w)"
            found = (
                _matching(whole, headings)
                or _matching(whole, titles)
                or _matching(part, titles)
                or _matching(part, headings)
            )
        elif request.number is None:
            found = request.named_in(titles)
        else:
            found = _matching(rf"assignment[ _#]*0*{request.number}(?![.,]?\d|\s*%)", titles)
            if not found and len(titles) == 1:
                found = [column for column, title in titles.items() if not _is_numbered(title)]
        if len(found) != 1:
            listed = "; ".join(self.header[column] for column in found or titles)
            raise ValueError(f"say with --column which of these is for the marks: {listed}")
        return found[0]


def _matching(pattern: str, texts: dict[int, str]) -> list[int]:
    """Return the columns in whose text the pattern is found, in any case."""
    return [column for column, text in texts.items() if re.search(pattern, text, re.IGNORECASE)]


def _is_numbered(title: str) -> bool:
    """Return whether a title may be another assignment's. A weight such as 25% is no sign of it."""
    return bool(re.search(r"\d", WEIGHT.sub("", title)))


def _plain_title(title: str) -> str:
    """Return a title without its weight, case, spaces, punctuation or leading zeros.

    >>> _plain_title("Mid-term 02 (25%)"), _plain_title("midterm_2"), _plain_title("Test 1.2")
    ('midterm<2>', 'midterm<2>', 'test<1><2>')
    """
    pieces = re.findall(r"[^\W\d_]+|\d+", printable(WEIGHT.sub("", title)).casefold())
    return "".join(f"<{int(piece)}>" if piece.isdecimal() else piece for piece in pieces)
