"""The columns of the sheet: who fills each one, and how a value is written in a cell.

There are three kinds. People fill in `written`, `adjustment`, `comment` and columns of their own.
The marker computes the tasks, `automatic` and `total`, and a person may override those. The rest
describe the row, and are written anew at every run.
"""

import hashlib
import re
from typing import Any

Row = dict[str, Any]  # a student's values, by column
Value = float | str | None  # None is an empty cell

ENTERED = ("written", "adjustment", "comment")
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


def is_numeric(column: str) -> bool:
    """Return whether a column holds marks."""
    return is_computed(column) or column in ("written", "adjustment")


def is_added(column: str) -> bool:
    """Return whether a column is one that the lecturer added."""
    return not (is_computed(column) or column in ENTERED or column in DESCRIPTIVE)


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
