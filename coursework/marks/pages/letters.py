"""One student's feedback: the marks, what failed and on what input, but no check's code."""

from typing import NamedTuple

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..rows import SheetRow
from .answers import typeset_answer
from .tasks import task_remarks, worked_solutions
from .text import as_lines, out_of, page, without_blank_lines


class Letter(NamedTuple):
    """A whole `page`, and its table alone as one block of HTML that a notebook can show."""

    page: str
    brief: str


def feedback(current: Assignment, row: SheetRow, result: Result, with_solutions: bool) -> Letter:
    """Return one student's feedback. It shows no field that is in conflict."""
    assignment, hidden, values = result.version(current), result.student.hidden, row.values
    lines = _task_lines(assignment, row, result)
    if "automatic" in row.overridden:
        marks = out_of(values["automatic"], assignment.automatic_points)
        lines.append(("All the tasks", marks, _override(row, "automatic")))
    rubric = [
        f"{'✓' if k in row.ticks else '✗'} {line}"
        for k, (line, _) in enumerate(assignment.written_answers[0].rubric)
    ]
    remark = as_lines("\n".join([*(rubric if row.ticks else []), values["comment"]]).strip())
    lines.append(
        ("Written answer", out_of(values["written"], assignment.written_answers[0].points), remark)
    )
    if values["adjustment"]:
        lines.append(("Adjustment", f"{values['adjustment']:+g}", ""))
    lines.append(("Total", out_of(values["total"], values["out of"]), _override(row, "total")))

    table = "".join(f"<tr><th>{a}</th><td>{b}</td><td>{c}</td></tr>" for a, b, c in lines)
    # Only the file's own problems: a note about duplicates would name another student.
    problems = "".join(
        f"<p><b>{s.capitalize()}:</b> {as_lines(hidden(why))}.</p>" for s, why in row.run_problems
    )
    intro = f"<p>{as_lines(assignment.title)}, from the file {as_lines(values['file'])}</p>"
    brief = f'{intro}{problems}<table class="marks">{table}</table>'
    if answer := typeset_answer(result):
        answer = f'<h2>Your written answer</h2><div class="answer">{answer}</div>'
    solutions = worked_solutions(assignment, result) if with_solutions else ""
    whole = page(f"Feedback for {values['student']}", brief + answer + solutions)
    return Letter(whole, f"<div><h1>Feedback</h1>{brief}{without_blank_lines(solutions)}</div>")


def _task_lines(
    assignment: Assignment, row: SheetRow, result: Result
) -> list[tuple[str, str, str]]:
    """Return the heading, the marks and the remarks for each task, as HTML."""
    lines = []
    for task, points in enumerate(assignment.tasks, start=1):
        column = f"task{task}"
        remarks = _override(row, column), task_remarks(assignment, task, result)
        marks = out_of(row.values[column], points)
        lines.append((f"Task {task}", marks, "<br>".join(filter(None, remarks))))
    return lines


def _override(row: SheetRow, column: str) -> str:
    """Return a sentence that says that a person set this mark, or "" if nobody did."""
    if column not in row.overridden:
        return ""
    computed = row.computed[column]
    in_place = "" if computed is None else f", in place of {computed:g}"
    return f"<b>Your marker set this mark{in_place}.</b>"
