"""From the sheet's rows to the files that go back to a course platform.

`coursework.platforms` knows nothing of rows, results or students, so this module puts them into
its plain records. Each function that writes returns notes for the lecturer to read.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..intake.students import Student
from ..platforms import uploads
from ..platforms.gradebooks import Gradebook
from ..platforms.layout import Request
from ..platforms.records import Feedback, Mark
from .pages import Letter


def open_gradebook(
    path: Path | None, column: str | None, encoding: str | None, assignment: Assignment
) -> Gradebook | None:
    """Read the file given as --gradebook, if any, and raise ValueError if it cannot take marks.

    Nothing is written, so this can come before the notebooks are run.
    """
    if path is None:
        return None
    request = Request(column, int(assignment.chapter[:2]), Path(assignment.filename).stem)
    return Gradebook(path, request, encoding)


def fill_gradebook(
    gradebook: Gradebook | None,
    marked: Iterable[tuple[Mapping[str, Any], Result | None]],
    out: Path,
) -> list[str]:
    """Write the gradebook into `out`, from every row and its result (None if it has no file)."""
    marks = [_mark(row, result) for row, result in marked if row["status"] != "superseded"]
    return gradebook.fill(marks, out) if gradebook else []


def write_feedback_zips(
    gradebook: Gradebook | None, letters: Iterable[tuple[Student, Letter]], out: Path
) -> list[str]:
    """Write into `out` a zip of the letters for each platform from which work came."""
    feedback = [
        Feedback(student.origin, letter.page, letter.brief)
        for student, letter in letters
        if student.origin
    ]
    return uploads.write(feedback, out)


def _mark(row: Mapping[str, Any], result: Result | None) -> Mark:
    """Return what a gradebook needs to know of one row."""
    student = result.student if result else None
    return Mark(
        student=row.get("student") or "",
        total=row["total"],
        out_of=row["out of"],
        comment=row.get("comment") or "",
        file=row.get("file") or "",
        file_missing=row["status"] == "file missing",
        key=row.get("platform id") or "",
        list_id=row.get("list id") or "",
        origin=student.origin if student else None,
        signature=student.signature if student else "",
        label=student.label if student else "",
    )
