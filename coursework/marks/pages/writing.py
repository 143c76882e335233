"""Writing the pages into the folder of marks."""

from pathlib import Path

from sirlib.data.folders import listed

from ...assignments.assignment import Assignment
from ...intake.students import Student
from ...storage import write_atomically
from ..columns import file_stem
from ..record import Record
from ..rows import SheetRow
from .letters import Letter, feedback
from .summary import report
from .written import written_answers


def write_pages(
    rows: list[SheetRow], record: Record, assignment: Assignment, out: Path, with_solutions: bool
) -> list[tuple[Student, Letter]]:
    """Write the marking page, the report and each student's feedback. Return the feedback."""
    marked = [(row, row.result) for row in rows if row.result]
    marking_page = written_answers(assignment, marked, record)
    write_atomically(out / "written-answers.html", marking_page.encode())
    class_report = report(assignment, [(row.values, result) for row, result in marked])
    write_atomically(out / "report.html", class_report.encode())

    (folder := out / "feedback").mkdir(exist_ok=True)
    names = {row.values["id"]: _page_name(row) for row, _ in marked}
    # A page under a student's former name is out of date. It goes before the new one is written,
    # because on macOS and Windows two names that differ only in case are the same file.
    for path in listed(folder, "*-s??????????.html"):
        id = record.resolve(path.stem.rpartition("-")[2])
        if id in names and path.name != names[id]:
            path.unlink()
    letters = []
    for row, result in marked:
        letter = feedback(assignment, row, result, with_solutions)
        write_atomically(folder / names[row.values["id"]], letter.page.encode())
        letters.append((result.student, letter))
    return letters


def _page_name(row: SheetRow) -> str:
    """Return the name of the file with a student's feedback."""
    return f"{file_stem(row.values['student'])}-{row.values['id']}.html"
