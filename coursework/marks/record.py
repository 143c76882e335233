"""The record: every entry that a person made, and every state in which a row was shown.

It is the only authority on what was entered. The sheet and the marking page are views of it, and
it only grows: a changed mark is a new `Entry`, which names the entries that its author could see
and so replaces. An entry that nothing replaces is *standing*. If all the standing entries of a
field agree, their value is in force. If they differ, their authors did not see each other's work,
and the field is in conflict until an entry replaces them all. No clock decides anything, so the
order in which files are read makes no difference. This is known as a multi-value register.

`record_file` keeps the record on disk.
"""

import dataclasses
import hashlib
import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from .columns import IDENTIFYING, Value

RubricLines = list[tuple[str, float]]  # for each line, a hash of its wording and its marks


def digest(*parts: Any) -> str:
    """Return 16 hexadecimal digits that depend on `parts` alone, on any machine."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def now() -> str:
    """Return the local time with its offset. It is only for people to read."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(frozen=True)
class Entry:
    """One value that a person put into one field of one row.

    The same edit always gets the same `id`, so a file may be read any number of times.
    """

    id: str
    row: str
    student: str
    field: str
    value: Value  # None if the field was cleared
    replaces: list[str]  # the ids of the entries that the author could see
    file: str  # the name of the file that brought it
    when: str = dataclasses.field(default_factory=now)
    marker: str = ""  # the name that was typed on the page
    revision: str = ""  # for an entry from a sheet, the revision into which it was typed
    file_digest: str = ""
    answer: str = ""  # for a written mark, the fingerprint of the answer, if that is known
    ticks: list[int] = dataclasses.field(default_factory=list)  # and the rubric's ticked lines
    # For a written mark from the page, the rubric and the maximum that the page showed, if known.
    rubric: RubricLines | None = None
    out_of: float | None = None

    @property
    def source(self) -> str:
        """Where the entry came from and when it was read, in words for the lecturer."""
        place = f"{self.marker}, in {self.file}" if self.marker else self.file
        return f"{place}, read {datetime.fromisoformat(self.when):%d %b at %H:%M}"


@dataclass(frozen=True)
class Revision:
    """One row as a sheet showed it. The sheet carries the `name`, which is a hash of the rest."""

    name: str
    cells: dict[str, str]  # without the empty ones
    entries: dict[str, list[str]]  # for each field, the ids of the entries that were standing
    scores: dict[str, float]  # the tasks and `automatic`, before any override
    maxima: dict[str, float]  # the most that each task, `automatic` and written mark can be
    notebook: str = ""  # the hash of the file that was marked
    answer: str = ""  # the fingerprint of its written answer, if it has only one
    answers: dict[str, str] = field(default_factory=dict)  # or else those of several, by column

    @property
    def row(self) -> str:
        """The id of the row."""
        return self.cells["id"]

    def cell(self, column: str) -> str:
        """Return the text that a cell showed."""
        return self.cells.get(column, "")

    def answer_in(self, column: str) -> str:
        """Return the fingerprint of the answer whose mark is in a column, or "" if none is."""
        return self.answer if column == "written" else self.answers.get(column, "")


@dataclass(frozen=True)
class Run:
    """The sheet that a run of ``mark`` wrote, and the downloads that it marked."""

    revisions: list[str]
    downloads: list[str]
    when: str = field(default_factory=now, compare=False)


@dataclass(frozen=True)
class Link:
    """The finding that `row` is the same student's as the row `into`, which takes its entries.

    `replaces` lists the entries that had emptied a field of either row. They are no objection to
    a value in the other.
    """

    row: str
    into: str
    replaces: list[str]


@dataclass(frozen=True)
class MergedFile:
    """A file that has been read. The folder `merged` has a copy, with the digest in its name."""

    name: str
    digest: str
    when: str = field(default_factory=now, compare=False)


Event = Entry | Revision | Run | Link | MergedFile


@dataclass
class Changes:
    """What a file adds to the record, and what the lecturer must be told about it."""

    entries: list[Entry] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_complete: bool = True  # false if the file also holds entries that could not be placed


@dataclass(frozen=True)
class Field:
    """The standing entries of one field of one row."""

    entries: list[Entry] = field(default_factory=list)

    @property
    def values(self) -> list[Value]:
        """The different values among them."""
        return list(dict.fromkeys(entry.value for entry in self.entries))

    @property
    def in_conflict(self) -> bool:
        """Whether they disagree."""
        return len(self.values) > 1

    @property
    def value(self) -> Any:
        """The value in force, or None if the field is empty or in conflict."""
        return self.values[0] if len(self.values) == 1 else None

    @property
    def is_empty(self) -> bool:
        """Whether nothing was entered, or all that was has been cleared."""
        return self.value is None and not self.in_conflict

    @property
    def ids(self) -> list[str]:
        """The ids that a new entry for this field replaces."""
        return sorted(entry.id for entry in self.entries)


