"""Deciding which row of the record is which student's.

A row follows its student when their file is replaced or renamed. It never passes to someone else
who hands in under a file name that was used before: in doubt the student gets a new row, and the
old one stays in the sheet with all that was entered in it.
"""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ..intake.students import Student
from ..platforms.downloads import origin_of
from .columns import called, row_id, written_columns
from .comparison import is_same_name
from .record import Link, Record, Revision


@dataclass
class Placement:
    """The id of each student's row, in the order of the students, and what else was found.

    `superseded` holds the rows that are some student's too, but disagree with that student's own.
    """

    rows: list[str] = field(default_factory=list)
    superseded: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def place_students(students: list[Student], record: Record) -> Placement:
    """Find or make each student's row. If several rows are theirs, link those in the record."""
    unclaimed = record.rows()
    found: list[list[Revision]] = [[] for _ in students]
    # Surer evidence is used for the whole class first, so that nobody takes a namesake's row.
    for is_theirs in (_is_of_their_file, _began_with_their_file):
        for student, own in zip(students, found, strict=True):
            theirs = [row for row in unclaimed.values() if is_theirs(row, student)]
            own += [unclaimed.pop(row.row) for row in theirs]
    names = [student.name.casefold() for student in students]
    for student, own in zip(students, found, strict=True):
        is_unique = names.count(student.name.casefold()) == 1
        theirs = [
            row
            for row in unclaimed.values()
            if _is_of_the_person(row, student, record, is_unique=is_unique, has_row=bool(own))
        ]
        own += [unclaimed.pop(row.row) for row in theirs]

    placement = Placement()
    for student, own in zip(students, found, strict=True):
        if own:
            placement.rows.append(_join(own, record, placement.superseded))
        else:
            placement.rows.append(_new_id(student, record, placement.rows))
            placement.notes += _report_reused_name(student, list(unclaimed.values()), record)
    return placement


def _paths(student: Student) -> list[str]:
    """Return the paths of all of a student's files."""
    return [str(attempt.file.path) for attempt in student.attempts]


def _is_of_their_file(row: Revision, student: Student) -> bool:
    """Return whether a row was last made from one of the student's files."""
    return row.cell("file") in _paths(student) and _is_same_author(row, student)


def _began_with_their_file(row: Revision, student: Student) -> bool:
    """Return whether a row has its id from one of the student's files, whatever it shows now."""
    paths = _paths(student)
    # In the first edition a zip had a row of its own.
    paths += [path.partition(".zip/")[0] + ".zip" for path in paths if ".zip/" in path]
    return row.row in map(row_id, paths) and _is_same_author(row, student)


def _is_same_author(row: Revision, student: Student) -> bool:
    """Return whether a file with the name of the row's file is by the row's student.

    A platform's file name holds the student's id. Otherwise the student's name must agree with the
    row's. For a notebook with no name in it that is the path's, so ann.ipynb agrees with Ann Lee,
    and the handout's own file name agrees with nobody.
    """
    name = row.cell("student")
    if student.origin or not name or row.notebook in (a.digest for a in student.attempts if a.work):
        return True
    if not (student.signature or student.label):
        return not row.notebook and name == student.name  # no notebook is known to compare with
    was_unreadable = not row.scores and is_same_name(name, student.label)
    return was_unreadable or is_same_name(name, student.name)


def _is_of_the_person(
    row: Revision, student: Student, record: Record, *, is_unique: bool, has_row: bool
) -> bool:
    """Return whether a row is the student's, although its file has gone or it never had one.

    `is_unique` says that no other student has their name, and `has_row` that their file has a row.
    """
    if key := identifying(row, "platform id", record):
        return bool(student.origin and student.origin.key == key)
    if theirs := origin_of(PurePosixPath(row.cell("file"))):
        ours = origin_of(student.counted.file.path) if student.origin else None
        return bool(ours and ours.key == theirs.key)
    if row.cell("file") and (has_row or not (student.origin or student.signature or student.label)):
        return False  # it may be a namesake's, or the name is only that of the handout
    return is_unique and identifying(row, "student", record).casefold() == student.name.casefold()


def identifying(row: Revision, column: str, record: Record) -> str:
    """Return a row's student or platform id, with any correction that was made to an added row."""
    correction = None if row.cell("file") else record.field(row.row, column).value
    return correction or row.cell(column)


def _join(rows: list[Revision], record: Record, superseded: set[str]) -> str:
    """Return the id of the row that counts, after linking to it each other row that agrees."""

    def rank(row: Revision) -> tuple[bool, bool]:
        """Put first a row that counted before, and then one with a written mark."""
        is_unmarked = record.entered(row.row).keys().isdisjoint(written_columns(row.maxima))
        return row.cell("status") == "superseded", is_unmarked

    counting, *others = (row.row for row in sorted(rows, key=rank))
    for other in others:
        ours, theirs = record.entered(counting), record.entered(other)
        if any(ours[column].values != theirs[column].values for column in ours.keys() & theirs):
            superseded.add(other)
            continue
        fields = [*record.fields(counting).values(), *record.fields(other).values()]
        emptied = [id for standing in fields if standing.is_empty for id in standing.ids]
        record.add(Link(other, counting, emptied))
    return counting


def _new_id(student: Student, record: Record, taken: list[str]) -> str:
    """Return an id that no row has ever had, from the student's file."""
    id = row_id(str(student.counted.file.path))
    while record.knows(id) or id in taken:
        id = row_id(id)
    return id


def _report_reused_name(student: Student, unclaimed: list[Revision], record: Record) -> list[str]:
    """Return a note if a new student's file has the name of another's, who has entries."""
    return [
        f"{row.cell('file')} now holds the work of {student.name}, who has a new row. What was "
        f"entered for {called(row.cells)} stays in their own. If they are one person, copy it over."
        for row in unclaimed
        if row.cell("file") in _paths(student) and record.entered(row.row)
    ]
