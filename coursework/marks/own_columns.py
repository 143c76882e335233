"""Keeping a lecturer's own column theirs, when a new release brings one with the same heading.

In an assignment with one written answer, `written2` may hold a second marker's opinion. If work
with two written answers then comes into the folder, those cells must not turn into marks.
"""

from .columns import ColumnKinds, written_of
from .inbox import SHEET
from .record import Entry, Record


def refuse_taken_headings(record: Record, kinds: ColumnKinds) -> None:
    """Raise ValueError if a column that `kinds` claims holds something that is the lecturer's."""
    taken = {
        column
        for row in record.rows()
        for column, standing in record.entered(row).items()
        if any(_was_typed_as_own(entry, record, kinds) for entry in standing.entries)
    }
    if taken:
        raise ValueError(
            f"a column of your own is headed {' and another '.join(sorted(taken))}, which a "
            f"written answer now needs. In {SHEET}, copy its cells into a column with another "
            "heading, clear them where they were, and mark again. Nothing was changed"
        )


def _was_typed_as_own(entry: Entry, record: Record, kinds: ColumnKinds) -> bool:
    """Return whether an entry in a written answer's column was made before it was that."""
    if entry.value is None or not entry.file_digest:  # the page has no columns of the lecturer's
        return False
    if kinds.is_written(entry.field):
        return isinstance(entry.value, str)  # only in their own column is a number kept as text
    if entry.field == "comment" or not kinds.is_comment(entry.field):
        return False
    seen = record.revision_seen(entry)
    return seen is not None and written_of(entry.field) not in seen.maxima
