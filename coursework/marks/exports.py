"""From the sheet's rows to the files that go back to a course platform.

`coursework.platforms` knows nothing of rows, results or students, so this module puts them into
its plain records. Each function that writes or compares returns notes for the lecturer to read.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..intake.students import Student
from ..platforms import matching, outputs, uploads
from ..platforms.gradebooks import Gradebook
from ..platforms.layout import Request
from ..platforms.records import Feedback, Mark, Origin
from .pages import Letter
from .student_ids import flag_ids


def open_gradebook(
    path: Path | None, column: str | None, encoding: str | None, assignment: Assignment
) -> Gradebook | None:
    """Read the file given as --gradebook, if any, and raise ValueError if it cannot take marks.

    Nothing is written, so this can come before the notebooks are run.
    """
    if path is None:
        return None
    request = Request(column, assignment.number, Path(assignment.filename).stem, _names(assignment))
    return Gradebook(path, request, encoding)


def _names(assignment: Assignment) -> tuple[str, ...]:
    """Return what the column of a lecturer's own assignment may be called.

    A copy of one of the book's, such as a resit, may have kept a title like "Assignment 3". That
    is the original's column, so such a title does not count.
    """
    if re.match(r"(?i)assignment\W*\d", assignment.title):
        return (assignment.name,)
    return assignment.name, assignment.title


def compare_ids(
    gradebook: Gradebook | None, marked: Iterable[tuple[Mapping[str, Any], Result | None]]
) -> list[str]:
    """Flag the results whose student IDs are in doubt, with the gradebook's word on who sent them.

    The rows are needed for any "list id" that the lecturer has entered.
    """
    present = [(row, result) for row, result in marked if result]
    layout = gradebook.layout if gradebook else None
    marks = [_mark(row, result) for row, result in present]
    senders = matching.senders(layout, marks) if layout else [[] for _ in marks]
    results = [result for _, result in present]
    return flag_ids(list(zip(results, senders, strict=True)), layout)


def fill_gradebook(
    gradebook: Gradebook | None,
    marked: Iterable[tuple[Mapping[str, Any], Result | None]],
    out: Path,
) -> list[str]:
    """Write the gradebook into `out`, from every row and its result (None if it has no file).

    Call this even without a gradebook: one that an earlier run filled in may now be out of date.
    """
    marks = [_mark(row, result) for row, result in marked if "superseded" not in _statuses(row)]
    if gradebook is None:
        return outputs.retire(out, marks, written=[], given=None)
    return gradebook.fill(marks, out)


def write_feedback_zips(
    gradebook: Gradebook | None, letters: Iterable[tuple[Student, Letter]], out: Path
) -> list[str]:
    """Write into `out` a zip of the letters for each platform from which work came.

    The gradebook, if there is one, is used to check that no letter reaches the wrong person.
    """
    feedback = [
        Feedback(student.origin, _latest_uploads(student), letter.page, letter.brief)
        for student, letter in letters
        if student.origin
    ]
    return uploads.write(feedback, gradebook.layout if gradebook else None, out)


def _latest_uploads(student: Student) -> list[Origin]:
    """Return a student's files in the last download that has any, the one that was marked first."""
    last = max(attempt.file.batch for attempt in student.attempts)
    attempts = [student.counted, *student.attempts]
    return [each.origin for each in attempts if each.origin and each.file.batch == last]


def _statuses(row: Mapping[str, Any]) -> list[str]:
    """Return a row's statuses, of which it may have several."""
    return row["status"].split("; ")


def _mark(row: Mapping[str, Any], result: Result | None) -> Mark:
    """Return what a gradebook needs to know of one row."""
    student = result.student if result else None
    return Mark(
        student=row.get("student") or "",
        total=row["total"],
        out_of=row["out of"],
        comment=row.get("comment") or "",
        file=row.get("file") or "",
        file_missing="file missing" in _statuses(row),
        is_changed="changed" in _statuses(row),
        key=row.get("platform id") or "",
        list_id=row.get("list id") or "",
        origin=student.origin if student else None,
        signature=student.signature if student else "",
        label=student.label if student else "",
    )
