"""The record on disk, as JSON Lines: a heading, and then one event to a line.

A save writes the bytes that were there and then the new events, and replaces the file in one step.
So the file only grows, and an interruption cannot leave half a line.
"""

import json
import secrets
from pathlib import Path

from ..storage import write_atomically
from .record import Entry, Event, Link, MergedFile, Record, Revision, Run

FORMAT = 1
KINDS: dict[str, type[Event]] = {
    "entry": Entry,
    "revision": Revision,
    "run": Run,
    "link": Link,
    "merged file": MergedFile,
}
KIND_OF = {event_type: kind for kind, event_type in KINDS.items()}
# These attributes are left out when they say nothing, as they are in the records that lack them.
UNSET: dict[str, object] = {"rubric": None, "out_of": None, "answers": {}}


class RecordFile:
    """A record and the file that it came from. It is empty if there is none, or if `anew`."""

    def __init__(self, path: Path, assignment: str, *, anew: bool = False) -> None:
        """Read the file, or raise ValueError if it is damaged. `assignment` is for a new record."""
        self.path = path
        if path.exists() and not anew:
            self._saved = path.read_bytes().rstrip() + b"\n"
            self.record = parse(self._saved)
        else:
            self.record = Record(assignment, secrets.token_hex(8))
            self._saved = _line({"format": FORMAT, "assignment": assignment, "id": self.record.id})
        self._saved_events = len(self.record.events)

    def save(self) -> None:
        """Write the events that were added since the file was read, if there are any."""
        if new := self.record.events[self._saved_events :]:
            lines = [_line(_fields(event)) for event in new]
            content = self._saved + b"".join(lines)
            write_atomically(self.path, content, durable=True)
            self._saved, self._saved_events = content, len(self.record.events)


def _fields(event: Event) -> dict[str, object]:
    """Return what the line for an event holds."""
    fields = {"kind": KIND_OF[type(event)]} | vars(event)
    return {name: value for name, value in fields.items() if (name, value) not in UNSET.items()}


def _line(fields: dict[str, object]) -> bytes:
    """Return one line of the file. A path that is not valid Unicode becomes a JSON escape."""
    return json.dumps(fields, ensure_ascii=False).encode("utf-8", "backslashreplace") + b"\n"


def parse(content: bytes) -> Record:
    """Return the record in a file's bytes, or raise ValueError that names the damaged line."""
    first, *lines = content.splitlines() or [b""]
    try:
        heading = json.loads(first)
        is_later, record = heading["format"] > FORMAT, Record(heading["assignment"], heading["id"])
    except (ValueError, KeyError, TypeError):
        raise ValueError("line 1 is damaged") from None
    if is_later:
        raise ValueError("a later edition of the book wrote it")
    for number, line in enumerate(lines, start=2):
        try:
            fields = json.loads(line)
            record.add(KINDS[fields.pop("kind")](**fields))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ValueError(f"line {number} is damaged") from None
    return record
