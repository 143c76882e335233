"""The columns of the sheet: who fills each one, and how a value is written in a cell.

There are three kinds. People fill in the marks and comments for the written answers, `adjustment`,
`comment` and columns of their own. The marker computes the tasks, `automatic` and `total`, and a
person may override those. The rest describe the row, and are written anew at every run.

A written answer that is the only one has the columns `written` and `comment`. Several have
`written1` and `comment1`, `written2` and `comment2`, and so on.
"""

import hashlib
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]  # a student's values, by column
Value = float | str | None  # None is an empty cell

REVISION = "row revision"
DESCRIPTIVE = ("student", "status", "out of", "details", "file", "id", "platform id", REVISION)
# In a row that the lecturer added, these say whose it is, and so they may be corrected.
IDENTIFYING = ("student", "platform id")
# How a cell begins if two entries for it disagree.
CONFLICT = "CONFLICT:"
# How the details of a row go on after the name of a column that is overridden.
TYPED_OVER = "was typed in place of"
ROW_ID = re.compile(r"s[0-9a-f]{10}")


def is_task(column: str) -> bool:
    """Return whether a column holds one task's mark, as task3 does."""
    return bool(re.fullmatch(r"task\d+", column))


def is_computed(column: str) -> bool:
    """Return whether the marker works a column out, so that an entry in it is an override."""
    return is_task(column) or column in ("automatic", "total")


def written_columns(maxima: Iterable[str]) -> list[str]:
    """Return the columns of the written marks, among those for which a row has a maximum."""
    return [column for column in maxima if not is_computed(column)]


def comment_of(written: str) -> str:
    """Return the column of the comment that goes with a written mark: comment2 for written2."""
    return written.replace("written", "comment")


def written_of(comment: str) -> str:
    """Return the column of the written mark that a comment goes with: written2 for comment2."""
    return comment.replace("comment", "written")


def total_of(maxima: Mapping[str, float]) -> float:
    """Return what a row with these maxima is out of."""
    return round(sum(most for column, most in maxima.items() if not is_task(column)), 6)


def exceeds(mark: float, most: float) -> bool:
    """Return whether a mark is above its maximum, which a cell may have shown rounded up."""
    return mark > max(most, float(as_text(most)))


@dataclass(frozen=True)
class ColumnKinds:
    """Which columns of one folder's sheets hold written marks, and so which are the lecturer's.

    A heading alone cannot say: where there is one written answer, `written2` and `comment1` are
    free for the lecturer's use. `written` has the columns that some row has had, and `shared`
    those that every row has had, which no sheet should lack.
    """

    written: frozenset[str]
    shared: frozenset[str]

    @classmethod
    def of(cls, all_maxima: Collection[Mapping[str, float]]) -> "ColumnKinds":
        """Return the kinds for rows with these maxima, of which there must be at least one."""
        each = [frozenset(written_columns(maxima)) for maxima in all_maxima]
        return cls(frozenset.union(*each), frozenset.intersection(*each))

    @property
    def required(self) -> list[str]:
        """The headings by which a sheet's header is found."""
        return ["id", *in_order(self.shared), "adjustment", "comment"]

    def is_written(self, column: str) -> bool:
        """Return whether a column holds the mark for a written answer."""
        return column == "written" or column in self.written

    def is_comment(self, column: str) -> bool:
        """Return whether a column holds a comment that the student will read."""
        return column.startswith("comment") and self.is_written(written_of(column))

    def is_entered(self, column: str) -> bool:
        """Return whether a column is one of ours that people fill in."""
        return self.is_written(column) or self.is_comment(column) or column == "adjustment"

    def is_numeric(self, column: str) -> bool:
        """Return whether a column holds marks."""
        return is_computed(column) or self.is_written(column) or column == "adjustment"

    def is_added(self, column: str) -> bool:
        """Return whether a column is one that the lecturer added."""
        return not (is_computed(column) or self.is_entered(column) or column in DESCRIPTIVE)


ONE_ANSWER = ColumnKinds(frozenset({"written"}), frozenset({"written"}))


def in_order(columns: Iterable[str]) -> list[str]:
    """Return columns that differ only in their number, with written2 before written10."""
    return sorted(columns, key=lambda column: (len(column), column))


def as_text(value: Value) -> str:
    """Return a value as a cell shows it."""
    if isinstance(value, (int, float)):
        return f"{value:g}"
    return value or ""


def quoted(value: Value) -> str:
    """Return a value as a message gives it."""
    if value is None:
        return "empty"
    return repr(value) if isinstance(value, str) else as_text(value)


def row_id(text: str) -> str:
    """Return an id for a row, in plain letters, which survive any spreadsheet's code page."""
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:10]


def called(row: Row) -> str:
    """Return a row's student, with enough to tell them from a namesake."""
    return f"{row.get('student')} ({row.get('platform id') or row.get('file') or 'no file'})"


def file_stem(student: str) -> str:
    """Return a student's name as it stands in the name of their feedback's file."""
    return re.sub(r"\W+", "_", student).strip("_")[:50]
