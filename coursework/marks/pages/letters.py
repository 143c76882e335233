"""One student's feedback: the marks, what failed and on what input, but no check's code."""

from typing import NamedTuple

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..columns import comment_of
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
    lines += _written_lines(row, with_solutions)
    if values["adjustment"]:
        lines.append(("Adjustment", f"{values['adjustment']:+g}", ""))
    if values["comment"] and len(row.written) != 1:  # with one answer, it stands beside that
        lines.append(("Comment", "", as_lines(values["comment"])))
    lines.append(("Total", out_of(values["total"], values["out of"]), _override(row, "total")))

    table = "".join(f"<tr><th>{a}</th><td>{b}</td><td>{c}</td></tr>" for a, b, c in lines)
    # Only the file's own problems: a note about duplicates would name another student.
    problems = "".join(
        f"<p><b>{status.capitalize()}:</b> {as_lines(hidden(why))}.</p>"
        for status, why in row.run_problems
        if status != "metadata stripped"  # it costs no marks, and the student need do nothing
    )
    intro = f"<p>{as_lines(assignment.title)}, from the file {as_lines(values['file'])}</p>"
    brief = f'{intro}{problems}<table class="marks">{table}</table>'
    solutions = worked_solutions(assignment, result) if with_solutions else ""
    whole = page(f"Feedback for {values['student']}", brief + _answers(row, result) + solutions)
    return Letter(whole, f"<div><h1>Feedback</h1>{brief}{without_blank_lines(solutions)}</div>")


def _task_lines(
    assignment: Assignment, row: SheetRow, result: Result
) -> list[tuple[str, str, str]]:
    """Return the heading, the marks and the remarks for each task, as HTML."""
    lines = []
    for task, points in enumerate(assignment.tasks, start=1):
        column = f"task{task}"
        remarks = _override(row, column), task_remarks(assignment, task, result)
        marks = out_of(None if column in row.above_maximum else row.values[column], points)
        lines.append((f"Task {task}", marks, "<br>".join(filter(None, remarks))))
    return lines


def _written_lines(row: SheetRow, with_solutions: bool) -> list[tuple[str, str, str]]:
    """Return the heading, the marks and the remarks for each written answer, as HTML.

    A hidden rubric gives the answer away, so its lines are shown only `with_solutions`.
    """
    lines = []
    for mark in row.written:
        question, ticks, remarks = mark.question, mark.ticks_for_feedback, []
        if ticks and (with_solutions or not question.has_hidden_rubric):
            for k, (line, _) in enumerate(question.rubric):
                remarks.append(f"{'✓' if k in ticks else '✗'} {line}")
        remarks.append(row.values[comment_of(question.column)])
        heading = as_lines(question.title) if len(row.written) > 1 else "Written answer"
        given = None if question.column in row.above_maximum else row.values[question.column]
        remark = as_lines("\n".join(remarks).strip())
        lines.append((heading, out_of(given, question.points), remark))
    return lines


def _answers(row: SheetRow, result: Result) -> str:
    """Return each written answer that the student gave, under a heading."""
    html = ""
    for index, mark in enumerate(row.written):
        if answer := typeset_answer(result, index):
            heading = mark.question.title if len(row.written) > 1 else "Your written answer"
            html += f'<h2>{as_lines(heading)}</h2><div class="answer">{answer}</div>'
    return html


def _override(row: SheetRow, column: str) -> str:
    """Return a sentence that says that a person set this mark, or "" if nobody did."""
    if column not in row.overridden:
        return ""
    computed = row.computed[column]
    in_place = "" if computed is None else f", in place of {computed:g}"
    return f"<b>Your marker set this mark{in_place}.</b>"
