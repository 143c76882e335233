"""Matching marked work to the people on a list. In any doubt, nobody gets the mark."""

import re
import unicodedata
from collections import Counter
from itertools import combinations
from typing import NamedTuple

from ..autograde.results import Result
from ..marks.columns import Row, called
from .downloads import origin_of

HEADINGS = r"(?i)\b(\w*names?|student\w*|e-?mail|id|number|user\w*|login|nom|nombre|candidate)\b"
NAMES, WHOLE = r"(?i)name|nom|naam|apellido|first|last|given|family", r"(?i)user|login|full"


class Person(NamedTuple):
    """A line of a list. Its `key` is like a row's platform id, if a platform wrote the list.

    `halves` are those of its cells that hold only a part of the name.
    """

    line: int
    key: str
    cells: list[str]
    halves: list[str]

    @property
    def label(self) -> str:
        telling = [cell for cell in self.cells if cell and not re.fullmatch(r"\d+[.,]\d+", cell)]
        return " ".join(", ".join(telling[:3]).split())

    @property
    def names(self) -> set[tuple[str, ...]]:
        """Each cell but for half a name, and each two together. An address ends at its @."""
        cells = [cell.partition("@")[0] for cell in self.cells[:8] if cell]
        pairs = [pair for pair in combinations(cells, 2) if not re.search(r"\d", "".join(pair))]
        joined = [a + b for pair in pairs for a, b in (pair, pair[::-1])]  # as Canvas writes names
        alone = [cell.partition("@")[0] for cell in self.cells[:8] if cell not in self.halves]
        return {_words(text) for text in (*alone, *map(" ".join, pairs), *joined)} - {()}


def is_heading(cells: list[str]) -> bool:
    return any(
        re.search(HEADINGS, cell.replace("_", " ")) and not re.search(r"[@\d]", cell)
        for cell in cells
    )


def halves(header: list[str], cells: list[str]) -> list[str]:
    """Return the cells among which a name is split. Without headings, any words may be such."""
    if is_heading(header) and sum(map(bool, header)) > 1:  # and not a title
        named = [re.search(NAMES, name) and not re.search(WHOLE, name) for name in header]
    else:
        named = [bool(cell) and not re.search(r"[@\d]", cell) for cell in cells]
    found = [cell for cell, is_name in zip(cells, named, strict=False) if is_name]
    return found if len(found) > 1 else []


def _words(text: str) -> tuple[str, ...]:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(sorted(re.findall(r"[^\W_]+", re.sub("['’]", "", bare.casefold()))))


def match(
    people: list[Person], marked: list[tuple[Row, Result | None]]
) -> tuple[list[tuple[Person, Row]], list[str]]:
    """Return each person with their row, and a note on every row that found no one person."""
    names = {person.line: person.names for person in people}
    found = [(row, _candidates(row, result, people, names)) for row, result in marked]
    # Work that is there outranks a row whose file has gone.
    live = {p.line for row, options in found for p in options if row["status"] != "file missing"}
    found = [
        (r, o) for r, o in found if r["status"] != "file missing" or not {p.line for p in o} & live
    ]
    claims = Counter(options[0].line for _, options in found if len(options) == 1)
    pairs, doubts = [], []
    for row, options in found:
        if len(options) == 1 and claims[options[0].line] == 1:
            pairs.append((options[0], row))
        else:
            why = (
                "is not on the list" if not options else "could be more than one person on the list"
            )
            why = "is one of two rows for the same person" if len(options) == 1 else why
            doubts.append(f"No mark was entered for {called(row)}, who {why}.")
    if doubts:
        doubts.append(
            'To settle these, add a column "list id" to marks.csv, enter there their number, '
            "username or email from the list, and mark again. Until then they count as absent."
        )
    return pairs, doubts


def _candidates(
    row: Row, result: Result | None, people: list[Person], names: dict[int, set[tuple[str, ...]]]
) -> list[Person]:
    if stated := row.get("list id"):
        return [p for p in people if stated.casefold() in map(str.casefold, p.cells)]
    platform, _, own = (key := row.get("platform id", "")).partition(":")
    student = result and result.student
    if platform and any(person.key.startswith(f"{platform}:") for person in people):
        if platform == "blackboard" and student and (whole := origin_of(student.counted.file.path)):
            # The list settles where the title ends and the username begins.
            ends = [p for p in people if whole.id.endswith("_" + p.key.partition(":")[2])]
            exact = [person for person in people if person.key == key]
            return exact or sorted(ends, key=lambda person: len(person.key))[-1:]
        return [person for person in people if person.key == key]
    if student and student.is_anonymous:
        return []
    # A number or a username in a file's name is surer than a name.
    clues = [
        own * (platform == "blackboard"),
        *re.findall(r"[^\W_]*\d{3}[^\W_]*", student.label if student else ""),
    ]

    def called_any(*texts: str) -> list[Person]:
        return [person for person in people if set(map(_words, texts)) & names[person.line]]

    by_name = called_any(row["student"]) or called_any(student.signature if student else "")
    by_file = called_any(student.label) if student else []
    # If the name and the file point to different people, both are in doubt.
    return called_any(*clues) or [p for p in by_name if p in by_file] or by_name + by_file
