"""Reading a second record into this folder's own.

There are two when a colleague marks in a copy of the folder, or when a service that keeps two
computers in step finds that both have changed it. Entries say what they replace, so merging is
only a matter of taking those that are missing.
"""

from .comparison import is_same_name
from .record import Changes, Link, Record
from .record_file import parse


def record_changes(record: Record, content: bytes) -> Changes:
    """Return what another record's file adds, or raise ValueError if it is of another class."""
    other = parse(content)
    if other.assignment != record.assignment:
        raise ValueError(f"it holds marks for {other.assignment}")
    for row in filter(record.knows, other.rows()):
        ours, theirs = (each.revisions_of(row)[0].cell("student") for each in (record, other))
        if not is_same_name(ours, theirs):
            raise ValueError(f"its row for {theirs} has the id that {ours} has here")
    return Changes(
        entries=list(other.entries.values()),
        revisions=list(other.revisions.values()),
        links=[event for event in other.events if isinstance(event, Link)],
    )
