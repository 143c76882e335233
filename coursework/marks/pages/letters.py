"""One student's feedback: the marks, what failed and on what input, but no check's code."""

from html import escape
from typing import NamedTuple

from ...assignments.assignment import Assignment
from ...autograde.results import Result
from ..sheet import Row
from .answers import typeset_answer
from .text import out_of, page


class Letter(NamedTuple):
    """A whole `page`, and its table alone as one block of HTML that a notebook can show."""

    page: str
    brief: str


def feedback(current: Assignment, row: Row, result: Result, ticks: list[int]) -> Letter:
    assignment, hidden = result.version(current), result.student.hidden
    lines = []
    for k, points in enumerate(assignment.tasks):
        remark = ""
        if result.scores:
            remark = _text(hidden(result.hints[k]) or "All checks passed.")
            remark += "".join(
                f"<br><code>{_text(hidden(line))}</code>" for line in result.evidence[k]
            )
        lines.append((f"Task {k + 1}", out_of(row[f"task{k + 1}"], points), remark))
    rubric = [
        f"{'✓' if k in ticks else '✗'} {line}" for k, (line, _) in enumerate(assignment.rubric)
    ]
    remark = _text("\n".join([*(rubric if ticks else []), row["comment"]]).strip())
    lines.append(("Written answer", out_of(row["written"], assignment.written.points), remark))
    if row["adjustment"]:
        lines.append(("Adjustment", f"{row['adjustment']:+g}", ""))
    lines.append(("Total", out_of(row["total"], row["out of"]), ""))

    table = "".join(f"<tr><th>{a}</th><td>{b}</td><td>{c}</td></tr>" for a, b, c in lines)
    # Only the file's own problems: a note about duplicates would name another student.
    problems = "".join(
        f"<p><b>{s.capitalize()}:</b> {_text(hidden(why))}.</p>" for s, why in result.problems
    )
    intro = f"<p>{assignment.title}, from the file {_text(row['file'])}</p>"
    brief = f'{intro}{problems}<table class="marks">{table}</table>'
    if answer := typeset_answer(result):
        answer = f'<h2>Your written answer</h2><div class="answer">{answer}</div>'
    whole = page(f"Feedback for {row['student']}", brief + answer)
    return Letter(whole, f"<div><h1>Feedback</h1>{brief}</div>")


def _text(text: str) -> str:
    """Escape text, with no blank line, at which a notebook would go back to reading Markdown."""
    return "<br>".join(escape(text).splitlines())
