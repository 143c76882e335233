"""One student's feedback: the marks, what failed and on what input, but no check's code."""

from html import escape
from typing import NamedTuple

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..rows import SheetRow
from .answers import typeset_answer
from .text import out_of, page


class Letter(NamedTuple):
    """A whole `page`, and its table alone as one block of HTML that a notebook can show."""

    page: str
    brief: str


def feedback(current: Assignment, row: SheetRow, result: Result) -> Letter:
    """Return one student's feedback. It shows no field that is in conflict."""
    assignment, hidden, values = result.version(current), result.student.hidden, row.values
    lines = _task_lines(assignment, row, result)
    if "automatic" in row.overridden:
        marks = out_of(values["automatic"], sum(assignment.tasks))
        lines.append(("All the tasks", marks, _override(row, "automatic")))
    rubric = [
        f"{'✓' if k in row.ticks else '✗'} {line}" for k, (line, _) in enumerate(assignment.rubric)
    ]
    remark = _text("\n".join([*(rubric if row.ticks else []), values["comment"]]).strip())
    lines.append(("Written answer", out_of(values["written"], assignment.written.points), remark))
    if values["adjustment"]:
        lines.append(("Adjustment", f"{values['adjustment']:+g}", ""))
    lines.append(("Total", out_of(values["total"], values["out of"]), _override(row, "total")))

    table = "".join(f"<tr><th>{a}</th><td>{b}</td><td>{c}</td></tr>" for a, b, c in lines)
    # Only the file's own problems: a note about duplicates would name another student.
    problems = "".join(
        f"<p><b>{s.capitalize()}:</b> {_text(hidden(why))}.</p>" for s, why in row.run_problems
    )
    intro = f"<p>{assignment.title}, from the file {_text(values['file'])}</p>"
    brief = f'{intro}{problems}<table class="marks">{table}</table>'
    if answer := typeset_answer(result):
        answer = f'<h2>Your written answer</h2><div class="answer">{answer}</div>'
    whole = page(f"Feedback for {values['student']}", brief + answer)
    return Letter(whole, f"<div><h1>Feedback</h1>{brief}</div>")


def _task_lines(
    assignment: Assignment, row: SheetRow, result: Result
) -> list[tuple[str, str, str]]:
    """Return the heading, the marks and the remarks for each task, as HTML."""
    hidden, lines = result.student.hidden, []
    for k, points in enumerate(assignment.tasks):
        column = f"task{k + 1}"
        remarks = [_override(row, column)]
        if result.scores:
            remarks.append(_text(hidden(result.hints[k]) or "All checks passed."))
            remarks += [f"<code>{_text(hidden(line))}</code>" for line in result.evidence[k]]
        marks = out_of(row.values[column], points)
        lines.append((f"Task {k + 1}", marks, "<br>".join(filter(None, remarks))))
    return lines


def _override(row: SheetRow, column: str) -> str:
    """Return a sentence that says that a person set this mark, or "" if nobody did."""
    if column not in row.overridden:
        return ""
    computed = row.computed[column]
    in_place = "" if computed is None else f", in place of {computed:g}"
    return f"<b>Your marker set this mark{in_place}.</b>"


def _text(text: str) -> str:
    """Escape text, with no blank line, at which a notebook would go back to reading Markdown."""
    return "<br>".join(escape(text).splitlines())