class Record:
    """The events of one folder of marks in order, and the indexes that answer questions on them.

    `assignment` names what is being marked. `id` is random, and tells a browser's drafts for this
    folder from those for any other.
    """

    def __init__(self, assignment: str, id: str) -> None:
        """Begin with no events."""
        self.assignment, self.id = assignment, id
        self.events: list[Event] = []
        self.entries: dict[str, Entry] = {}
        self.revisions: dict[str, Revision] = {}
        self.runs: list[Run] = []
        self.merged_files: set[str] = set()  # their digests
        self._latest: dict[str, Revision] = {}
        self._entries_of: dict[str, list[Entry]] = defaultdict(list)
        self._revisions_of: dict[str, list[Revision]] = defaultdict(list)
        self._linked_to: dict[str, str] = {}
        self._replaced: set[str] = set()

    def add(self, event: Event) -> bool:
        """Append an event, unless the record has it already. Return whether it was new."""
        if self._has(event):
            return False
        self.events.append(event)
        match event:
            case Entry():
                self.entries[event.id] = event
                self._entries_of[self.resolve(event.row)].append(event)
                self._replaced.update(event.replaces)
            case Revision():
                self.revisions[event.name] = event
                self._revisions_of[event.row].append(event)
                self._latest.setdefault(event.row, event)
            case Run():
                self.runs.append(event)
                shown = [self.revisions[name] for name in event.revisions]
                self._latest.update((revision.row, revision) for revision in shown)
            case Link():
                row, into = self.resolve(event.row), self.resolve(event.into)
                self._linked_to[row] = into
                self._entries_of[into] += self._entries_of.pop(row, [])
                self._replaced.update(event.replaces)
            case MergedFile():
                self.merged_files.add(event.digest)
        return True

    def _has(self, event: Event) -> bool:
        """Return whether an event would tell the record nothing new."""
        match event:
            case Entry():
                return event.id in self.entries
            case Revision():
                return event.name in self.revisions
            case Run():
                return bool(self.runs) and event == self.runs[-1]
            case Link():
                return self.resolve(event.row) == self.resolve(event.into)
            case MergedFile():
                return event.digest in self.merged_files

    def resolve(self, row: str) -> str:
        """Return the id of the row that now holds the entries of `row`, following any links."""
        while row in self._linked_to:
            row = self._linked_to[row]
        return row

    def knows(self, row: str) -> bool:
        """Return whether any sheet has had a row with this id."""
        return row in self._latest

    def latest(self, row: str) -> Revision | None:
        """Return a row as it was last shown, or None if it is new."""
        return self._latest.get(row)

    def rows(self) -> dict[str, Revision]:
        """Return the latest revision of every row that is not linked to another, by id."""
        return {row: last for row, last in self._latest.items() if row not in self._linked_to}

    def revisions_of(self, row: str) -> list[Revision]:
        """Return the revisions of a row, oldest first."""
        return self._revisions_of.get(row, [])

    def revision_seen(self, entry: Entry) -> Revision | None:
        """Return the row that an entry was typed into, or else the first that showed the entry.

        A row that was only read from an old sheet is passed over, since its maxima were assumed.
        """
        if entry.revision in self.revisions:
            return self.revisions[entry.revision]
        for revision in self.revisions_of(entry.row):
            is_assumed = revision.cell("file") and not revision.notebook
            if not is_assumed and entry.id in revision.entries.get(entry.field, []):
                return revision
        return None

    def last_sheet(self) -> list[Revision]:
        """Return the rows of the sheet that was last written, in its order."""
        return [self.revisions[name] for name in self.runs[-1].revisions] if self.runs else []

    def history(self, row: str, column: str) -> list[Entry]:
        """Return every entry ever made for a field, in the order in which they were recorded."""
        return [e for e in self._entries_of.get(self.resolve(row), []) if e.field == column]

    def values_in(self, revision: Revision, column: str) -> list[Value]:
        """Return the different values that were standing in a field of a revision, or [None]."""
        return Field([self.entries[id] for id in revision.entries.get(column, [])]).values or [None]

    def fields(self, row: str) -> dict[str, Field]:
        """Return the standing entries of a row, for each field that has any."""
        fields: dict[str, Field] = {}
        for entry in self._entries_of.get(self.resolve(row), []):
            if entry.id not in self._replaced:
                fields.setdefault(entry.field, Field()).entries.append(entry)
        return fields

    def field(self, row: str, column: str) -> Field:
        """Return the standing entries of one field."""
        return self.fields(row).get(column, Field())

    def entered(self, row: str) -> dict[str, Field]:
        """Return the fields of a row that hold something, apart from those that say whose it is."""
        return {
            column: standing
            for column, standing in self.fields(row).items()
            if column not in IDENTIFYING and not standing.is_empty
        }

    @property
    def revision_prefix(self) -> str:
        """How every revision's name begins, so that another assignment's sheet is recognised."""
        return "r" + digest(self.assignment)[:4]

    def new_revision(self, cells: dict[str, str], **parts: Any) -> Revision:
        """Return a named revision. `parts` are the attributes of `Revision` after `cells`."""
        cells = {column: text for column, text in cells.items() if text}
        return Revision(self.revision_prefix + digest(cells, parts)[:10], cells, **parts)
