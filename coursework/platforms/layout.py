"""What a gradebook of any kind must tell: who is in it, where marks go, and on what scale."""

import re
from dataclasses import dataclass
from itertools import combinations

from .names import name_parts, words
from .records import Mark
from .table import Table

# People are described in the first few columns. The rest hold marks, which identify nobody.
PLATFORM_CELLS, NAMING_CELLS = 6, 8


@dataclass(frozen=True)
class Request:
    """Which column the marks are for."""

    column: str | None  # the value of --column
    number: int  # the assignment's, as in "Assignment 3"
    new_heading: str  # for a column that is added to a class list


@dataclass(frozen=True, eq=False)
class Person:
    """One person's line in a gradebook."""

    line: int
    id: str  # the platform's number or username, or nothing in a class list
    cells: list[str]  # those that may identify them
    name_parts: list[str]  # the cells that hold only a part of their name

    @property
    def label(self) -> str:
        """The first few cells, by which the lecturer will know them."""
        telling = [cell for cell in self.cells if cell and not re.fullmatch(r"\d+[.,]\d+", cell)]
        return " ".join(", ".join(telling[:3]).split())

    def aliases(self) -> set[tuple[str, ...]]:
        """Return the `words` of all that they may be called: one cell, or two of words together.

        An email address counts as far as its @. A part of a name does not count alone.
        """
        cells = [cell for cell in self.cells[:NAMING_CELLS] if cell]
        texts = [cell.partition("@")[0] for cell in cells if cell not in self.name_parts]
        for first, second in combinations([cell.partition("@")[0] for cell in cells], 2):
            if not re.search(r"\d", first + second):
                texts += [f"{first} {second}", first + second, second + first]
        return set(map(words, texts)) - {()}


class Layout:
    """One kind of gradebook. Each platform's module has a subclass, as has `classlist`."""

    platform = ""  # as in `Origin.platform`
    column: int  # where the marks go
    people: list[Person]

    def __init__(self, table: Table) -> None:
        """Take the first line that has anything in it for the headings."""
        self.table = table
        self.header_line, *self.body = table.lines
        self.header = table.texts(self.header_line)

    def person(self, line: int, id: str = "") -> Person:
        """Return the person on a line, whose `id` on the platform the subclass has found."""
        cells = self.table.texts(line) + [""] * len(self.header)
        others = [cell for column, cell in enumerate(cells) if column != self.column]
        identifying = others[:PLATFORM_CELLS] if self.platform else others
        return Person(line, id, identifying, name_parts(self.header, cells))

    def identify(self, mark: Mark) -> list[Person]:
        """Return those whose work this may be, given that it came from this same platform."""
        return [person for person in self.people if person.id == mark.id]

    def maximum(self, person: Person) -> float | None:
        """Return what full marks are written as, or None if the gradebook does not say."""
        return None

    def enter_comment(self, person: Person, comment: str) -> None:
        """Write the lecturer's comment, if this kind of gradebook has a place for one."""

    def choose_column(self, request: Request, options: list[int]) -> int:
        """Return the one of `options` that is asked for, or raise ValueError to list them."""
        names = {k: self.header[k].casefold() for k in options}
        if wanted := request.column:
            found = [k for k, name in names.items() if name == wanted.casefold()]
            part = rf"(?<!\w){re.escape(wanted.casefold())}(?!\w)"
            found = found or [k for k, name in names.items() if re.search(part, name)]
        else:
            numbered = rf"assignment[ _#]*0*{request.number}(?!\d)"
            found = [k for k, name in names.items() if re.search(numbered, name)]
            if not found and len(names) == 1:
                found = [k for k, name in names.items() if not re.search(r"\d.*[(\[]", name)]
        if len(found) != 1:
            listed = "; ".join(self.header[k] for k in found or options)
            raise ValueError(f"say with --column which of these is for the marks: {listed}")
        return found[0]
